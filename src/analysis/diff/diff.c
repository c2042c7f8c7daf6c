#include "src/analysis/diff/diff.h"

#include <stdarg.h>
#include <string.h>

#include "decoders/chips/shift.h"

#define CELLS_NAMED 4

typedef struct {
    const SegProfile *side[SEG_SIDES];
    SegDiff *diff;
} Comparison;

static const char *const side_names[SEG_SIDES] = {"good", "bad"};

const char *
seg_difference_name(SegDifferenceKind kind)
{
    static const char *const names[] = {"chip", "finding", "start-up", "setting", "reading", "ram"};

    return names[kind];
}

static SegDifference *add(Comparison *comparison, SegDifferenceKind kind, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

static SegDifference *
add(Comparison *comparison, SegDifferenceKind kind, const char *format, ...)
{
    GArray *differences = comparison->diff->differences;
    SegDifference difference = {kind};
    va_list arguments;

    va_start(arguments, format);
    difference.message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_array_append_val(differences, difference);
    return &g_array_index(differences, SegDifference, differences->len - 1);
}

static void
place(SegDifference *difference, SegSide side, SegTicks time)
{
    difference->timed[side] = true;
    difference->time[side] = time;
}

static void
compare_findings(Comparison *comparison, SegSide side, SegSeverity severity)
{
    const GArray *own = comparison->side[side]->findings;

    for (uint32_t i = 0; i < own->len; i++) {
        const SegFinding *finding = &g_array_index(own, SegFinding, i);
        const SegFinding *other =
            seg_findings_find(comparison->side[!side]->findings, finding->rule);

        if (comparison->side[side]->guessed && finding->rule == SEG_RULE_NO_TRAFFIC)
            continue;
        if (finding->severity == severity &&
            !comparison->side[side]->ignored.rules[finding->rule] &&
            (other == NULL || other->severity < severity))
            place(add(comparison, SEG_DIFFERS_FINDING, "Only the %s capture has %s: %s.",
                      side_names[side], seg_rule_info(finding->rule)->id, finding->message),
                  side, finding->first);
    }
}

static const SegCommandSeen *
command_at(const SegProfile *profile, size_t index)
{
    return &g_array_index(profile->start_up, SegCommandSeen, index);
}

bool
seg_pairing_agrees(const SegPairing *row)
{
    return row->command[SEG_GOOD] != NULL && row->command[SEG_BAD] != NULL &&
           row->command[SEG_GOOD]->key == row->command[SEG_BAD]->key;
}

static uint64_t *
start_up_keys(const SegProfile *profile)
{
    uint64_t *keys = g_new(uint64_t, profile->start_up->len + 1);

    for (uint32_t i = 0; i < profile->start_up->len; i++)
        keys[i] = command_at(profile, i)->key;
    return keys;
}

static void
align(const SegProfile *const *sides, GArray *rows)
{
    g_autofree uint64_t *good = start_up_keys(sides[SEG_GOOD]);
    g_autofree uint64_t *bad = start_up_keys(sides[SEG_BAD]);
    g_autoptr(GArray) runs =
        seg_align(good, sides[SEG_GOOD]->start_up->len, bad, sides[SEG_BAD]->start_up->len);

    for (uint32_t i = 0; i < runs->len; i++) {
        const SegAlignedRun *run = &g_array_index(runs, SegAlignedRun, i);

        for (size_t n = 0; n < MAX(run->count[SEG_GOOD], run->count[SEG_BAD]); n++) {
            SegPairing row = {0};
            for (SegSide side = 0; side < SEG_SIDES; side++) {
                if (n < run->count[side])
                    row.command[side] = command_at(sides[side], run->first[side] + n);
            }
            g_array_append_val(rows, row);
        }
    }
}

/* Captures that begin in mid-run meet the commands of one loop at different points. */
static bool
belongs_to_loop(const Comparison *comparison, const SegCommandSeen *command)
{
    if (command == NULL)
        return true;

    const uint32_t good = seg_profile_count(comparison->side[SEG_GOOD], command);
    const uint32_t bad = seg_profile_count(comparison->side[SEG_BAD], command);
    return MIN(good, bad) > 0 && MAX(good, bad) > 1 &&
           !comparison->side[SEG_GOOD]->config.from_power_on;
}

static void
compare_start_up(Comparison *comparison)
{
    GArray *rows = comparison->diff->start_up;

    align(comparison->side, rows);
    /* Captures that begin in mid-run have no start-up, and may begin anywhere in a refresh. */
    if (!comparison->side[SEG_GOOD]->started && !comparison->side[SEG_BAD]->started &&
        comparison->side[SEG_GOOD]->readings->len > 0 &&
        comparison->side[SEG_BAD]->readings->len > 0) {
        g_array_set_size(rows, 0);
        return;
    }
    for (uint32_t i = 0; i < rows->len; i++) {
        const SegPairing *row = &g_array_index(rows, SegPairing, i);
        const SegCommandSeen *good = row->command[SEG_GOOD];
        const SegCommandSeen *bad = row->command[SEG_BAD];
        SegDifference *difference = NULL;

        if (seg_pairing_agrees(row) ||
            (belongs_to_loop(comparison, good) && belongs_to_loop(comparison, bad)))
            continue;
        if (good != NULL && bad != NULL)
            difference = add(comparison, SEG_DIFFERS_START_UP,
                             "Where the good start-up sends %s (%s), the bad one sends %s (%s).",
                             good->bytes, good->meaning, bad->bytes, bad->meaning);
        else if (good != NULL)
            difference =
                add(comparison, SEG_DIFFERS_START_UP,
                    "The bad start-up lacks %s (%s) at this point.", good->bytes, good->meaning);
        else if (bad != NULL)
            difference = add(comparison, SEG_DIFFERS_START_UP, "The bad start-up adds %s (%s).",
                             bad->bytes, bad->meaning);
        if (good != NULL)
            place(difference, SEG_GOOD, good->time);
        if (bad != NULL)
            place(difference, SEG_BAD, bad->time);
        return;
    }
    g_array_set_size(rows, 0);
}

/* Shift registers take no commands: the form of their words is all the set-up that they have. */
static void
compare_words(Comparison *comparison)
{
    const SegShiftFormat *good = seg_shift_format(comparison->side[SEG_GOOD]->config.chip);
    const SegShiftFormat *bad = seg_shift_format(comparison->side[SEG_BAD]->config.chip);

    if (good->framing.bits == bad->framing.bits && good->framing.latch == bad->framing.latch &&
        good->lit_low == bad->lit_low &&
        seg_shift_select_mask(&good->scan) == seg_shift_select_mask(&bad->scan))
        return;

    g_autofree char *good_words = seg_shift_describe(good);
    g_autofree char *bad_words = seg_shift_describe(bad);
    add(comparison, SEG_DIFFERS_CHIP, "The good capture has %s. The bad one has %s.", good_words,
        bad_words);
}

static SegLabel
value_text(const SegProfile *profile, SegSetting setting, int16_t value)
{
    SegState state = profile->state;

    state.setting[setting] = value;
    return seg_setting_text(profile->config.chip, &state, setting);
}

/* The first value that only this side ever has, or -1. */
static int
own_value(const SegValuesSeen *own, const SegValuesSeen *other)
{
    for (uint32_t i = 0; i < own->count; i++) {
        bool shared = false;
        for (uint32_t j = 0; j < other->count; j++)
            shared = shared || own->value[i] == other->value[j];
        if (!shared)
            return (int)i;
    }
    return -1;
}

static void
compare_setting(Comparison *comparison, SegSetting setting)
{
    const SegProfile *good = comparison->side[SEG_GOOD];
    const SegProfile *bad = comparison->side[SEG_BAD];
    const SegLabel name = seg_setting_label(setting);

    if (good->state.setting[setting] != bad->state.setting[setting]) {
        add(comparison, SEG_DIFFERS_SETTING,
            "At the end, %s is %s in the good capture and %s in the bad one.", name.text,
            value_text(good, setting, good->state.setting[setting]).text,
            value_text(bad, setting, bad->state.setting[setting]).text);
        return;
    }
    for (int side = SEG_BAD; side >= SEG_GOOD; side--) {
        const SegValuesSeen *seen = &comparison->side[side]->settings[setting];
        const int index = own_value(seen, &comparison->side[!side]->settings[setting]);
        if (index < 0)
            continue;
        place(add(comparison, SEG_DIFFERS_SETTING, "Only the %s capture ever sets %s to %s.",
                  side_names[side], name.text,
                  value_text(comparison->side[side], setting, seen->value[index]).text),
              (SegSide)side, seen->time[index]);
        return;
    }
}

static void
compare_chain(Comparison *comparison)
{
    const SegState *good = &comparison->side[SEG_GOOD]->state;
    const SegState *bad = &comparison->side[SEG_BAD]->state;
    const SegChip *chip = comparison->side[SEG_GOOD]->config.chip;
    const uint32_t unit = seg_state_differing_unit(chip, good, bad);

    if (unit != 0)
        add(comparison, SEG_DIFFERS_SETTING, "At the end, chip %u of the chain is set differently.",
            unit + 1);
}

static char *
reading_text(const SegProfile *profile, uint32_t index)
{
    if (index >= profile->readings->len)
        return g_strdup("nothing more");

    const SegReadingSeen *reading = &g_array_index(profile->readings, SegReadingSeen, index);
    return g_strdup_printf("\"%s\"%s", reading->text,
                           reading->lit == 0   ? " (dark)"
                           : reading->lit == 1 ? ""
                                               : " (not known to be on)");
}

static void
compare_readings(Comparison *comparison)
{
    const GArray *good = comparison->side[SEG_GOOD]->readings;
    const GArray *bad = comparison->side[SEG_BAD]->readings;
    uint32_t index = 0;

    /* The same changes in the same order can settle differently only through their pauses. */
    if (comparison->side[SEG_GOOD]->history == comparison->side[SEG_BAD]->history)
        return;
    while (index < MIN(good->len, bad->len) && g_array_index(good, SegReadingSeen, index).key ==
                                                   g_array_index(bad, SegReadingSeen, index).key)
        index++;
    if (index == good->len && index == bad->len)
        return;

    g_autofree char *good_text = reading_text(comparison->side[SEG_GOOD], index);
    g_autofree char *bad_text = reading_text(comparison->side[SEG_BAD], index);
    SegDifference *difference =
        strcmp(good_text, bad_text) == 0
            ? add(comparison, SEG_DIFFERS_READING,
                  "Reading %u is %s in both, but from different RAM.", index + 1, good_text)
            : add(comparison, SEG_DIFFERS_READING,
                  "Reading %u is %s in the good capture and %s in the bad one.", index + 1,
                  good_text, bad_text);
    if (index < good->len)
        place(difference, SEG_GOOD, g_array_index(good, SegReadingSeen, index).time);
    if (index < bad->len)
        place(difference, SEG_BAD, g_array_index(bad, SegReadingSeen, index).time);
}

static void
append_cell(GString *text, const SegRam *ram, uint32_t cell)
{
    if (cell >= ram->size || ram->known[cell] == 0)
        g_string_append(text, "unwritten");
    else
        g_string_append_printf(text, "%02X", ram->cell[cell]);
}

static void
compare_ram(Comparison *comparison)
{
    const SegRam *good = &comparison->side[SEG_GOOD]->state.ram;
    const SegRam *bad = &comparison->side[SEG_BAD]->state.ram;
    g_autoptr(GString) cells = g_string_new(NULL);
    uint32_t count = 0;

    for (uint32_t cell = 0; cell < MAX(good->size, bad->size); cell++) {
        if ((good->cell[cell] == bad->cell[cell] && good->known[cell] == bad->known[cell]) ||
            count++ >= CELLS_NAMED)
            continue;
        g_string_append_printf(cells, "%scell %02X is ", count > 1 ? "; " : "", cell);
        append_cell(cells, bad, cell);
        g_string_append(cells, " rather than ");
        append_cell(cells, good, cell);
    }
    if (count > 0)
        add(comparison, SEG_DIFFERS_RAM,
            "At the end, the bad capture's RAM differs in %u %s: %s%s.", count,
            count == 1 ? "cell" : "cells", cells->str, count > CELLS_NAMED ? "; and more" : "");
}

static void
clear_difference(void *difference)
{
    g_free(((SegDifference *)difference)->message);
}

SegDiff *
seg_diff(const SegProfile *good, const SegProfile *bad)
{
    SegDiff *diff = g_new(SegDiff, 1);
    Comparison comparison = {{good, bad}, diff};
    const bool same_chip = strcmp(good->config.chip->id, bad->config.chip->id) == 0;

    diff->differences = g_array_new(FALSE, FALSE, sizeof(SegDifference));
    diff->start_up = g_array_new(FALSE, FALSE, sizeof(SegPairing));
    g_array_set_clear_func(diff->differences, clear_difference);

    if (bad->guessed) {
        /* The suspected fault is a warning, and the errors follow from it. */
        compare_findings(&comparison, SEG_BAD, SEG_SEVERITY_WARNING);
        compare_findings(&comparison, SEG_BAD, SEG_SEVERITY_ERROR);
        add(&comparison, SEG_DIFFERS_CHIP,
            "The good capture is of a %s, and in the bad one a fault hides the chip.",
            good->config.chip->name);
        return diff;
    }
    if (!same_chip)
        add(&comparison, SEG_DIFFERS_CHIP, "The good capture is of a %s, and the bad one of a %s.",
            good->config.chip->name, bad->config.chip->name);
    compare_findings(&comparison, SEG_BAD, SEG_SEVERITY_ERROR);
    if (same_chip && seg_chip_is_shift(good->config.chip))
        compare_words(&comparison);
    else
        compare_start_up(&comparison);
    compare_findings(&comparison, SEG_BAD, SEG_SEVERITY_WARNING);
    for (SegSetting setting = 0; same_chip && setting < SEG_SET_COUNT; setting++) {
        if (seg_setting_lasts(setting))
            compare_setting(&comparison, setting);
    }
    if (diff->differences->len == 0 && good->darkens != bad->darkens)
        place(add(&comparison, SEG_DIFFERS_SETTING,
                  "Only in the %s capture does the display go dark after it has been lit.",
                  side_names[bad->darkens]),
              (SegSide)bad->darkens, bad->darkens ? bad->darkened : good->darkened);
    compare_chain(&comparison);
    if (!good->ignored.readings) {
        compare_readings(&comparison);
        compare_ram(&comparison);
    }
    compare_findings(&comparison, SEG_GOOD, SEG_SEVERITY_ERROR);
    compare_findings(&comparison, SEG_GOOD, SEG_SEVERITY_WARNING);
    return diff;
}

void
seg_diff_free(SegDiff *diff)
{
    if (diff == NULL)
        return;
    g_array_unref(diff->differences);
    g_array_unref(diff->start_up);
    g_free(diff);
}
