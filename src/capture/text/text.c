#include "src/capture/text/text.h"

#include "decoders/units.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define CHUNK 65536
#define FILL_MAX (CHUNK + CHUNK / 2 + SEG_TEXT_PADDING) /* what one read can add */
#define COPY_MAX (UINT64_C(16) << 30)

static void
restart(SegText *text)
{
    size_t length = 0;
    const uint8_t *head = seg_input_head(text->input, &length);

    text->encoding = seg_text_encoding(head, text->copy != NULL ? 0 : length, &text->bom_left);
    text->line_end =
        length > 0 && memchr(head, '\n', length) == NULL && memchr(head, '\r', length - 1) != NULL
            ? '\r'
            : '\n';
    text->at = text->limit = text->counted = text->end = text->buffer;
    text->unterminated = text->ended = false;
    text->wide_length = 0;
    text->lines = text->lines_before;
    text->dropped = 0;
    g_clear_pointer(&text->damage, g_free);
    memset(text->end, 0, SEG_TEXT_PADDING);
}

void
seg_text_init(SegText *text, SegInput *input, SegTextUnit unit)
{
    *text = (SegText){
        .input = input,
        .unit = unit,
        .buffer = g_malloc(FILL_MAX + CHUNK),
        .capacity = FILL_MAX + CHUNK,
        .wide = g_malloc(CHUNK),
    };
    restart(text);
}

void
seg_text_clear(SegText *text)
{
    g_clear_pointer(&text->buffer, g_free);
    g_clear_pointer(&text->wide, g_free);
    g_clear_pointer(&text->copy, seg_input_free);
    g_clear_pointer(&text->copy_damage, g_free);
    g_clear_pointer(&text->damage, g_free);
}

static uint64_t
count_byte(const char *from, const char *to, char wanted)
{
    uint64_t count = 0;

    /* A fixed-size inner loop with a narrow sum, which compilers turn into vector code. */
    for (; to - from >= 128; from += 128) {
        uint8_t part = 0;
        for (size_t i = 0; i < 128; i++)
            part += from[i] == wanted;
        count += part;
    }
    for (; from < to; from++)
        count += *from == wanted;
    return count;
}

uint64_t
seg_text_line_number(SegText *text)
{
    if (text->at >= text->counted)
        text->lines += count_byte(text->counted, text->at, text->line_end);
    else
        text->lines -= count_byte(text->at, text->counted, text->line_end);
    text->counted = text->at;
    return text->lines + 1;
}

uint64_t
seg_text_offset(const SegText *text)
{
    return text->dropped + (uint64_t)(text->at - text->buffer);
}

bool
seg_text_drained(const SegText *text)
{
    return text->at == text->end;
}

bool
seg_text_is_cut(const SegText *text, const char *position)
{
    return text->unterminated && (size_t)(text->end - position) <= text->cut_length;
}

static void
drop_used(SegText *text)
{
    const size_t used = (size_t)(text->at - text->buffer);

    if (used == 0)
        return;
    seg_text_line_number(text);
    memmove(text->buffer, text->at, (size_t)(text->end - text->at));
    text->dropped += used;
    text->limit -= used;
    text->end -= used;
    text->at = text->counted = text->buffer;
}

/* The text must start at the buffer's first byte. */
static void
make_room(SegText *text)
{
    const size_t whole = (size_t)(text->limit - text->buffer);
    const size_t held = (size_t)(text->end - text->buffer);

    if (held + FILL_MAX <= text->capacity)
        return;
    text->capacity *= 2;
    text->at = text->counted = text->buffer = g_realloc(text->buffer, text->capacity);
    text->limit = text->buffer + whole;
    text->end = text->buffer + held;
}

static SegInputStatus
append(SegText *text, GError **error)
{
    const bool plain = text->encoding == SEG_TEXT_BYTES;
    uint8_t *to = plain ? (uint8_t *)text->end : text->wide + text->wide_length;
    const size_t room = text->bom_left > 0 ? text->bom_left : CHUNK - text->wide_length;
    size_t length = 0;
    const SegInputStatus status = seg_input_read(text->input, to, room, &length, error);

    if (status != SEG_INPUT_DATA)
        return status;
    if (text->bom_left > 0) {
        text->bom_left -= length;
    } else if (plain) {
        text->end += length;
    } else {
        length += text->wide_length;
        const size_t used = seg_text_decode_utf16(text->wide, length, text->encoding, &text->end);
        text->wide_length = length - used;
        memmove(text->wide, text->wide + used, text->wide_length);
    }
    return status;
}

