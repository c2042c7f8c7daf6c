#include "src/capture/text/encoding.h"

#include <stdbool.h>
#include <string.h>

#define PREVIEW_MAX 4096
#define REPLACEMENT 0xfffd

SegTextEncoding
seg_text_encoding(const uint8_t *head, size_t length, size_t *mark)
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

size_t
seg_text_decode_utf16(const uint8_t *wide, size_t length, SegTextEncoding encoding, char **out)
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
    const SegTextEncoding encoding = seg_text_encoding(head, length, &mark);
    const size_t size = MIN(length - mark, PREVIEW_MAX);
    g_autofree char *preview = g_malloc0(2 * size + 1);
    char *end = preview;

    if (encoding != SEG_TEXT_BYTES)
        seg_text_decode_utf16(head + mark, size, encoding, &end);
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
