#include "src/capture/sniff.h"

#include <string.h>

/* Fewer bytes from a pipe may be the start of anything. */
#define ENOUGH_BYTES 48
#define SURE 50

static const SegFormat *const formats[] = {
    &seg_format_sr,     &seg_format_dsl, &seg_format_vcd,    &seg_format_csv,
    &seg_format_kvdat,  &seg_format_sal, &seg_format_saleae, &seg_format_hex,
    &seg_format_script, &seg_format_raw, &seg_format_elf,    &seg_format_ihex,
};

typedef struct {
    const char *magic;
    const char *advice;
} Stranger;

static const Stranger strangers[] = {
    {"BZh9", "it is packed with bzip2. Unpack it first, or pipe it in with bzcat"},
    {"\xfd\x37zXZ", "it is packed with xz. Unpack it first, or pipe it in with xzcat"},
    {"\x28\xb5\x2f\xfd", "it is packed with zstd. Unpack it first, or pipe it in with zstdcat"},
    {"7z\xbc\xaf", "it is a 7-Zip archive. Unpack it first"},
    {"Rar!", "it is a RAR archive. Unpack it first"},
    {"\x1f\x8b\x08", "it is packed with gzip twice over. Unpack it first"},
    {"\x89PNG", "it is a picture. Save the capture itself from your analyzer's software"},
    {"\xff\xd8\xff", "it is a picture. Save the capture itself from your analyzer's software"},
    {"\xd0\xcf\x11\xe0", "it is a spreadsheet. Save it as CSV"},
    {"version https://git-lfs", "it is only a Git LFS pointer. Fetch the file with git lfs pull"},
};

static const SegFormat *
find_format(const char *id, GError **error)
{
    g_autoptr(GString) known = g_string_new(NULL);

    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++) {
        if (g_ascii_strcasecmp(id, formats[i]->id) == 0)
            return formats[i];
        g_string_append_printf(known, "%s%s", known->len > 0 ? ", " : "", formats[i]->id);
    }
    g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE, "there is no format \"%s\". --format takes %s",
                id, known->str);
    return NULL;
}

static const SegFormat *
best_format(const uint8_t *head, size_t length, int *best_score)
{
    const SegFormat *best = NULL;

    *best_score = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(formats) && length > 0; i++) {
        const int score = formats[i]->sniff(head, length);
        if (score > *best_score) {
            best = formats[i];
            *best_score = score;
        }
    }
    return best;
}

static const char *
stranger_advice(const uint8_t *head, size_t length)
{
    for (size_t i = 0; i < G_N_ELEMENTS(strangers); i++) {
        const size_t size = strlen(strangers[i].magic);
        if (length >= size && memcmp(head, strangers[i].magic, size) == 0)
            return strangers[i].advice;
    }
    return NULL;
}

static void
refuse_empty(SegInput *input, GError **error)
{
    uint8_t byte = 0;
    size_t length = 0;
    const SegInputStatus status = seg_input_read(input, &byte, 1, &length, error);

    if (status == SEG_INPUT_DAMAGED || status == SEG_INPUT_FAILED)
        return;
    g_set_error_literal(error, SEG_ERROR, SEG_ERROR_INPUT,
                        seg_input_is_stream(input)
                            ? "it is empty: nothing arrived. Check the command that feeds it"
                            : "the file is empty. Save or export the capture again");
}

static const char *
unknown_advice(const char *path)
{
    if (g_str_has_suffix(path, ".logicdata"))
        return "Saleae Logic 1's own files are undocumented. Open it in Logic, choose Options, "
               "Export Data, and save it as CSV or VCD";
    return "it is in no format that segscope knows (sigrok .sr, VCD, CSV, DSView .dsl, Kingst "
           ".kvdat, Saleae .sal or binary export, lines of hex bytes, AVR firmware as ELF or Intel "
           "HEX). For bare "
           "samples, add --format raw and "
           "--samplerate";
}

const SegFormat *
seg_format_choose(SegInput *input, const char *id, GError **error)
{
    const SegFormat *format = id != NULL ? find_format(id, error) : NULL;
    const uint8_t *head = NULL;
    size_t length = 0;
    int score = SURE;

    if (id != NULL && format == NULL)
        return NULL;
    do {
        head = seg_input_head(input, &length);
        if (id == NULL)
            format = best_format(head, length, &score);
    } while (score < SURE && length < ENOUGH_BYTES && seg_input_grow_head(input));

    /* Bare samples need no header, so a quiet pipe is an empty capture rather than a bad one. */
    if (length == 0 && !(format == &seg_format_raw && seg_input_timed_out(input))) {
        refuse_empty(input, error);
        return NULL;
    }
    const char *advice = id == NULL ? stranger_advice(head, length) : NULL;
    if (advice == NULL && format != NULL)
        return format;
    g_set_error_literal(error, SEG_ERROR, SEG_ERROR_INPUT,
                        advice != NULL ? advice : unknown_advice(seg_input_path(input)));
    return NULL;
}