static bool
is_terminator(const SegText *text, char c)
{
    return text->unit == SEG_TEXT_WORDS ? seg_text_is_space(c) : seg_text_is_line_end(c);
}

static SegInputStatus
finish(SegText *text)
{
    text->ended = true;
    if (text->damage == NULL)
        text->damage = g_strdup(text->copy_damage);
    if (text->wide_length > 0 && text->damage == NULL)
        text->damage = g_strdup("the file ends in the middle of a character");
    if (text->limit == text->end)
        return SEG_INPUT_END;
    text->unterminated = true;
    *text->end++ = '\n';
    text->cut_length = (size_t)(text->end - text->limit);
    text->limit = text->end;
    return SEG_INPUT_DATA;
}

SegInputStatus
seg_text_fill(SegText *text, GError **error)
{
    if (text->ended)
        return SEG_INPUT_END;
    drop_used(text);
    if (text->end - text->limit > SEG_TEXT_PIECE_MAX ||
        text->limit - text->at > SEG_TEXT_PIECE_MAX) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "line %" PRIu64 " %s longer than the limit of 1 MiB. Is this really a "
                    "capture? For bare samples, give --format raw",
                    seg_text_line_number(text), text->unit == SEG_TEXT_WORDS ? "has a word" : "is");
        return SEG_INPUT_FAILED;
    }

    make_room(text);

    g_autoptr(GError) trouble = NULL;
    const char *fresh = text->end;
    SegInputStatus status = append(text, &trouble);
    if (status == SEG_INPUT_FAILED)
        g_propagate_error(error, g_steal_pointer(&trouble));
    if (status == SEG_INPUT_DAMAGED)
        text->damage = g_strdup(trouble != NULL ? trouble->message : "the file ends early");
    if (status == SEG_INPUT_END || status == SEG_INPUT_DAMAGED)
        status = finish(text);

    const char *last = text->end;
    while (last > fresh && !is_terminator(text, last[-1]))
        last--;
    if (last > fresh)
        text->limit = last;
    memset(text->end, 0, SEG_TEXT_PADDING);
    return status;
}

static bool
refuse_copy(GError **error, const char *why)
{
    g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                "volts are read twice, and a temporary copy of the pipe failed: %s. Save the "
                "capture to a file first",
                why);
    return false;
}

static bool
write_rest(SegText *text, FILE *file, GError **error)
{
    SegInputStatus status = SEG_INPUT_DATA;

    while (status == SEG_INPUT_DATA || status == SEG_INPUT_IDLE) {
        const size_t size = (size_t)(text->limit - text->at);
        if (size > 0 && fwrite(text->at, size - text->unterminated, 1, file) != 1)
            return refuse_copy(error, g_strerror(errno));
        if (seg_text_offset(text) > COPY_MAX)
            return refuse_copy(error, "it passes the limit of 16 GiB");
        text->at = text->limit;
        status = seg_text_fill(text, error);
    }
    return status != SEG_INPUT_FAILED &&
           (fflush(file) == 0 || refuse_copy(error, g_strerror(errno)));
}

bool
seg_text_mark(SegText *text, GError **error)
{
    text->marked = seg_text_offset(text);
    if (!seg_input_is_stream(text->input))
        return true;

    g_autofree char *path = NULL;
    const int fd = g_file_open_tmp("segscope-XXXXXX", &path, NULL);
    FILE *file = fd >= 0 ? fdopen(fd, "wb") : NULL;
    if (file == NULL)
        return refuse_copy(error, g_strerror(errno));
    g_autoptr(SegInput) copy = seg_input_open(path, NULL, error);
    unlink(path);

    const uint64_t lines = seg_text_line_number(text) - 1;
    const bool copied = copy != NULL && write_rest(text, file, error);
    fclose(file);
    if (!copied)
        return false;
    text->input = text->copy = g_steal_pointer(&copy);
    text->copy_damage = g_steal_pointer(&text->damage);
    text->lines_before = lines;
    text->marked = 0;
    restart(text);
    return true;
}

bool
seg_text_return_to_mark(SegText *text, GError **error)
{
    if (!seg_input_rewind(text->input, error))
        return false;
    restart(text);
    for (;;) {
        text->at += MIN(text->marked - seg_text_offset(text), (uint64_t)(text->limit - text->at));
        if (seg_text_offset(text) == text->marked)
            return true;
        const SegInputStatus status = seg_text_fill(text, error);
        if (status != SEG_INPUT_DATA)
            return status != SEG_INPUT_FAILED;
    }
}
