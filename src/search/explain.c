#include "src/search/explain.h"

#include <math.h>
#include <string.h>

#include "decoders/chips/family.h"
#include "src/search/texture.h"

#define DEFECT_EDGES 4000 /* a defect is in every frame, so the first ones show it */
#define WORTH_RANKING (-8.0)
#define NAMED_CHIP_BITS 5.0 /* the user's word for the chip rules out most other buses */
#define CLOCK (1U << SEG_ROLE_CLK)
#define DATA (1U << SEG_ROLE_DIO)
#define STROBE (1U << SEG_ROLE_STB)

/* One wiring, read in one way. */
typedef struct {
    SegExplainer *explainer;
    const SegWiring *wiring;
    const SegStrand *strand;
    SegView *view;
    bool faulty;
    SegDefect defect;
    double price;
} Attempt;

typedef void (*TryFunc)(const Attempt *attempt, const SegChip *chip);

bool
seg_clues_admit(const SegClues *clues, const SegChip *chip)
{
    if (clues->chip != NULL)
        return chip == clues->chip;
    if (clues->address != 0 &&
        (clues->address < chip->address || clues->address >= chip->address + chip->address_count))
        return false;
    return chip->ram_cells > 0 && (chip->bus.kind->has_conditions || chip->bus.kind->selects ||
                                   chip->bus.kind->address_bytes > 0);
}

static Attempt
with_defect(const Attempt *base, SegRule rule, double surcharge)
{
    Attempt attempt = *base;

    attempt.faulty = true;
    attempt.defect = (SegDefect){.rule = rule};
    attempt.price = seg_rule_info(rule)->price + surcharge;
    return attempt;
}

static uint64_t
channels_of(const SegPins *pins, uint64_t roles)
{
    uint64_t channels = 0;

    for (uint32_t role = 0; role <= SEG_ROLE_STB; role++)
        channels |= (roles >> role) & 1 ? seg_pin_mask(pins, (SegRole)role) : 0;
    return channels;
}

static SegMends
mends_of(const Attempt *attempt, const SegTrial *trial)
{
    const SegStrand *strand = attempt->strand;

    return (SegMends){
        .inverted = attempt->faulty && attempt->defect.rule == SEG_RULE_DATA_WHILE_HIGH
                        ? 0
                        : channels_of(&attempt->wiring->pins, attempt->view->mends.inverted),
        .bounce = strand->bouncing != 0 ? attempt->wiring->clock->beat.bounce : 0,
        .skips = strand->skips,
        .skip_until = strand->skips ? g_array_index(strand->edges, SegEdge, 0).time : 0,
        .pause = attempt->view->mends.pause,
        .reversed = trial->reversed,
        .regroups = trial->regroups,
    };
}

static void
add_defects(const Attempt *attempt, const SegFit *fit, SegCandidate *candidate)
{
    const SegStrand *strand = attempt->strand;

    if (attempt->faulty) {
        SegDefect *defect = seg_candidate_add_defect(candidate, attempt->defect.rule, 0);
        *defect = attempt->defect;
        defect->time = fit->first;
        if (defect->rule == SEG_RULE_BIT_ORDER)
            defect->meant = fit->first_byte;
    } else if (fit->abandoned && !attempt->explainer->clues->unanswered) {
        seg_candidate_add_defect(candidate, SEG_RULE_NO_ACK, fit->first)->sent = fit->first_byte;
    }
    if (strand->bouncing != 0) {
        SegDefect *defect =
            seg_candidate_add_defect(candidate, SEG_RULE_GLITCH, strand->bounces.first);
        defect->roles = strand->bouncing;
        defect->sent = (int32_t)strand->bounces.count;
        defect->width = strand->bounces.widest;
    }
}

/* Of those that take every frame and show all of it, one with the same keys is likeliest. */
static const SegChip *
better_relative(SegTrial trial, const SegFit *own)
{
    const SegChip *named = trial.chip;
    const SegChip *best = NULL;
    SegFit fit;

    for (size_t i = 0; i < seg_chip_count() && (own->misfit > 0 || own->hides); i++) {
        trial.chip = seg_chip_at(i);
        if (trial.chip->family != named->family || strcmp(trial.chip->id, named->id) == 0 ||
            trial.chip->bus.kind != named->bus.kind ||
            (trial.chip->bus.ninth == SEG_NINTH_NONE) != (named->bus.ninth == SEG_NINTH_NONE))
            continue;
        seg_trial_score(&trial, &fit);
        if (fit.worst_misfit == 0 && fit.writes > 0 && !fit.hides &&
            (best == NULL ||
             (trial.chip->key_bytes == named->key_bytes && best->key_bytes != named->key_bytes)))
            best = trial.chip;
    }
    return best;
}

