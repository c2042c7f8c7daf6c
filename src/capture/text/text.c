#include "src/capture/text/text.h"

#include "decoders/units.h"

#include <inttypes.h>
#include <string.h>

#define CHUNK 65536
#define BUFFER_SIZE (2 * SEG_TEXT_PIECE_MAX + 2 * CHUNK)
#define PREVIEW_MAX 4096
#define REPLACEMENT 0xfffd

static SegTextEncoding
find_encoding(const uint8_t *head, size_t length, size_t *mark)
{
    *mark = 0;
    if (length >= 3 && memcmp(head, "\xef\xbb\xbf", 3) == 0) {
        *mark = 3;
        return SEG_TEXT_BYTES;
    }
    if (length >= 2 && (memcmp(head, "\xff\xfe", 2) == 0 || memcmp(head, "\xfe\xff", 2) == 0)) {
        *mark = 2;
        return head[0] == 0xff ? SEG_TEXT_UTF16LE : SEG_TEXT_UTF16BE;
    }

    /* Without a mark, UTF-16 shows by the zero in every other byte of its ASCII. */
    const size_t units = MIN(length, 512) / 2;
    size_t little = 0;
    size_t big = 0;
    for (size_t i = 0; i < units; i++) {
        little += head[2 * i] != 0 && head[2 * i + 1] == 0;
        big += head[2 * i] == 0 && head[2 * i + 1] != 0;
    }
    if (MAX(little, big) * 2 <= units)
        return SEG_TEXT_BYTES;
    return little > big ? SEG_TEXT_UTF16LE : SEG_TEXT_UTF16BE;
}

static gunichar
unit_at(const uint8_t *bytes, SegTextEncoding encoding)
{
    return encoding == SEG_TEXT_UTF16LE ? bytes[0] | (gunichar)bytes[1] << 8
                                        : bytes[1] | (gunichar)bytes[0] << 8;
}

/*
 * Writes at most one and a half times `length` bytes, and returns how many it used. Unlike iconv,
 * it carries on past a bad surrogate, so that damage costs one line and not the rest of the file.
 */
static size_t
decode_utf16(const uint8_t *wide, size_t length, SegTextEncoding encoding, char **out)
{
    size_t used = 0;

    for (; length - used >= 2; used += 2) {
        gunichar c = unit_at(wide + used, encoding);
        if (c < 0x80) {
            *(*out)++ = (char)c;
            continue;
        }
        if ((c & 0xfc00) == 0xd800) {
            if (length - used < 4)
                break;
            const gunichar low = unit_at(wide + used + 2, encoding);
            if ((low & 0xfc00) == 0xdc00) {
                c = 0x10000 + ((c & 0x3ff) << 10) + (low & 0x3ff);
                used += 2;
            }
        }
        *out += g_unichar_to_utf8(c >= 0xd800 && c < 0xe000 ? REPLACEMENT : c, *out);
    }
    return used;
}

char *
seg_text_preview(const uint8_t *head, size_t length)
{
    size_t mark = 0;
    const SegTextEncoding encoding = find_encoding(head, length, &mark);
    const size_t size = MIN(length - mark, PREVIEW_MAX);
    g_autofree char *preview = g_malloc0(2 * size + 1);
    char *end = preview;

    if (encoding != SEG_TEXT_BYTES)
        decode_utf16(head + mark, size, encoding, &end);
    else if (size > 0)
        end = mempcpy(preview, head + mark, size);

    /* Only the very start is judged: damage further on must not hide the format. */
    const size_t judged = MIN((size_t)(end - preview), 128);
    size_t controls = 0;
    for (size_t i = 0; i < judged; i++)
        controls += (uint8_t)preview[i] < ' ' && !g_ascii_isspace(preview[i]) && preview[i] != 27;
    return controls > 3 + judged / 32 || *preview == '\0' ? NULL : g_steal_pointer(&preview);
}

/* GB2312 proper: pairs of high bytes. An accented letter before ASCII would pass for GBK too. */
static bool
looks_chinese(const uint8_t *name)
{
    bool pair = false;

    for (; *name != 0; name++) {
        if (*name < 0x80)
            continue;
        if (name[0] < 0xa1 || name[0] > 0xf7 || name[1] < 0xa1)
            return false;
        pair = true;
        name++;
    }
    return pair;
}

static bool
is_latin_word(const uint8_t *name)
{
    /* Two accented letters in a row between plain ones, as in "Größe". */
    for (size_t i = 1; name[i - 1] != 0 && name[i] != 0 && name[i + 1] != 0; i++) {
        if (g_ascii_islower(name[i - 1]) && name[i] >= 0xdf && name[i + 1] >= 0xdf &&
            g_ascii_islower(name[i + 2]))
            return true;
    }
    return false;
}

char *
seg_text_name(const char *name)
{
    if (g_utf8_validate(name, -1, NULL))
        return g_strdup(name);

    const uint8_t *bytes = (const uint8_t *)name;
    char *converted = NULL;
    if (looks_chinese(bytes) && !is_latin_word(bytes))
        converted = g_convert(name, -1, "UTF-8", "GB18030", NULL, NULL, NULL);
    if (converted == NULL)
        converted = g_convert(name, -1, "UTF-8", "WINDOWS-1252", NULL, NULL, NULL);
    return converted != NULL ? converted : g_utf8_make_valid(name, -1);
}

static void
restart(SegText *text)
{
    size_t length = 0;
    const uint8_t *head = seg_input_head(text->input, &length);

    text->encoding = find_encoding(head, length, &text->mark_left);
    text->line_end =
        length > 0 && memchr(head, '\n', length) == NULL && memchr(head, '\r', length - 1) != NULL
            ? '\r'
            : '\n';
    text->at = text->limit = text->counted = text->end = text->buffer;
    text->unterminated = text->ended = false;
    text->wide_length = 0;
    text->lines = text->dropped = 0;
    g_clear_pointer(&text->damage, g_free);
    memset(text->end, 0, SEG_TEXT_PADDING);
}

void
seg_text_init(SegText *text, SegInput *input, SegTextUnit unit)
{
    *text = (SegText){
        .input = input,
        .unit = unit,
        .buffer = g_malloc(BUFFER_SIZE + SEG_TEXT_PADDING),
        .wide = g_malloc(CHUNK),
    };
    restart(text);
}

void
seg_text_clear(SegText *text)
{
    g_clear_pointer(&text->buffer, g_free);
    g_clear_pointer(&text->wide, g_free);
    g_clear_pointer(&text->damage, g_free);
}

bool
seg_text_rewind(SegText *text, GError **error)
{
    if (!seg_input_rewind(text->input, error))
        return false;
    restart(text);
    return true;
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

static SegInputStatus
append(SegText *text, GError **error)
{
    const bool plain = text->encoding == SEG_TEXT_BYTES;
    uint8_t *to = plain ? (uint8_t *)text->end : text->wide + text->wide_length;
    const size_t room = text->mark_left > 0 ? text->mark_left : CHUNK - text->wide_length;
    size_t length = 0;
    const SegInputStatus status = seg_input_read(text->input, to, room, &length, error);

    if (status != SEG_INPUT_DATA)
        return status;
    if (text->mark_left > 0) {
        text->mark_left -= length;
    } else if (plain) {
        text->end += length;
    } else {
        length += text->wide_length;
        const size_t used = decode_utf16(text->wide, length, text->encoding, &text->end);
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
