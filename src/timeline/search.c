#include "src/timeline/search.h"

#include <string.h>

struct SegFrameSearch {
    char *text;        /* in lower case */
    GByteArray *bytes; /* empty unless the query is hex */
    int direction;
    int64_t number;
    uint64_t visited;
    uint64_t total;
};

/* "6a db", "6ADB" or "0x6a, 0xdb". */
static GByteArray *
parse_bytes(const char *text)
{
    GByteArray *bytes = g_byte_array_new();

    while (*(text += strspn(text, " ,")) != '\0') {
        if (g_str_has_prefix(text, "0x"))
            text += 2;
        if (!g_ascii_isxdigit(text[0]) || !g_ascii_isxdigit(text[1]))
            return g_byte_array_set_size(bytes, 0);

        const uint8_t byte =
            (uint8_t)(g_ascii_xdigit_value(text[0]) * 16 + g_ascii_xdigit_value(text[1]));
        g_byte_array_append(bytes, &byte, 1);
        text += 2;
    }
    return bytes;
}

SegFrameSearch *
seg_frame_search_new(const char *query, int64_t from, int direction)
{
    SegFrameSearch *search = g_new0(SegFrameSearch, 1);

    search->text = g_ascii_strdown(query, -1);
    search->bytes = parse_bytes(search->text);
    search->direction = direction > 0 ? 1 : -1;
    search->number = from;
    return search;
}

void
seg_frame_search_free(SegFrameSearch *search)
{
    if (search == NULL)
        return;
    g_free(search->text);
    g_byte_array_unref(search->bytes);
    g_free(search);
}

static bool
holds_bytes(const SegFrame *frame, const GByteArray *bytes)
{
    for (uint32_t start = 0; bytes->len > 0 && start + bytes->len <= frame->count; start++) {
        guint same = 0;
        while (same < bytes->len && frame->bytes[start + same].value == bytes->data[same])
            same++;
        if (same == bytes->len)
            return true;
    }
    return false;
}

static bool
reads(const SegBoard *board, const SegState *state, const char *text)
{
    g_autofree char *reading = seg_board_text(board, state);

    return reading != NULL && strcasestr(reading, text) != NULL;
}

static bool
means(const SegDecoderConfig *config, const SegIndexedFrame *frame, const char *text)
{
    g_autoptr(SegMeaning) meaning =
        seg_frame_describe(config->chip, config->address, &frame->frame, frame->before);

    for (guint i = 0; i < meaning->fields->len; i++) {
        if (strcasestr(g_array_index(meaning->fields, SegField, i).text, text) != NULL)
            return true;
    }
    return strcasestr(meaning->summary, text) != NULL;
}

static bool
matches(const SegFrameSearch *search, SegIndex *index, const SegBoard *board)
{
    const SegIndexedFrame *frame = seg_index_frame(index, (uint64_t)search->number);

    if (frame == NULL)
        return false;
    if (board != NULL && seg_index_frame_is(index, frame->number, SEG_FRAME_NOVEL) &&
        reads(board, frame->after, search->text) && !reads(board, frame->before, search->text))
        return true;
    return holds_bytes(&frame->frame, search->bytes) ||
           means(seg_decoder_config(seg_index_decoder(index)), frame, search->text);
}

SegFrameSearchStatus
seg_frame_search_step(SegFrameSearch *search, SegIndex *index, const SegBoard *board,
                      uint32_t frames, uint64_t *found)
{
    const int64_t first = (int64_t)seg_index_first_frame(index);
    const int64_t end = (int64_t)seg_index_frame_end(index);

    search->total = (uint64_t)(end - first);
    for (; frames > 0; frames--) {
        if (search->visited >= search->total)
            return SEG_SEARCH_NOT_FOUND;
        search->visited++;
        search->number += search->direction;
        if (search->number < first || search->number >= end)
            search->number = search->direction > 0 ? first : end - 1;
        if (matches(search, index, board)) {
            *found = (uint64_t)search->number;
            return SEG_SEARCH_FOUND;
        }
    }
    return SEG_SEARCH_GOING;
}

double
seg_frame_search_progress(const SegFrameSearch *search)
{
    return search->total > 0 ? (double)search->visited / (double)search->total : 0;
}
