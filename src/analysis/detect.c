/* Ranks every chip on every likely set of pins, and groups the results by display. */
#include "src/analysis/detect.h"

#include <math.h>

#include "src/analysis/bus_scan.h"
#include "src/analysis/fit.h"

#define TIE 1e-9

typedef struct {
    SegChipFit fit;
    double score;
    double strength; /* orders sets of pins; the same for all chips on one set */
    double regularity;
    uint32_t order;
    bool convinces;
} Entry;

static void
clear_entry(void *entry)
{
    seg_chip_fit_clear(&((Entry *)entry)->fit);
}

static void
clear_candidate(void *candidate)
{
    g_free(((SegCandidate *)candidate)->reason);
}

GArray *
seg_candidates_new(void)
{
    GArray *candidates = g_array_new(FALSE, FALSE, sizeof(SegCandidate));

    g_array_set_clear_func(candidates, clear_candidate);
    return candidates;
}

static bool
same_pin(const SegCandidate *a, const SegCandidate *b, SegRole role)
{
    return a->pins.channel[role] == b->pins.channel[role];
}

/* Parts with an I²C address, and those that take any first byte, can share two wires. */
static bool
same_wires_and_address(const SegCandidate *a, const SegCandidate *b)
{
    const bool by_digit_address = !a->chip->bus.lsb_first && !b->chip->bus.lsb_first;

    return same_pin(a, b, SEG_ROLE_CLK) && same_pin(a, b, SEG_ROLE_DIO) &&
           same_pin(a, b, SEG_ROLE_STB) &&
           (a->address == b->address || !by_digit_address ||
            ((a->address == 0 || b->address == 0) && MAX(a->address, b->address) < 0x40 &&
             (a->chip->ram_cells == 16 || b->chip->ram_cells == 16)));
}

bool
seg_candidates_collide(const SegCandidate *a, const SegCandidate *b)
{
    const bool a_strobed = a->pins.channel[SEG_ROLE_STB] != SEG_NO_CHANNEL;
    const bool b_strobed = b->pins.channel[SEG_ROLE_STB] != SEG_NO_CHANNEL;
    const uint64_t a_lines = seg_pins_mask(&a->pins) & ~seg_pin_mask(&a->pins, SEG_ROLE_VDD);

    /* Two displays may share a line, but only in the same role. */
    for (size_t role = 0; role < SEG_ROLE_VDD; role++) {
        if ((a_lines & seg_pin_mask(&b->pins, (SegRole)role)) && !same_pin(a, b, (SegRole)role))
            return true;
    }
    if (!b->clear)
        return true;
    if (a_strobed && b_strobed)
        return same_pin(a, b, SEG_ROLE_STB) && same_pin(a, b, SEG_ROLE_DIO);
    if (a_strobed || b_strobed)
        return same_pin(a, b, SEG_ROLE_CLK) && same_pin(a, b, SEG_ROLE_DIO);
    return same_wires_and_address(a, b);
}

/* A channel that moves during key reads, and hardly otherwise, carries the chip's answers. */
static void
find_dout(const SegTraffic *traffic, SegChipFit *fit)
{
    const SegTicks *reads = (const SegTicks *)fit->reads->data;
    const uint32_t ends = fit->reads->len;
    SegPins *pins = &fit->config.pins;
    uint32_t best = 1;

    if (!fit->config.chip->bus.has_dout || pins->channel[SEG_ROLE_DOUT] != SEG_NO_CHANNEL)
        return;
    const uint64_t taken = seg_pins_mask(pins);
    for (uint32_t channel = 0; channel < traffic->channel_count && ends > 0; channel++) {
        uint32_t inside = 0;
        uint32_t outside = 0;
        uint32_t read = 0;

        for (const uint32_t *change = traffic->changes[channel]; *change != UINT32_MAX; change++) {
            const SegTicks time = traffic->edges[*change].time;
            /* The chip lets go of the line a little after the strobe has risen. */
            while (read < ends && time - reads[read + 1] > (reads[read + 1] - reads[read]) / 4)
                read += 2;
            if (read == ends)
                break;
            *(time >= reads[read] ? &inside : &outside) += 1;
        }
        if (inside > best && outside <= 2 && !((taken >> channel) & 1)) {
            best = inside;
            pins->channel[SEG_ROLE_DOUT] = (int8_t)channel;
        }
    }
}

static void
try_chip(const SegTraffic *traffic, const SegDecoderConfig *config, const SegBusGuess *guess,
         const GArray *edges, bool named, GArray *entries)
{
    SegDecoderConfig trial = *config;
    uint32_t addresses = 0;

    for (bool first = true; first || addresses != 0; first = false) {
        Entry entry = {.regularity = guess->regularity, .order = entries->len};

        if (!first) {
            trial.address = (uint8_t)(config->chip->address + __builtin_ctz(addresses));
            addresses &= addresses - 1;
        }
        seg_chip_fit_measure(&entry.fit, &trial, edges);
        if (first && config->address == 0)
            addresses = entry.fit.other_addresses;
        entry.score = seg_chip_fit_score(&entry.fit);
        /* The more channels there are, the more sets of them fit a little by chance. */
        entry.convinces =
            seg_chip_fit_convinces(&entry.fit) &&
            (traffic->active <= 4 || named || entry.score >= 0.75 || entry.fit.frames >= 16);
        if (entry.convinces || named) {
            find_dout(traffic, &entry.fit);
            g_array_append_val(entries, entry);
        } else {
            seg_chip_fit_clear(&entry.fit);
        }
    }
}

