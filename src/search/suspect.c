#include "src/search/suspect.h"

#include "src/search/guess.h"
#include "src/search/prices.h"
#include "src/search/texture.h"

#define NONE SEG_NO_CHANNEL
#define MOVES_MIN 4U /* fewer edges are a pin being set up */

/* The bits that a shape of traffic is worth: enough alone, or with one or two circumstances. */
#define STRONG (SEG_BITS_OTHER_BUS + 0.5)
#define FAIR (STRONG - SEG_BITS_CIRCUMSTANCE)
#define FAINT (FAIR - SEG_BITS_CIRCUMSTANCE)

typedef struct {
    SegExplainer *explainer;
    const SegWindow *window;
    const SegClues *clues;
    const GPtrArray *clocks;
} Sleuth;

static SegPins
pins_of(int clock, int data, int strobe)
{
    SegPins pins = seg_pins_none();

    pins.channel[SEG_ROLE_CLK] = (int8_t)clock;
    pins.channel[SEG_ROLE_DIO] = (int8_t)data;
    pins.channel[SEG_ROLE_STB] = (int8_t)strobe;
    return pins;
}

/* A line that starts low may chatter at power-up, until its first rest of some milliseconds. */
static SegLine
settled_line(const SegWindow *window, uint32_t channel)
{
    const SegLine line = seg_window_line(window, channel);

    for (uint32_t edge = 1; !line.first_level && edge < line.count; edge++) {
        if (line.times[edge] - line.times[edge - 1] > 3000 * window->scale.microsecond)
            return seg_line_after(&line, line.times[edge - 1]);
    }
    return line;
}

static const SegChip *
stand_in(const SegClues *clues, uint32_t lines, bool ninth)
{
    if (clues->chip != NULL)
        return seg_line_count(clues->chip) == lines && clues->chip->ram_cells > 0 ? clues->chip
                                                                                  : NULL;
    for (size_t i = 0; i < seg_chip_count(); i++) {
        const SegChip *chip = seg_chip_at(i);
        if (seg_clues_admit(clues, chip) && seg_line_count(chip) == lines &&
            (chip->bus.ninth != SEG_NINTH_NONE) == ninth)
            return chip;
    }
    return NULL;
}

/* What speaks for a display on these pins, beside the shape of their traffic. */
static double
circumstances(const Sleuth *sleuth, const SegPins *pins, uint32_t lines, const SegLine *witness)
{
    uint32_t named = 0;

    for (uint32_t role = 0; role < lines; role++)
        named += pins->channel[role] == sleuth->clues->named.channel[role] ||
                 pins->channel[role] == sleuth->clues->pins.channel[role];
    return (named == lines ? SEG_BITS_CIRCUMSTANCE : 0) +
           (sleuth->clues->chip != NULL ? SEG_BITS_CIRCUMSTANCE : 0) +
           (sleuth->window->channel_count == lines ? SEG_BITS_CIRCUMSTANCE : 0) +
           (seg_line_has_rhythm(witness) ? SEG_BITS_CIRCUMSTANCE : 0);
}

/* `shape` is the bits that the traffic's shape is worth; circumstances have to do the rest. */
static SegDefect *
accuse(const Sleuth *sleuth, SegRule rule, SegPins pins, bool ninth, const SegLine *witness,
       double shape)
{
    const uint32_t lines = pins.channel[SEG_ROLE_STB] != NONE ? 3 : 2;
    GArray *explanations = sleuth->explainer->explanations;
    SegExplanation found = {{stand_in(sleuth->clues, lines, ninth), pins, sleuth->clues->address,
                             .footing = SEG_FOOTING_SUSPECT},
                            .order = explanations->len};

    for (uint32_t role = 0; role < lines; role++) {
        if (!seg_clues_allow(sleuth->clues, (SegRole)role, (uint32_t)pins.channel[role], false))
            return NULL;
    }
    found.candidate.score =
        shape + circumstances(sleuth, &pins, lines, witness) - SEG_BITS_OTHER_BUS;
    if (found.candidate.chip == NULL || found.candidate.score <= 0)
        return NULL;
    g_array_append_val(explanations, found);

    SegDefect *defect = seg_candidate_add_defect(
        &g_array_index(explanations, SegExplanation, explanations->len - 1).candidate, rule,
        witness->count > 0 ? witness->times[0] : 0);
    defect->sureness =
        found.candidate.score >= SEG_BITS_CIRCUMSTANCE ? SEG_DEFECT_LIKELY : SEG_DEFECT_POSSIBLE;
    return defect;
}