/* Returns the other I²C addresses of this chip that get data. */
static uint32_t
run_trial(const Attempt *attempt, SegTrial trial)
{
    const SegClues *clues = attempt->explainer->clues;
    GArray *explanations = attempt->explainer->explanations;
    SegExplanation found = {.wiring = attempt->wiring, .order = explanations->len};

    if (trial.framing->whole == 0)
        return 0;
    trial.unanswered = clues->unanswered;
    seg_trial_score(&trial, &found.fit);

    const double score =
        found.fit.score - attempt->price + (clues->chip != NULL ? NAMED_CHIP_BITS : 0);
    if (found.fit.frames > 0 &&
        (score >= WORTH_RANKING || (clues->chip != NULL && !attempt->faulty))) {
        found.candidate = (SegCandidate){trial.chip, attempt->wiring->pins, found.fit.address,
                                         .mends = mends_of(attempt, &trial), .score = score};
        if (clues->chip != NULL && !attempt->faulty)
            found.candidate.relative = better_relative(trial, &found.fit);
        add_defects(attempt, &found.fit, &found.candidate);
        g_array_append_val(explanations, found);
    }
    return found.fit.other_addresses;
}

static SegTrial
trial_of(const Attempt *attempt, const SegChip *chip)
{
    return (SegTrial){chip, seg_view_frame(attempt->view, chip, chip->bus.ninth),
                      attempt->explainer->clues->address};
}

static void
try_addresses(const Attempt *attempt, SegTrial trial)
{
    uint32_t others = run_trial(attempt, trial);

    for (others = trial.address == 0 ? others : 0; others != 0; others &= others - 1) {
        trial.address = (uint8_t)(trial.chip->address + __builtin_ctz(others));
        run_trial(attempt, trial);
    }
}

static void
try_as_sent(const Attempt *attempt, const SegChip *chip)
{
    try_addresses(attempt, trial_of(attempt, chip));
}

/* Where only an address is fixed, one that reads the same both ways tells no bit order. */
static bool
hides_bit_order(const SegChip *chip, const SegFraming *framing)
{
    return chip->bus.kind->address_bytes > 0 && framing->whole > 0 &&
           g_array_index(framing->bytes[0], SegByte, 0).value ==
               g_array_index(framing->bytes[1], SegByte, 0).value;
}

static void
try_reversed(const Attempt *plain, const SegChip *chip)
{
    const Attempt attempt = with_defect(plain, SEG_RULE_BIT_ORDER, 0);
    SegTrial trial = trial_of(plain, chip);

    trial.reversed = true;
    if (seg_bus_takes_bytes(&chip->bus) && !hides_bit_order(chip, trial.framing))
        try_addresses(&attempt, trial);
}

static void
try_regrouped(const Attempt *base, const SegChip *chip)
{
    Attempt priced = *base;
    const Attempt *attempt = &priced;
    SegTrial trial = trial_of(attempt, chip);

    /* With no bounds to its frames, a larger RAM swallows more of what follows. */
    priced.price += 4 * log2(MAX(chip->ram_cells, 16) / 16.0);
    trial.regroups = true;
    if (chip->bus.kind->selects && seg_bus_takes_bytes(&chip->bus) &&
        (attempt->wiring->dead_strobe || trial.framing->lone * 10 >= trial.framing->whole * 9))
        run_trial(attempt, trial);
}

static void
try_unframed(const Attempt *attempt, const SegChip *chip)
{
    if (!seg_bus_takes_bytes(&chip->bus))
        try_as_sent(attempt, chip);
}

static void
try_miscounted(const Attempt *plain, const SegChip *chip)
{
    static const SegMiscount miscounts[] = {{7, false}, {7, true}, {9, false}, {9, true}};
    const SegFraming *raw = seg_view_frame(plain->view, chip, SEG_NINTH_NONE);
    const bool ninth = chip->bus.ninth != SEG_NINTH_NONE;

    for (size_t i = 0; i < G_N_ELEMENTS(miscounts) && seg_bus_takes_bytes(&chip->bus) &&
                       chip->bus.kind->address_bytes == 0;
         i++) {
        g_autoptr(SegFraming) meant = seg_framing_recount(raw, &miscounts[i], ninth);
        Attempt attempt =
            with_defect(plain, SEG_RULE_FRAME_LENGTH,
                        chip->bus.kind->has_conditions && miscounts[i].bits + ninth <= 9 ? 4
                        : miscounts[i].bits > 8                                          ? 3
                                                                                         : 0);

        attempt.defect.sent = (int32_t)miscounts[i].bits;
        if (meant == NULL)
            continue;

        g_autoptr(SegFraming) filled = seg_framing_recount(
            raw, &(SegMiscount){miscounts[i].bits, miscounts[i].at_start, true}, ninth);
        run_trial(&attempt, (SegTrial){chip, meant, .variant = filled});
    }
}

