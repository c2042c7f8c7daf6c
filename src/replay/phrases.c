#include "src/replay/phrases.h"

#include <string.h>

#include "decoders/bus/encoder.h"

#define KEY_BYTES_MAX 8

struct SegPhrases {
    GHashTable *offsets; /* of uint32_t, by text */
    uint32_t size;
    GString *words; /* the lines of each table */
    GString *keys;
};

SegPhrases *
seg_phrases_new(void)
{
    SegPhrases *phrases = g_new(SegPhrases, 1);

    *phrases = (SegPhrases){g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free), 0,
                            g_string_new(NULL), g_string_new(NULL)};
    return phrases;
}

void
seg_phrases_free(SegPhrases *phrases)
{
    if (phrases == NULL)
        return;
    g_hash_table_unref(phrases->offsets);
    g_string_free(phrases->words, TRUE);
    g_string_free(phrases->keys, TRUE);
    g_free(phrases);
}

uint32_t
seg_phrases_add(SegPhrases *phrases, const char *text)
{
    const uint32_t *known = g_hash_table_lookup(phrases->offsets, text);
    const uint32_t offset = phrases->size;

    if (known != NULL)
        return *known;
    g_hash_table_insert(phrases->offsets, g_strdup(text), g_memdup2(&offset, sizeof offset));
    phrases->size += (uint32_t)strlen(text) + 1;

    g_string_append_printf(phrases->words, "    /* %u */ \"", offset);
    for (const char *at = text; *at != '\0'; at++) {
        if (g_ascii_isprint(*at) && strchr("\"\\?", *at) == NULL)
            g_string_append_c(phrases->words, *at);
        else
            g_string_append_printf(phrases->words, "\\%03o", (uint8_t)*at);
    }
    g_string_append(phrases->words, "\\0\"\n");
    return offset;
}

/* A key is down where these bits of one byte of the reply have this value. */
typedef struct {
    bool found;
    uint8_t byte;
    uint8_t mask;
    uint8_t value;
} KeyTest;

/* Asks the chip's model about every value of every byte, so that no key layout is known here. */
static void
find_key_tests(const SegChip *chip, KeyTest *tests)
{
    const size_t length = MIN(chip->key_bytes, KEY_BYTES_MAX);
    uint8_t reply[KEY_BYTES_MAX];

    for (size_t byte = 0; byte < length; byte++) {
        memset(reply, seg_idle_reply(chip), sizeof reply);
        for (uint32_t value = 0; value <= UINT8_MAX; value++) {
            reply[byte] = (uint8_t)value;
            for (uint64_t keys = seg_chip_keys(chip, reply, length); keys != 0; keys &= keys - 1) {
                KeyTest *test = &tests[__builtin_ctzll(keys)];
                if (!test->found)
                    *test = (KeyTest){true, (uint8_t)byte, UINT8_MAX, (uint8_t)value};
                test->mask &= (uint8_t) ~(test->value ^ value);
            }
        }
    }
}

void
seg_phrases_add_keys(SegPhrases *phrases, const SegChip *chip, const SegBoard *board)
{
    KeyTest tests[64] = {0};

    if (phrases->keys->len > 0)
        return;
    find_key_tests(chip, tests);
    for (uint32_t key = 0; key < G_N_ELEMENTS(tests); key++) {
        const KeyTest *test = &tests[key];
        if (!test->found)
            continue;

        g_autofree char *name = seg_printable(
            (board != NULL ? seg_board_key_name(board, key) : seg_chip_key_name(chip, key)).text);
        g_string_append_printf(phrases->keys, "    %u, %u, 0x%02x, 0x%02x, TWO_BYTES(%uu),\n", key,
                               test->byte, test->mask, test->value & test->mask,
                               seg_phrases_add(phrases, name));
    }
}

void
seg_phrases_append_tables(const SegPhrases *phrases, GString *code)
{
    g_string_append_printf(
        code,
        "\n/* A key's number; the byte of the reply, mask and value that mean it; its name in "
        "`words`. */\n"
        "#define NO_MORE_KEYS 0xff\n"
        "static const uint8_t keys[] IN_FLASH = {\n%s    NO_MORE_KEYS\n};\n\n"
        "static const char words[] IN_FLASH =\n%s    \"\";\n",
        phrases->keys->str, phrases->words->str);
}