/* Whether the channel that is named as the clock moves, but never while the strobe is active. */
static bool
is_taken(const Sleuth *sleuth, const SegPins *pins)
{
    const SegPins *named = &sleuth->clues->named;

    if (seg_pin_mask(named, SEG_ROLE_CLK) == 0 ||
        (seg_pins_mask(pins) & seg_pin_mask(named, SEG_ROLE_CLK)) != 0)
        return false;

    const SegLine clock = seg_window_line(sleuth->window, (uint32_t)named->channel[SEG_ROLE_CLK]);
    const SegLine strobe = seg_window_line(sleuth->window, (uint32_t)pins->channel[SEG_ROLE_STB]);
    return clock.count >= 8 * MOVES_MIN && seg_line_share_within(&clock, &strobe, false) < 0.02;
}

static void
accuse_dead(const Sleuth *sleuth, SegRole role, SegPins pins, bool ninth, const SegLine *witness,
            double shape)
{
    uint64_t dead = seg_dead_channels(sleuth->window, sleuth->clues, role, witness->times[0]) &
                    ~seg_pins_mask(&pins);

    const bool taken =
        role == SEG_ROLE_CLK && pins.channel[SEG_ROLE_STB] != NONE && is_taken(sleuth, &pins);

    if (taken)
        dead = UINT64_C(1) << sleuth->clues->named.channel[role];
    if (dead == 0)
        return;
    pins.channel[role] = (int8_t)__builtin_ctzll(dead);

    SegDefect *defect = accuse(sleuth, SEG_RULE_STUCK_LINE, pins, ninth, witness, shape);
    if (defect != NULL) {
        defect->roles = 1U << role;
        defect->spare = dead & (dead - 1);
        defect->meant = taken;
        defect->sent = (int32_t)((sleuth->window->levels >> pins.channel[role]) & 1);
    }
}

/* The channels around one clock. */
typedef struct {
    uint32_t data_count;
    int data;
    int strobe;
    double regularity; /* the best, as a two-wire bus */
} Company;

static Company
company_of(const SegWindow *window, const SegClock *clock)
{
    Company company = {.data = NONE, .strobe = NONE};
    uint32_t frames = 2;

    for (int channel = 0; channel < (int)window->channel_count; channel++) {
        const SegPartner *partner = &clock->partners[channel];
        const SegDivision *cut = &partner->selecting[partner->selecting[1].coverage > 0.9];
        const SegRelation *relation = &partner->relation;

        if (cut->coverage > (cut->frames > 30 ? 0.96 : 0.9) && cut->frames > frames &&
            cut->frames * 3 > relation->edges) {
            frames = cut->frames;
            company.strobe = channel;
        } else if (partner->accompanies && relation->inside >= MOVES_MIN &&
                   (relation->inside * 10 >= relation->edges * 7)) {
            company.data_count++;
            company.data = channel;
            company.regularity = MAX(company.regularity, partner->two_wire[0].regularity);
        }
    }
    return company;
}

static void
suspect_pair(const Sleuth *sleuth, const SegClock *clock, const Company *company, bool ninth,
             double bytes)
{
    const SegRelation *relation = &clock->partners[company->data].relation;
    const SegPins pins = pins_of((int)clock->channel, company->data, NONE);
    const SegBeat *beat = &clock->beat;
    const SegLine data = settled_line(sleuth->window, (uint32_t)company->data);

    if (relation->edges * 3 > clock->line.count * 2 || !beat->idles_high)
        return;
    if (seg_line_narrow_share(&clock->line, &sleuth->window->scale) >= SEG_NARROW_SHARE) {
        if (company->regularity < 0.97 && relation->inside >= 24)
            accuse(sleuth, SEG_RULE_UNDERSAMPLED, pins, true, &clock->line, FAIR);
    } else if (bytes > 0.85 && relation->in_high * 10 > relation->inside * 6 &&
               company->regularity < 0.6) {
        accuse(sleuth, SEG_RULE_DATA_WHILE_HIGH, pins, ninth, &clock->line, ninth ? STRONG : FAIR);
    } else if (company->regularity < 0.6 && !seg_relation_keeps_phase(relation) &&
               seg_line_narrow_share(&data, &sleuth->window->scale) >= SEG_NARROW_SHARE / 2) {
        /* An aliased clock can look slow and steady, but its data outruns it. */
        accuse(sleuth, SEG_RULE_UNDERSAMPLED, pins, true, &clock->line, FAIR);
    } else if (beat->high * 4 <= beat->period && company->regularity < 0.9) {
        accuse(sleuth, SEG_RULE_SLOW_RISE, pins, true, &clock->line, FAIR);
    }
}

