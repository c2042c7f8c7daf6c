/* The installed sigrok decoders, and what each one declares. */
#pragma once

#include "decoders/units.h"

typedef struct {
    const char *id;
    const char *name;
    const char *description;
    bool required;
} SegPdChannel;

typedef struct {
    const char *id;
    const char *description;
    GVariant *preset;     /* a string, an int64 or a double */
    const GSList *values; /* of GVariant; empty where any value will do */
} SegPdOption;

typedef struct {
    const char *id;
    const char *title;
} SegPdRowInfo;

typedef struct {
    const char *id;
    uint32_t row; /* a class that the decoder puts in no row gets one of its own */
} SegPdClass;

/* The strings and lists belong to the library. */
typedef struct {
    const char *id;
    const char *name;
    const char *long_name;
    const char *description;
    const GSList *inputs; /* of char *: "logic", or what a decoder below must put out */
    const GSList *outputs;
    GArray *channels; /* of SegPdChannel, the required ones first */
    GArray *options;  /* of SegPdOption */
    GArray *rows;     /* of SegPdRowInfo */
    GArray *classes;  /* of SegPdClass */
} SegPdDecoder;

/* The ids of the installed decoders, sorted. None of them is loaded for this. */
GStrv seg_pd_decoder_ids(GError **error);

SegPdDecoder *seg_pd_decoder_load(const char *id, GError **error);
void seg_pd_decoder_free(SegPdDecoder *decoder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegPdDecoder, seg_pd_decoder_free)

char *seg_pd_decoder_manual(const SegPdDecoder *decoder); /* or NULL */
bool seg_pd_decoder_takes(const SegPdDecoder *decoder, const char *input);

/* An option's value as it is written after the equals sign, and its choices with commas between. */
char *seg_pd_value_text(GVariant *value);
char *seg_pd_option_choices(const SegPdOption *option);
