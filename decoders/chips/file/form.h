/* The keys of a chip file, as the reader and each family declare them. */
#pragma once

#include <stddef.h>

#include "decoders/chip.h"

typedef enum {
    SEG_VALUE_FLAG,   /* yes or no */
    SEG_VALUE_NUMBER, /* decimal, or hex after 0x */
    SEG_VALUE_HEX,
    SEG_VALUE_TIME,   /* with a unit; stored in nanoseconds */
    SEG_VALUE_CHOICE, /* stored as its index in `choices` */
    SEG_VALUE_LINES,  /* "1-10 12-14": a bit for each, from bit 0 */
    SEG_VALUE_LIST,   /* a SegValueList: numbers, or indexes in `choices` */
    SEG_VALUE_CODES,  /* a SegValueList of hex numbers, which may be empty */
} SegValueType;

#define SEG_LIST_MAX 16

typedef struct {
    uint8_t count;
    uint8_t item[SEG_LIST_MAX];
} SegValueList;

/* A key and the field that it fills. A table of them ends with a NULL name. */
typedef struct {
    const char *name;
    bool in_variant; /* rather than in the SegChip */
    uint16_t offset;
    uint8_t size;
    SegValueType type;
    uint32_t min, max;
    const char *const *choices;
} SegChipKey;

/* The three values after a key's name. A family's variant is a type named Variant. */
#define SEG_IN_CHIP(field) false, offsetof(SegChip, field), sizeof(((SegChip *)NULL)->field)
#define SEG_IN_VARIANT(field) true, offsetof(Variant, field), sizeof(((Variant *)NULL)->field)

#define SEG_VARIANT_MAX 128
#define SEG_MODES_MAX 16

/* Values that make no chip together: the key of [chip], or the section, to blame, and why. */
typedef struct {
    const char *key;
    const char *expected; /* follows "expected" */
} SegComplaint;

#define SEG_NO_COMPLAINT ((SegComplaint){NULL, NULL})

/* How a family is described in a chip file. */
typedef struct {
    const char *id;
    const SegBusKind *bus;  /* NULL: two-wire or strobed, as the file says */
    const SegChipKey *keys; /* its own keys of [chip]; may be NULL */
    bool takes_modes;       /* it has a [modes] section */
    /* Works out the rest of the chip, and checks all that the family's code relies on. */
    SegComplaint (*complete)(SegChip *chip, void *variant);
} SegFamilyForm;