/* A clock of single samples, which a strobe cuts into frames of any length. */
static void
suspect_coarse_strobed(const Sleuth *sleuth, const SegClock *clock)
{
    const SegWindow *window = sleuth->window;
    int data = NONE;
    int strobe = NONE;

    if (seg_line_narrow_share(&clock->line, &window->scale) < SEG_NARROW_SHARE)
        return;
    for (int channel = 0; channel < (int)window->channel_count; channel++) {
        const SegPartner *partner = &clock->partners[channel];
        const SegLine line = seg_window_line(window, (uint32_t)channel);

        if (!partner->accompanies || partner->relation.inside * 10 < partner->relation.edges * 7)
            continue;
        if (strobe == NONE && partner->selecting[0].regularity < 0.85 &&
            seg_line_share_within(&clock->line, &line, false) > 0.97)
            strobe = channel;
        else if (data == NONE)
            data = channel;
        else
            return;
    }
    if (data != NONE && strobe != NONE)
        accuse(sleuth, SEG_RULE_UNDERSAMPLED, pins_of((int)clock->channel, data, strobe), false,
               &clock->line, FAIR);
}

static void
suspect_clock(const Sleuth *sleuth, const SegClock *clock)
{
    const Company company = company_of(sleuth->window, clock);
    const double nines = seg_clock_byte_share(&clock->line, &clock->beat, 9);
    const double eights = seg_clock_byte_share(&clock->line, &clock->beat, 8);
    const SegPins pins = pins_of((int)clock->channel, NONE, company.strobe);

    if (company.data_count == 1 && company.strobe == NONE)
        suspect_pair(sleuth, clock, &company, nines >= eights, MAX(nines, eights));
    suspect_coarse_strobed(sleuth, clock);
    if (company.data_count > 0 || clock->beat.in_step < 0.5 ||
        !seg_clock_is_even(&clock->line, &clock->beat, &sleuth->window->scale))
        return;
    if (company.strobe != NONE)
        accuse_dead(sleuth, SEG_ROLE_DIO, pins, false, &clock->line, STRONG);
    else if (MAX(nines, eights) > 0.85 && clock->beat.in_step > 0.6)
        accuse_dead(sleuth, SEG_ROLE_DIO, pins, nines >= eights, &clock->line,
                    clock->beat.idles_high ? STRONG : FAIR);
    else if (clock->beat.in_step > 0.7 && clock->beat.idles_high)
        accuse_dead(sleuth, SEG_ROLE_DIO, pins, true, &clock->line, FAINT);
}

static bool
belongs_to_a_clock(const Sleuth *sleuth, uint32_t channel)
{
    for (uint32_t i = 0; i < sleuth->clocks->len; i++) {
        const SegClock *clock = sleuth->clocks->pdata[i];
        const SegRelation *relation = &clock->partners[channel].relation;

        if (clock->beat.in_step >= 0.62 &&
            (clock->channel == channel ||
             (clock->partners[channel].accompanies && relation->inside * 2 > relation->edges &&
              relation->edges < clock->line.count)))
            return true;
    }
    return false;
}

/* Whether `line` moves only while `gate` is low, and that is no accident. */
static bool
is_gated(const SegLine *line, const SegLine *gate, bool lenient)
{
    return gate->count >= 6 && line->count >= MOVES_MIN &&
           seg_line_share_within(line, gate, false) >= 0.85 &&
           seg_line_usual_width(gate, false) > 3 * seg_line_short_width(line) &&
           (seg_line_time_share(gate, false) < 0.5 || lenient);
}