static void
try_meaning(const Attempt *plain, SegTrial trial, const uint8_t *meaning, uint32_t sent,
            double surcharge)
{
    Attempt attempt = with_defect(plain, SEG_RULE_NO_ACK, surcharge);

    attempt.defect.sent = (int32_t)sent;
    attempt.defect.meant = meaning[sent];
    trial.meaning = meaning;
    trial.any_address = surcharge > 0;
    run_trial(&attempt, trial);
}

/* Seven-bit and eight-bit addresses are mixed up in both directions. */
static void
try_misaddressed(const Attempt *plain, const SegChip *chip)
{
    const SegTrial trial = trial_of(plain, chip);
    const uint32_t sent = seg_framing_most_ignored(trial.framing);
    const uint8_t own = (uint8_t)((trial.address != 0 ? trial.address : chip->address) << 1);
    uint8_t meaning[3][256];

    if (!seg_bus_has_i2c_bytes(&chip->bus) || trial.framing->unanswered_kinds == 0 ||
        plain->explainer->clues->unanswered)
        return;
    for (uint32_t first = 0; first < 256; first++) {
        meaning[0][first] = (uint8_t)(first >> 1 | (own & 0x80));
        meaning[1][first] = (uint8_t)(first << 1);
        meaning[2][first] = first == sent ? own : (uint8_t)first;
    }
    try_meaning(plain, trial, meaning[0], sent, 0);
    try_meaning(plain, trial, meaning[1], sent, 0);
    if (chip->address != 0 && !seg_chip_answers_to(chip, trial.address, (uint8_t)sent))
        try_meaning(plain, trial, meaning[2], sent, 3);
}

/* Framing is the costly part, and is spared where the strobe has the wrong level for it. */
static bool
can_select(const Attempt *attempt, const SegChip *chip)
{
    const SegWiring *wiring = attempt->wiring;
    const bool level = chip->bus.strobe_high != ((attempt->view->mends.inverted & STROBE) != 0);

    return wiring->lines == 2 || wiring->dead_strobe ||
           (chip->bus.free_running && level == chip->bus.strobe_high) ||
           wiring->clock->partners[wiring->pins.channel[SEG_ROLE_STB]].selecting[level].regularity >
               0.3;
}

static void
try_chips(const Attempt *attempt, TryFunc try_chip)
{
    const SegClues *clues = attempt->explainer->clues;
    const size_t count = clues->chip != NULL ? 1 : seg_chip_count();

    for (size_t i = 0; i < count; i++) {
        const SegChip *chip = clues->chip != NULL ? clues->chip : seg_chip_at(i);
        if (seg_line_count(chip) == attempt->wiring->lines && seg_clues_admit(clues, chip) &&
            can_select(attempt, chip))
            try_chip(attempt, chip);
    }
}

static void
try_view(Attempt attempt, const SegMends *mends, uint32_t edges_max, TryFunc try_chip)
{
    g_auto(SegView) view;

    seg_view_init(&view, attempt.strand, attempt.wiring->lines, mends, edges_max);
    attempt.view = &view;
    try_chips(&attempt, try_chip);
}

static const SegPartner *
data_of(const SegWiring *wiring)
{
    return &wiring->clock->partners[wiring->pins.channel[SEG_ROLE_DIO]];
}

/* Whether the data moves straight after the rising edge, as it does in SPI modes 1 and 2. */
static bool
follows_rise(const SegWiring *wiring)
{
    const SegRelation *relation = &data_of(wiring)->relation;

    return wiring->lines == 3 && relation->after_rise * 4 >= relation->inside * 3;
}

/* Whether the strobe rests low, and rises just before each frame's clocks. */
static bool
selects_high(const SegWindow *window, const SegWiring *wiring)
{
    if (wiring->lines != 3)
        return false;

    const uint32_t channel = (uint32_t)wiring->pins.channel[SEG_ROLE_STB];
    const SegLine strobe = seg_window_line(window, channel);
    return wiring->clock->partners[channel].selecting[1].coverage > 0.9 &&
           seg_line_time_share(&strobe, false) > 0.6;
}

/* A chip that shifts whatever its strobe does takes such frames too, but each one a frame late. */
static void
try_plainly(const Attempt *plain, const SegChip *chip)
{
    Attempt attempt = *plain;

    if (chip->bus.free_running && selects_high(plain->explainer->window, plain->wiring))
        attempt.price = 2 * seg_rule_info(SEG_RULE_INVERTED)->price;
    try_as_sent(&attempt, chip);
}

