#include "src/firmware/presses.h"

#include <string.h>

#define KEY_COUNT 64

static void
clear_press(void *data)
{
    g_free(((SegPress *)data)->name);
}

/* The end is INT64_MAX for a key that stays down. */
static bool
parse_times(const char *text, int64_t *start_ns, int64_t *end_ns)
{
    const char *at = strrchr(text, '@');
    int64_t length_ns = INT64_MAX;

    if (at == NULL || at == text)
        return false;

    g_auto(GStrv) times = g_strsplit(at + 1, "+", 2);
    if (times[0] == NULL || !seg_parse_time(times[0], start_ns, NULL) || *start_ns < 0 ||
        (times[1] != NULL && (!seg_parse_time(times[1], &length_ns, NULL) || length_ns <= 0)))
        return false;
    *end_ns = *start_ns + MIN(length_ns, INT64_MAX - *start_ns);
    return true;
}

static bool
parse_press(const char *text, const SegTimebase *timebase, SegPress *press)
{
    int64_t start_ns = 0;
    int64_t end_ns = 0;

    if (!parse_times(text, &start_ns, &end_ns))
        return false;
    *press = (SegPress){
        .name = g_strndup(text, (size_t)(strrchr(text, '@') - text)),
        .start = seg_ns_to_ticks(timebase, start_ns),
        .end = end_ns < INT64_MAX ? seg_ns_to_ticks(timebase, end_ns) : INT64_MAX,
    };
    return true;
}

int64_t
seg_presses_last_ns(const char *const *texts)
{
    int64_t last_ns = 0;

    for (; texts != NULL && *texts != NULL; texts++) {
        int64_t start_ns = 0;
        int64_t end_ns = 0;
        if (parse_times(*texts, &start_ns, &end_ns))
            last_ns = MAX(last_ns, end_ns < INT64_MAX ? end_ns : start_ns);
    }
    return last_ns;
}

GArray *
seg_presses_parse(const char *const *texts, const SegTimebase *timebase, GError **error)
{
    g_autoptr(GArray) presses = g_array_new(FALSE, FALSE, sizeof(SegPress));

    g_array_set_clear_func(presses, clear_press);
    for (; texts != NULL && *texts != NULL; texts++) {
        SegPress press;
        if (!parse_press(*texts, timebase, &press)) {
            g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                        "\"%s\" is not KEY@TIME or KEY@TIME+LENGTH. Write --press like "
                        "KS6/K1@0.5s+100ms",
                        *texts);
            return NULL;
        }
        g_array_append_val(presses, press);
    }
    return g_steal_pointer(&presses);
}

bool
seg_presses_resolve(GArray *presses, const SegBoard *board, GError **error)
{
    for (uint32_t i = 0; i < presses->len; i++) {
        SegPress *press = &g_array_index(presses, SegPress, i);
        uint32_t key = 0;

        if (!seg_key_find(board, press->name, &key, error))
            return false;
        press->key = UINT64_C(1) << key;
    }
    return true;
}

uint64_t
seg_presses_down(const GArray *presses, SegTicks time)
{
    uint64_t down = 0;

    for (uint32_t i = 0; i < presses->len; i++) {
        const SegPress *press = &g_array_index(presses, SegPress, i);
        if (press->start <= time && time < press->end)
            down |= press->key;
    }
    return down;
}

SegTicks
seg_presses_next(const GArray *presses, SegTicks time)
{
    SegTicks next = INT64_MAX;

    for (uint32_t i = 0; i < presses->len; i++) {
        const SegPress *press = &g_array_index(presses, SegPress, i);
        if (press->end > time)
            next = MIN(next, press->start > time ? press->start : press->end);
    }
    return next;
}

uint64_t
seg_keys_of_chip(const SegChip *chip)
{
    uint64_t keys = 0;

    for (uint32_t key = 0; key < KEY_COUNT && chip->key_bytes > 0; key++)
        keys |= (uint64_t)(seg_chip_key_name(chip, key).text[0] != '\0') << key;
    return keys;
}

/* A scan line that is also a segment line has two names: SG6 in one datasheet is KS6 in another. */
static bool
names_pins(const char *name, const char *pins)
{
    return g_ascii_strcasecmp(name, pins) == 0 ||
           (g_str_has_prefix(pins, "SG") && g_ascii_strncasecmp(name, "KS", 2) == 0 &&
            g_ascii_strcasecmp(name + 2, pins + 2) == 0);
}

bool
seg_key_find(const SegBoard *board, const char *name, uint32_t *key, GError **error)
{
    const SegChip *chip = seg_board_chip(board);
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);

    for (uint64_t rest = seg_keys_of_chip(chip); rest != 0; rest &= rest - 1) {
        *key = (uint32_t)__builtin_ctzll(rest);
        const SegLabel label = seg_board_key_name(board, *key);
        if (g_ascii_strcasecmp(name, label.text) == 0 ||
            names_pins(name, seg_chip_key_name(chip, *key).text))
            return true;
        g_ptr_array_add(names, g_strdup(label.text));
    }
    if (names->len == 0) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "%s has no keys, so \"%s\" cannot be pressed. Leave the press out, or name "
                    "another chip",
                    chip->name, name);
        return false;
    }
    g_ptr_array_add(names, NULL);

    g_autofree char *list = g_strjoinv(", ", (char **)names->pdata);
    g_autofree char *hint = g_strdup_printf("The keys of this %s are %s", chip->name, list);
    seg_set_unknown_error(error, "key", name, (const char *const *)names->pdata, hint);
    return false;
}