/* Whether any other channel moves in the same bursts. */
static bool
has_companion(const SegWindow *window, uint32_t own, const SegLine *line, uint64_t except)
{
    const SegTicks span = line->times[line->count - 1] - line->times[0];
    SegTicks gaps[63];
    uint32_t count = 0;

    for (uint32_t edge = line->count - 1; edge > 0 && count < G_N_ELEMENTS(gaps); edge--)
        gaps[count++] = line->times[edge] - line->times[edge - 1];

    SegBeat beat = {.period = seg_ticks_median(gaps, count), .first = line->times[0]};
    beat.busy = MIN(4.0 * (double)beat.period * line->count / (double)MAX(span, 1), 1);
    for (uint32_t channel = 0; channel < window->channel_count; channel++) {
        const SegLine other = seg_window_line(window, channel);
        const SegRelation relation = seg_beat_relate(&beat, line, &other);
        if (channel != own && !((except >> channel) & 1) && relation.inside >= MOVES_MIN &&
            relation.inside * 10 >= relation.edges * 7 &&
            !seg_line_only_ticks(&other, &window->scale))
            return true;
    }
    return false;
}

static bool
gates_a_clock(const SegWindow *window, const SegLine *gate, const SegLine *data)
{
    for (uint32_t channel = 0; channel < window->channel_count; channel++) {
        const SegLine line = seg_window_line(window, channel);
        if (line.count > 2 * data->count && seg_line_share_within(&line, gate, false) > 0.95)
            return true;
    }
    return false;
}

/* Whether this is the channel that is named as data, beside a still one named as its clock. */
static bool
has_dead_namesake(const Sleuth *sleuth, uint32_t data, const SegLine *line)
{
    const SegPins *named = &sleuth->clues->named;

    return named->channel[SEG_ROLE_DIO] == (int)data &&
           (seg_dead_channels(sleuth->window, sleuth->clues, SEG_ROLE_CLK, line->times[0]) &
            seg_pin_mask(named, SEG_ROLE_CLK)) != 0;
}

static void
suspect_clockless(const Sleuth *sleuth, uint32_t data)
{
    const SegWindow *window = sleuth->window;
    const SegLine line = settled_line(window, data);
    const bool named =
        sleuth->clues->named.channel[SEG_ROLE_DIO] == (int)data || sleuth->clues->chip != NULL;

    if (line.count >= 4 * MOVES_MIN && has_dead_namesake(sleuth, data, &line)) {
        accuse_dead(sleuth, SEG_ROLE_CLK,
                    pins_of(NONE, (int)data, sleuth->clues->named.channel[SEG_ROLE_STB]),
                    sleuth->clues->named.channel[SEG_ROLE_STB] == NONE, &line, FAIR);
        return;
    }
    if (line.count < 2 * MOVES_MIN || belongs_to_a_clock(sleuth, data) ||
        seg_line_only_ticks(&line, &window->scale))
        return;
    for (uint32_t strobe = 0; strobe < window->channel_count; strobe++) {
        const SegLine gate = settled_line(window, strobe);
        if (strobe != data && line.count * 2 > gate.count &&
            is_gated(&line, &gate, window->channel_count == 3) && !seg_line_is_uart(&line) &&
            !gates_a_clock(window, &gate, &line) &&
            !has_companion(window, data, &line, UINT64_C(1) << strobe))
            accuse_dead(sleuth, SEG_ROLE_CLK, pins_of(NONE, (int)data, (int)strobe), false, &line,
                        gate.count >= 8 && seg_line_time_share(&gate, false) < 0.3 ? STRONG : FAIR);
    }
    if (!has_companion(window, data, &line, 0)) {
        const bool shaped = seg_line_is_like_data(&line, &window->scale);
        if (shaped || (named && !seg_line_is_uart(&line)))
            accuse_dead(sleuth, SEG_ROLE_CLK, pins_of(NONE, (int)data, NONE), true, &line,
                        shaped ? FAIR : FAINT);
    }
}

/* A working bus has short pulses on its data line too, where it changes hands. */
static bool
is_framed_data(const Sleuth *sleuth, uint32_t channel)
{
    for (uint32_t i = 0; i < sleuth->clocks->len; i++) {
        if (((const SegClock *)sleuth->clocks->pdata[i])->partners[channel].two_wire[0].coverage >
            0.8)
            return true;
    }
    return false;
}