bool
seg_explanation_may_be_scan(const SegExplanation *explanation)
{
    return explanation->candidate.chip->bus.free_running && explanation->fit.settings == 0 &&
           explanation->reason == NULL;
}

bool
seg_explain_plainly(SegExplainer *explainer, const SegWiring *wiring)
{
    const uint32_t before = explainer->explanations->len;
    SegStrand strand;
    bool fits = false;

    if (wiring->dead_strobe ||
        (wiring->lines == 2 && data_of(wiring)->two_wire[0].regularity < 0.3))
        return false;
    seg_strand_init(&strand, explainer->window, wiring);
    try_view((Attempt){explainer, wiring, &strand}, &(SegMends){0}, UINT32_MAX, try_plainly);
    g_array_unref(strand.edges);
    for (uint32_t i = before; i < explainer->explanations->len; i++) {
        const SegExplanation *found = &g_array_index(explainer->explanations, SegExplanation, i);
        fits = fits || (found->candidate.score >= 4 && found->fit.misfit < 0.05 &&
                        !seg_explanation_may_be_scan(found) && found->fit.writes > 0 &&
                        found->fit.acks_high <= found->fit.acks_low * 8);
    }
    return fits && !follows_rise(wiring) && !selects_high(explainer->window, wiring);
}

static void
try_inversions(const Attempt *plain)
{
    const SegWiring *wiring = plain->wiring;
    const SegPartner *data = data_of(wiring);
    const uint32_t all = (1U << wiring->lines) - 1;

    for (uint32_t roles = 1; roles <= all; roles++) {
        const bool phase = roles == CLOCK && follows_rise(wiring);
        const bool some = roles != all && (roles & (roles - 1)) != 0;
        Attempt attempt =
            with_defect(plain, phase ? SEG_RULE_CLOCK_PHASE : SEG_RULE_INVERTED, some ? 3 : 0);

        if (wiring->lines == 2 && data->two_wire[roles].regularity < 0.6)
            continue;
        /* Data that moves in the high phase was meant for the other clock edge. */
        if (wiring->lines == 3 &&
            ((roles & CLOCK) != 0) != (data->relation.in_high * 2 > data->relation.inside))
            attempt.price += 2;
        /* An inverted clock would rest low. */
        if (wiring->lines == 2 && roles == CLOCK && wiring->clock->beat.idles_high)
            attempt.defect.rule = SEG_RULE_DATA_WHILE_HIGH;
        attempt.defect.roles = roles;
        try_view(attempt, &(SegMends){.inverted = roles}, DEFECT_EDGES, try_as_sent);
    }
}

static void
try_frame_defects(const Attempt *plain, const SegChip *chip)
{
    const Attempt per_byte = with_defect(plain, SEG_RULE_STROBE_PER_BYTE, 0);

    try_reversed(plain, chip);
    try_regrouped(&per_byte, chip);
    try_miscounted(plain, chip);
    try_misaddressed(plain, chip);
}

static void
try_dead_strobe(const Attempt *plain)
{
    const SegWiring *wiring = plain->wiring;
    const SegTicks period = wiring->clock->beat.period;
    Attempt attempt = with_defect(plain, SEG_RULE_STUCK_LINE, 0);

    attempt.defect.roles = STROBE;
    attempt.defect.spare = wiring->spare;
    attempt.defect.sent =
        (plain->explainer->window->levels & channels_of(&wiring->pins, STROBE)) != 0;
    /* An interrupt may stretch a byte, and a busy bus may never rest for long. */
    try_view(attempt, &(SegMends){.pause = 100 * period}, DEFECT_EDGES, try_regrouped);
    try_view(attempt, &(SegMends){.pause = 12 * period}, DEFECT_EDGES, try_regrouped);
    try_view(attempt, &(SegMends){.pause = period * 5 / 4}, DEFECT_EDGES, try_unframed);
}

void
seg_explain_by_defects(SegExplainer *explainer, const SegWiring *wiring)
{
    SegStrand strand;
    const Attempt plain = {explainer, wiring, &strand};

    seg_strand_init(&strand, explainer->window, wiring);
    if (wiring->dead_strobe) {
        try_dead_strobe(&plain);
    } else {
        try_inversions(&plain);
        if (wiring->lines == 3 || data_of(wiring)->two_wire[0].regularity >= 0.3)
            try_view(plain, &(SegMends){0}, DEFECT_EDGES, try_frame_defects);
    }
    g_array_unref(strand.edges);
}