static bool
suits(const SegChip *chip, const SegBusGuess *guess, const SegClues *clues)
{
    if (seg_bus_shape(&chip->bus) != guess->shape)
        return false;
    if (clues->chip != NULL)
        return chip == clues->chip;
    if (clues->address != 0 &&
        (clues->address < chip->address || clues->address >= chip->address + chip->address_count))
        return false;
    return chip->ram_cells > 0;
}

static void
try_guess(const SegTraffic *traffic, const SegBusGuess *guess, const SegTimebase *timebase,
          const SegClues *clues, GArray *entries)
{
    g_autoptr(GArray) edges = NULL;

    for (size_t i = 0; i < (clues->chip != NULL ? 1 : seg_chip_count()); i++) {
        const SegDecoderConfig config = {clues->chip != NULL ? clues->chip : seg_chip_at(i),
                                         guess->pins, clues->address, *timebase};
        if (!suits(config.chip, guess, clues))
            continue;
        if (edges == NULL)
            edges = seg_traffic_pick(traffic, &guess->pins);
        try_chip(traffic, &config, guess, edges, clues->chip != NULL, entries);
    }
}

static int
compare_entries(const void *left, const void *right)
{
    const Entry *a = left;
    const Entry *b = right;

    if (a->convinces != b->convinces)
        return a->convinces ? -1 : 1;
    if (fabs(a->strength - b->strength) > TIE)
        return a->strength > b->strength ? -1 : 1;
    if (fabs(a->score - b->score) > TIE)
        return a->score > b->score ? -1 : 1;
    return a->order < b->order ? -1 : 1;
}

static SegCandidate
bare_candidate(const Entry *entry)
{
    static const double by_evidence[] = {0.1, 0.35, 0.7, 0.9, 0.97, 0.99};
    const SegChipFit *fit = &entry->fit;
    const SegChip *chip = fit->config.chip;
    /* Data alone, with no command, could be a cousin's. */
    const uint32_t evidence = MIN(seg_chip_fit_evidence(fit), fit->settings != 0   ? 5U
                                                              : chip->address != 0 ? 1U
                                                                                   : 2U);

    return (SegCandidate){
        .chip = chip,
        .pins = fit->config.pins,
        .address = fit->config.address,
        .confidence = chip->ram_cells == 0 ? entry->regularity
                      : entry->convinces   ? entry->score * by_evidence[evidence]
                                           : 0.1 * entry->regularity,
        .forced = !entry->convinces,
        .clear = entry->score >= (chip->bus.kind->selects ? 0.97 : 0.85) &&
                 entry->regularity >= 0.85 && fit->fragments * 4 <= fit->frames &&
                 (seg_chip_fit_evidence(fit) >= 3 || fit->frames >= 6),
        .bytes = fit->bytes,
        .frames = fit->frames,
    };
}

static bool
same_display(const SegCandidate *a, const SegCandidate *b)
{
    return same_wires_and_address(a, b) &&
           seg_bus_shape(&a->chip->bus) == seg_bus_shape(&b->chip->bus);
}

static void
set_strengths(GArray *entries)
{
    for (uint32_t i = 0; i < entries->len; i++) {
        Entry *entry = &g_array_index(entries, Entry, i);
        const SegCandidate own = bare_candidate(entry);

        for (uint32_t j = 0; j < entries->len; j++) {
            const Entry *other = &g_array_index(entries, Entry, j);
            const SegCandidate rival = bare_candidate(other);
            /* Of equals, the one with more traffic is the likelier. */
            const double traffic = log1p((double)(other->fit.frames + other->fit.data_edges));
            if (same_display(&own, &rival))
                entry->strength =
                    MAX(entry->strength, rival.confidence * other->regularity + traffic / 1000);
        }
    }
}

static const char *
difference(const SegChip *a, const SegChip *b)
{
    if (a->key_bytes != b->key_bytes)
        return "a key read";
    if (a->ram_cells != b->ram_cells)
        return "a write to all of RAM";
    if (a->mode_count != b->mode_count)
        return "the start-up commands";
    if (a->brightness_levels != b->brightness_levels)
        return "a brightness command";
    return NULL;
}