static void
suspect_aliased(const Sleuth *sleuth, uint32_t channel, const SegLine *line)
{
    const SegBeat beat = seg_beat_aliased(line, &sleuth->window->scale);

    if (beat.busy > 0.6 || !seg_line_has_rhythm(line) || is_framed_data(sleuth, channel))
        return;

    SegClock *clock = seg_clock_study(sleuth->window, channel, &beat);
    const Company company = company_of(sleuth->window, clock);
    if (company.data_count == 1 && company.strobe == NONE && company.regularity < 0.97 &&
        beat.idles_high) {
        const SegLine other = settled_line(sleuth->window, (uint32_t)company.data);
        /* Aliasing can leave a clock with wider pulses than its data. */
        const SegPins pins = other.count > line->count ? pins_of(company.data, (int)channel, NONE)
                                                       : pins_of((int)channel, company.data, NONE);

        if (other.count >= 24 && seg_beat_aliased(&other, &sleuth->window->scale).idles_high)
            accuse(sleuth, SEG_RULE_UNDERSAMPLED, pins, true, line, FAIR);
    }
    suspect_coarse_strobed(sleuth, clock);
    seg_clock_forget(clock);
}

/* A bus on which a controller keeps calling, and nothing ever answers. */
static void
suspect_nobody(const Sleuth *sleuth, const SegClock *clock, uint32_t data)
{
    const SegWiring wiring = {clock, pins_of((int)clock->channel, (int)data, NONE), 2,
                              .edges_max = UINT32_MAX};
    const SegChip *chip = stand_in(sleuth->clues, 2, true);
    SegStrand strand;
    g_auto(SegView) view;

    seg_strand_init(&strand, sleuth->window, &wiring);
    seg_view_init(&view, &strand, 2, &(SegMends){0}, UINT32_MAX);

    const SegFraming *framing = chip != NULL && chip->bus.ninth != SEG_NINTH_NONE
                                    ? seg_view_frame(&view, chip, chip->bus.ninth)
                                    : NULL;
    if (framing != NULL && framing->whole >= 3 && framing->ragged * 8 <= framing->whole &&
        framing->unanswered_frames * 4 >= framing->whole && framing->unanswered_frames >= 3 &&
        framing->unanswered_kinds * 2 <= framing->unanswered_frames &&
        framing->unanswered_kinds <= 20) {
        const bool alone = framing->unanswered_frames * 10 >= framing->whole * 9;
        SegDefect *defect =
            accuse(sleuth, SEG_RULE_NO_ACK, wiring.pins, true, &clock->line, alone ? STRONG : FAIR);
        if (defect != NULL)
            defect->sent = (int32_t)seg_framing_most_ignored(framing);
    }
    g_array_unref(strand.edges);
}

static void
suspect_silence(const Sleuth *sleuth)
{
    const SegWindow *window = sleuth->window;
    SegClues clues = *sleuth->clues;
    SegPins pins;
    uint32_t edges = 0;

    for (uint32_t channel = 0; channel < window->channel_count; channel++)
        edges += window->lanes[channel].count + (window->lanes[channel].worn ? MOVES_MIN : 0);
    clues.chip = stand_in(&clues, 2, true);
    if (edges < MOVES_MIN && sleuth->clues->chip == NULL && clues.chip != NULL &&
        seg_guess_pins(window, &clues, &pins))
        accuse(sleuth, SEG_RULE_NO_TRAFFIC, pins, true, &(SegLine){0}, FAIR);
}

void
seg_suspect_faults(SegExplainer *explainer, const GPtrArray *clocks)
{
    const Sleuth sleuth = {explainer, explainer->window, explainer->clues, clocks};

    for (uint32_t i = 0; i < clocks->len; i++) {
        const SegClock *clock = clocks->pdata[i];

        suspect_clock(&sleuth, clock);
        for (uint32_t data = 0; data < sleuth.window->channel_count; data++) {
            if (clock->partners[data].two_wire[0].regularity > 0.85 && sleuth.clues->chip == NULL &&
                seg_line_narrow_share(&clock->line, &sleuth.window->scale) < SEG_NARROW_SHARE &&
                company_of(sleuth.window, clock).strobe == NONE &&
                seg_window_line(sleuth.window, data).count < clock->line.count)
                suspect_nobody(&sleuth, clock, data);
        }
    }
    for (uint32_t channel = 0; channel < sleuth.window->channel_count; channel++) {
        const SegLine line = settled_line(sleuth.window, channel);

        if (line.count >= 64 &&
            seg_line_narrow_share(&line, &sleuth.window->scale) >= SEG_NARROW_SHARE)
            suspect_aliased(&sleuth, channel, &line);
        else
            suspect_clockless(&sleuth, channel);
    }
    suspect_silence(&sleuth);
}
