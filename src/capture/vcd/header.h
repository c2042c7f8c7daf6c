/* The declarations of a VCD file. */
#pragma once

#include "src/capture/text/text.h"

#define SEG_VCD_NONE UINT32_MAX
#define SEG_VCD_NAME_MAX 4096

typedef enum { SEG_VCD_BITS, SEG_VCD_INTEGER, SEG_VCD_REAL, SEG_VCD_OTHER } SegVcdKind;

/* What an identifier code stands for. Several variables can name one signal. */
typedef struct {
    uint64_t channels; /* those that show a bit of it */
    uint32_t width;
    SegVcdKind kind;
} SegVcdSignal;

typedef struct {
    const char *name;
    uint32_t parent;
    uint32_t depth;
} SegVcdScope;

typedef struct {
    const char *name; /* with the index of a single bit, but without a range */
    uint32_t scope;
    uint32_t signal;
    int32_t low_index; /* the index of the last digit of a value */
    bool ascending;    /* declared like [0:7] */
} SegVcdVariable;

typedef struct {
    uint64_t tick_fs;  /* 0: no $timescale */
    int64_t zero;      /* $timezero: added to every timestamp */
    double samplerate; /* 0: not stated */
    char *writer;      /* from $version, or NULL */
    char *provenance;  /* from a comment of ours, or NULL */
    GArray *signals;   /* of SegVcdSignal */
    GArray *scopes;    /* of SegVcdScope */
    GArray *variables; /* of SegVcdVariable */
    GHashTable *codes; /* from identifier code to signal number plus one */
    GStringChunk *strings;
} SegVcdHeader;

/* Reads up to the first change. Clear the header afterwards, even on failure. */
bool seg_vcd_header_read(SegVcdHeader *header, SegText *text, GError **error);
void seg_vcd_header_clear(SegVcdHeader *header);

/* For tables of text from the file, which g_str_hash() would let collide at will. */
guint seg_vcd_hash(gconstpointer text);