static void
describe_traffic(GString *reason, const SegChipFit *fit)
{
    const SegChip *chip = fit->config.chip;

    g_string_append_printf(reason, "%" G_GUINT64_FORMAT " %s", fit->frames,
                           fit->frames == 1 ? "frame" : "frames");
    if (fit->config.address != 0)
        g_string_append_printf(reason, " to I²C address %02X", fit->config.address);
    g_string_append_printf(reason, ", %s, %s first",
                           chip->bus.kind->selects             ? "strobed"
                           : chip->bus.ninth == SEG_NINTH_NONE ? "8 clocks a byte"
                           : fit->acks_high == 0               ? "acknowledged"
                           : fit->acks_low == 0                ? "never acknowledged"
                                                               : "partly acknowledged",
                           chip->bus.lsb_first ? "LSB" : "MSB");
    if (seg_chip_fit_evidence(fit) > 0)
        g_string_append_printf(reason, ", with its%s%s%s", fit->writes > 0 ? " RAM writes," : "",
                               fit->settings != 0 ? " settings commands," : "",
                               fit->key_reads > 0 ? " key reads," : "");
    if (g_str_has_suffix(reason->str, ","))
        g_string_truncate(reason, reason->len - 1);
    g_string_append_c(reason, '.');
    if (fit->settings == 0 && chip->ram_cells > 0)
        g_string_append(reason, " With no settings command, it could be a cousin; a capture of "
                                "the start-up would tell.");
    if (fit->worst_weight > 0) {
        g_autofree char *message = seg_event_message(&fit->config, &fit->worst);
        g_string_append_printf(reason, " Against it: %s.", message);
    }
}

static void
describe_twins(GString *reason, const SegChip *chip, const GPtrArray *twins)
{
    const char *test = NULL;
    uint32_t named = 0;

    for (uint32_t i = 0; i < twins->len; i++) {
        const SegChip *twin = twins->pdata[i];
        if (twin == chip)
            continue;
        g_string_append_printf(reason, "%s%s", named++ == 0 ? " Fits equally well: " : ", ",
                               twin->name);
        test = test != NULL ? test : difference(chip, twin);
    }
    if (test != NULL)
        g_string_append_printf(reason, ". The marking on the chip, or %s, would tell.", test);
    else
        g_string_append(reason, ". Only the marking on the chip tells them apart.");
}

/* Adds the entry at `first`, and its rivals on the same pins, as one display. */
static void
add_display(const GArray *entries, uint32_t first, uint32_t display, GArray *candidates)
{
    const Entry *best = &g_array_index(entries, Entry, first);
    const SegCandidate leader = bare_candidate(best);
    g_autoptr(GPtrArray) rivals = g_ptr_array_new();
    g_autoptr(GPtrArray) twins = g_ptr_array_new();

    for (uint32_t i = first; i < entries->len; i++) {
        Entry *entry = &g_array_index(entries, Entry, i);
        const SegCandidate rival = bare_candidate(entry);
        if (!same_display(&leader, &rival))
            continue;
        g_ptr_array_add(rivals, entry);
        if (entry->score > best->score - TIE)
            g_ptr_array_add(twins, (void *)rival.chip);
    }
    for (uint32_t i = 0; i < rivals->len; i++) {
        const Entry *entry = rivals->pdata[i];
        SegCandidate candidate = bare_candidate(entry);
        GString *reason = g_string_new(NULL);
        const bool tied = i < twins->len;

        describe_traffic(reason, &entry->fit);
        if (tied && twins->len > 1)
            describe_twins(reason, candidate.chip, twins);
        candidate.display = display;
        candidate.twin = tied && i > 0;
        candidate.confidence = leader.confidence * (twins->len > 1 ? 0.65 : 1) *
                               (tied ? 1 : 0.5 * entry->score / MAX(best->score, TIE));
        candidate.reason = g_string_free(reason, FALSE);
        g_array_append_val(candidates, candidate);
    }
}

GArray *
seg_detect(const SegEdge *edges, size_t count, uint32_t channel_count, const SegTimebase *timebase,
           const SegClues *clues)
{
    g_autoptr(SegTraffic) traffic = seg_traffic_new(edges, count, channel_count);
    g_autoptr(GArray) guesses = seg_bus_scan(traffic, &clues->pins);
    g_autoptr(GArray) entries = g_array_new(FALSE, FALSE, sizeof(Entry));
    g_autoptr(GArray) leaders = g_array_new(FALSE, FALSE, sizeof(SegCandidate));
    GArray *candidates = seg_candidates_new();

    g_array_set_clear_func(entries, clear_entry);
    for (uint32_t i = 0; i < guesses->len; i++)
        try_guess(traffic, &g_array_index(guesses, SegBusGuess, i), timebase, clues, entries);
    set_strengths(entries);
    g_array_sort(entries, compare_entries);

    for (uint32_t i = 0; i < entries->len; i++) {
        const SegCandidate next = bare_candidate(&g_array_index(entries, Entry, i));
        bool taken = next.forced && leaders->len > 0;

        for (uint32_t j = 0; j < leaders->len && !taken; j++)
            taken = seg_candidates_collide(&g_array_index(leaders, SegCandidate, j), &next);
        if (!taken) {
            g_array_append_val(leaders, next);
            add_display(entries, i, leaders->len, candidates);
        }
    }
    return candidates;
}
