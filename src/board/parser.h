/* What the parts of the board file reader share. */
#pragma once

#include "decoders/keyfile.h"
#include "src/board/private.h"

#define SEG_SEGMENT_CHOICES "a to g, dot, colon, or g2, h, j, k, l, m, n on a 14-segment digit"

#define SEG_FIELD_PREFIX "field "

typedef struct {
    const SegKeyFile *file;
    SegBoard *board;
    GError **error;
    /* Where each wire was assigned, to name both lines when one is used twice. */
    uint32_t digit_lines[SEG_DIGIT_MAX][SEG_SEGMENT_COUNT];
    uint32_t icon_lines[SEG_ICON_MAX];
    uint32_t matrix_line;
} SegParser;

#define seg_parser_fail(parser, entry, ...)                                                        \
    seg_key_file_fail((parser)->file, seg_key_file_line((parser)->file, entry), (parser)->error,   \
                      __VA_ARGS__)

/* Plain digits in this base, with no sign, and no greater than `max`. */
bool seg_parse_digits(const char *text, uint32_t base, uint32_t max, uint32_t *number);

/* The entry's value as CELL.BIT, or "-" for SEG_NO_WIRE. */
bool seg_parser_wire(SegParser *parser, SegEntry entry, SegWire *wire);

/* [digits] and [matrix], which give many wires at once. */
bool seg_parser_digits(SegParser *parser);
bool seg_parser_matrix(SegParser *parser);
/* The chip that [shift] describes, or NULL. */
const SegChip *seg_parser_shift(SegParser *parser);
/* A [field NAME], once the digits are known. */
bool seg_parser_field(SegParser *parser, const char *group);
bool seg_parser_setting(SegParser *parser, SegEntry entry);
/* Fails if one RAM bit has two uses. */
bool seg_parser_check_uses(SegParser *parser);
