#include "src/search/rank.h"

#include <math.h>

#include "src/search/prices.h"
#include "src/search/words.h"

#define TIE 1e-6
#define RIVALS_WITHIN 12.0 /* bits */
#define CERTAIN_LEAD 14.0
#define BARE_LEAD 0.5

static SegExplanation *
explanation_at(const SegExplainer *explainer, uint32_t index)
{
    return &g_array_index(explainer->explanations, SegExplanation, index);
}

/* Whether the roles that `other` gives are this candidate's channels, in another order. */
static uint32_t
exchanged_roles(const SegCandidate *candidate, const SegPins *other)
{
    uint64_t own = 0;
    uint64_t theirs = 0;
    uint32_t roles = 0;

    for (uint32_t role = 0; role <= SEG_ROLE_STB; role++) {
        if (other->channel[role] == SEG_NO_CHANNEL ||
            candidate->pins.channel[role] == SEG_NO_CHANNEL ||
            other->channel[role] == candidate->pins.channel[role])
            continue;
        roles |= 1U << role;
        own |= seg_pin_mask(&candidate->pins, (SegRole)role);
        theirs |= seg_pin_mask(other, (SegRole)role);
    }
    return own == theirs ? roles : 0;
}

static void
put_first(SegCandidate *candidate, SegDefect defect)
{
    seg_candidate_add_defect(candidate, defect.rule, defect.time);
    for (uint32_t i = candidate->defect_count - 1; i > 0; i--)
        candidate->defects[i] = candidate->defects[i - 1];
    candidate->defects[0] = defect;
}

static void
weigh_names(const SegClues *clues, SegExplanation *found)
{
    SegCandidate *candidate = &found->candidate;
    const uint32_t against_pins = exchanged_roles(candidate, &clues->pins);
    /* A chip that answers is wired right, whatever the probes are called. */
    const uint32_t against_names = found->fit.acks_low > 0 || seg_pins_mask(&clues->pins) != 0
                                       ? 0
                                       : exchanged_roles(candidate, &clues->named);

    for (uint32_t role = 0; role <= SEG_ROLE_STB; role++) {
        if (candidate->pins.channel[role] != SEG_NO_CHANNEL &&
            clues->named.channel[role] != SEG_NO_CHANNEL &&
            candidate->pins.channel[role] != clues->named.channel[role] && against_names == 0)
            candidate->score -= 0.5;
    }
    if ((against_pins | against_names) == 0 || candidate->chip->ram_cells == 0)
        return;
    put_first(candidate, (SegDefect){SEG_RULE_PINS_SWAPPED, SEG_DEFECT_LIKELY, found->fit.first,
                                     against_pins | against_names, .sent = against_pins != 0});
    candidate->score -= seg_rule_info(SEG_RULE_PINS_SWAPPED)->price;
}

/*
 * Data that moves in the very sample of the rising edge reads right here, but not in the chip. With
 * a named chip and a clock that idles high, its setup limit is left to judge that.
 */
static void
weigh_phase(const SegExplainer *explainer, SegExplanation *found)
{
    const SegWindow *window = explainer->window;
    const SegWiring *wiring = found->wiring;
    const SegRelation *relation =
        &wiring->clock->partners[wiring->pins.channel[SEG_ROLE_DIO]].relation;

    if (wiring->lines == 3 && found->candidate.defect_count == 0 && relation->inside >= 16 &&
        relation->at_rise * 100 >= relation->inside * 90 &&
        (!wiring->clock->beat.idles_high || explainer->clues->chip == NULL) &&
        window->scale.sample * 7 <= window->scale.microsecond &&
        wiring->clock->beat.low >= 3 * window->scale.sample)
        seg_candidate_add_defect(&found->candidate, SEG_RULE_CLOCK_PHASE, found->fit.first);
    /* Data that comes just after that edge, and makes poor sense, is a bit late. */
    if (wiring->lines == 3 && found->candidate.defect_count == 0 &&
        found->fit.worst_misfit >= 0.4 && found->candidate.score < CERTAIN_LEAD &&
        relation->after_rise * 10 >= relation->inside * 9 &&
        relation->at_rise * 2 < relation->inside)
        seg_candidate_add_defect(&found->candidate, SEG_RULE_CLOCK_PHASE, found->fit.first)
            ->sureness = SEG_DEFECT_POSSIBLE;
}

static bool
is_coarse(const SegWindow *window, const SegExplanation *found)
{
    const int channel = (int)found->candidate.pins.channel[SEG_ROLE_CLK];
    const SegLine line = found->wiring != NULL ? found->wiring->clock->line
                                               : seg_window_line(window, (uint32_t)channel);

    return line.count >= 32 && seg_line_narrow_share(&line, &window->scale) >= SEG_NARROW_SHARE;
}

static void
weigh_sampling(const SegWindow *window, SegExplanation *found)
{
    SegCandidate *candidate = &found->candidate;

    const bool doubtful = candidate->defect_count > 0 && candidate->score < 8 &&
                          found->fit.broken * 8 > found->fit.frames;

    if (found->reason != NULL || candidate->chip->ram_cells == 0 ||
        (found->fit.frames > 0 && found->fit.broken == 0) ||
        (candidate->defect_count > 0 && !doubtful) || !is_coarse(window, found))
        return;
    /* Missed pulses can make any defect seem to fit. */
    candidate->defect_count = 0;
    candidate->mends =
        (SegMends){.skips = candidate->mends.skips, .skip_until = candidate->mends.skip_until};
    seg_candidate_add_defect(candidate, SEG_RULE_UNDERSAMPLED, found->fit.first);
}

/* A channel that moves while it is the chip's turn, and hardly otherwise, carries its answers. */
static int
find_answers(const SegWindow *window, const SegExplanation *found)
{
    const SegFit *fit = &found->fit;
    int best = SEG_NO_CHANNEL;
    uint32_t most = 1;

    for (int channel = 0; channel < (int)window->channel_count; channel++) {
        const SegLine whole = seg_window_line(window, (uint32_t)channel);
        const SegLine line = seg_line_after(&whole, fit->first);
        uint32_t inside = 0;
        uint32_t passed = 0;

        for (uint32_t read = 0; read < fit->read_count; read++) {
            const SegTicks *span = fit->reads[read];
            const uint32_t before = MAX(seg_line_count_until(&line, span[0] - 1), passed);
            /* The chip lets go of the line a little after the strobe has risen. */
            passed = MAX(seg_line_count_until(&line, span[1] + (span[1] - span[0]) / 4), before);
            inside += passed - before;
        }
        /* Some chips pull the line to ask for each read. */
        if (inside > most && passed - inside <= 2 + MIN(2 * fit->read_count, inside) &&
            !((seg_pins_mask(&found->candidate.pins) >> channel) & 1)) {
            most = inside;
            best = channel;
        }
    }
    return best;
}

static void
complete_pins(const SegExplainer *explainer, SegExplanation *found)
{
    const SegClues *clues = explainer->clues;
    const SegChip *chip = found->candidate.chip;
    SegPins *pins = &found->candidate.pins;
    const SegRole role = chip->bus.has_read_clock ? SEG_ROLE_RD : SEG_ROLE_DOUT;

    for (size_t given = SEG_ROLE_DOUT; given < SEG_ROLE_COUNT; given++)
        pins->channel[given] = clues->pins.channel[given];
    if (!(chip->bus.has_dout || chip->bus.has_read_clock) || pins->channel[role] != SEG_NO_CHANNEL)
        return;
    pins->channel[role] = (int8_t)find_answers(explainer->window, found);
    if (pins->channel[role] == SEG_NO_CHANNEL && found->fit.read_count == 0 &&
        (seg_pins_mask(pins) & seg_pin_mask(&clues->named, role)) == 0)
        pins->channel[role] = clues->named.channel[role];
}

static int
compare(const void *left, const void *right)
{
    const SegExplanation *a = left;
    const SegExplanation *b = right;

    if (a->candidate.footing != b->candidate.footing)
        return a->candidate.footing < b->candidate.footing ? -1 : 1;
    if (fabs(a->candidate.score - b->candidate.score) > TIE)
        return a->candidate.score > b->candidate.score ? -1 : 1;
    return a->order < b->order ? -1 : 1;
}

/* Whether a bus too broken to carry any command explains the same lines better. */
static bool
is_outdone(const SegExplainer *explainer, const SegCandidate *candidate)
{
    for (uint32_t i = 0; i < explainer->explanations->len; i++) {
        const SegCandidate *other = &explanation_at(explainer, i)->candidate;
        if (other->footing == SEG_FOOTING_SUSPECT && other->defects[0].rule != SEG_RULE_NO_ACK &&
            (seg_pins_mask(&other->pins) & seg_pins_mask(&candidate->pins)) != 0 &&
            other->score > candidate->score + 2)
            return true;
    }
    return false;
}

/* Returns whether it is still worth listing. */
static bool
settle_footing(const SegExplainer *explainer, SegExplanation *found, double haystack)
{
    SegCandidate *candidate = &found->candidate;
    const SegFit *fit = &found->fit;

    if (candidate->footing != SEG_FOOTING_FITS || found->reason != NULL)
        return true;
    weigh_names(explainer->clues, found);
    candidate->score -= haystack;
    candidate->clear = candidate->score >= 4 && fit->misfit <= 0.12;
    /* Words that a chip partly refuses may yet prove to be a shift register's. */
    candidate->ripe =
        !fit->abandoned && (seg_line_count(candidate->chip) == 2 || fit->misfit < 0.05) &&
        (explainer->clues->chip != NULL || !seg_explanation_may_be_scan(found)) &&
        candidate->score >= 4 && (fit->frames >= 16 || (fit->frames >= 6 && fit->bytes >= 200));
    if (candidate->score > 0 &&
        (candidate->defect_count == 0 || candidate->score > 4 || !is_outdone(explainer, candidate)))
        return true;
    candidate->footing = SEG_FOOTING_FORCED;
    return explainer->clues->chip != NULL && candidate->defect_count == 0;
}

static double
confidence_of(const SegExplanation *found)
{
    const SegChip *chip = found->candidate.chip;
    /* Data alone, with no command, could be a cousin's. */
    const double most = found->fit.settings != 0 || chip->ram_cells == 0 || found->wiring == NULL
                            ? 0.99
                        : chip->address != 0 ? 0.35
                                             : 0.7;

    if (found->candidate.footing != SEG_FOOTING_FITS)
        return 0.1;
    return MIN(1 - 0.6 * exp2(-found->candidate.score / 3), most) * (1 - found->fit.misfit);
}

/* The bits by which the leader beats every explanation that blames something else. */
static double
lead_of(const SegExplainer *explainer, uint32_t first)
{
    const SegCandidate *leader = &explanation_at(explainer, first)->candidate;

    for (uint32_t i = first + 1; i < explainer->explanations->len; i++) {
        const SegCandidate *other = &explanation_at(explainer, i)->candidate;
        const bool same_blame = leader->defect_count > 0 && other->defect_count > 0 &&
                                other->defects[0].rule == leader->defects[0].rule &&
                                other->defects[0].roles == leader->defects[0].roles;

        if ((seg_pins_mask(&leader->pins) & seg_pins_mask(&other->pins)) != 0 && !same_blame &&
            (leader->defect_count > 0 || !seg_candidates_rival(leader, other)))
            return leader->score - MAX(other->score, 0);
    }
    return leader->score;
}

static void
finish_candidate(const SegExplainer *explainer, SegExplanation *found, double lead)
{
    SegCandidate *candidate = &found->candidate;

    if (found->wiring != NULL && candidate->chip->ram_cells > 0) {
        complete_pins(explainer, found);
        weigh_phase(explainer, found);
    }
    weigh_sampling(explainer->window, found);
    for (uint32_t i = 0; i < candidate->defect_count; i++) {
        SegDefect *defect = &candidate->defects[i];
        /* A probe can be on the wrong side of an inverter, or off its pin, so wires stay likely. */
        const bool in_firmware = defect->rule == SEG_RULE_BIT_ORDER ||
                                 defect->rule == SEG_RULE_STROBE_PER_BYTE ||
                                 (defect->rule == SEG_RULE_PINS_SWAPPED && defect->sent != 0);

        defect->time = seg_window_on_axis(explainer->window, defect->time);
        if (candidate->footing != SEG_FOOTING_FITS)
            continue;
        if (i == 0 && in_firmware && lead >= CERTAIN_LEAD && found->fit.misfit < 0.05)
            defect->sureness = SEG_DEFECT_CERTAIN;
        else if (lead < 2 && defect->rule != SEG_RULE_GLITCH)
            defect->sureness = SEG_DEFECT_POSSIBLE;
    }
    if (candidate->mends.skips)
        candidate->mends.skip_until =
            seg_window_on_axis(explainer->window, candidate->mends.skip_until);
    if (candidate->chip->ram_cells == 0 && lead < BARE_LEAD)
        candidate->footing = SEG_FOOTING_FORCED;
}

/* Bare framing has no rivals but other pins, which are the runners-up. */
static GPtrArray *
gather_rivals(const SegExplainer *explainer, uint32_t first, GPtrArray *twins)
{
    const SegCandidate *leader = &explanation_at(explainer, first)->candidate;
    GPtrArray *rivals = g_ptr_array_new();

    for (uint32_t i = first; i < explainer->explanations->len; i++) {
        SegExplanation *found = explanation_at(explainer, i);
        const SegCandidate *rival = &found->candidate;
        bool listed = false;

        for (uint32_t j = 0; j < rivals->len; j++)
            listed = listed || ((SegExplanation *)rivals->pdata[j])->candidate.chip == rival->chip;
        if (listed || rival->footing != leader->footing || !seg_candidates_rival(leader, rival) ||
            rival->score < leader->score - RIVALS_WITHIN)
            continue;
        g_ptr_array_add(rivals, found);
        if (rival->score > leader->score - TIE)
            g_ptr_array_add(twins, (void *)rival->chip);
    }
    return rivals;
}

static void
add_display(const SegExplainer *explainer, uint32_t first, uint32_t display, GArray *candidates)
{
    const SegExplanation *best = explanation_at(explainer, first);
    const double lead = lead_of(explainer, first);
    g_autoptr(GPtrArray) twins = g_ptr_array_new();
    g_autoptr(GPtrArray) rivals = gather_rivals(explainer, first, twins);

    for (uint32_t i = 0; i < rivals->len; i++) {
        SegExplanation found = *(SegExplanation *)rivals->pdata[i];
        SegCandidate *candidate = &found.candidate;
        const bool tied = i < twins->len;

        finish_candidate(explainer, &found, lead);
        candidate->display = display;
        candidate->twin = tied && i > 0;
        candidate->confidence =
            confidence_of(best) * (twins->len > 1 ? 0.65 : 1) *
            (tied ? 1 : 0.5 * exp2((candidate->score - best->candidate.score) / 12));
        candidate->reason = found.reason != NULL
                                ? g_strdup(found.reason)
                                : seg_fit_reason(candidate, &found.fit, tied ? twins : NULL);
        g_array_append_val(candidates, *candidate);
    }
}

static bool
is_faultless(const SegFit *fit)
{
    return fit->worst_misfit == 0 && !fit->wraps;
}

/* A cousin can read a few more digits into the same bytes, but that excuses no fault. */
static void
prefer_the_faultless(const SegExplainer *explainer)
{
    for (uint32_t i = 0; i < explainer->explanations->len; i++) {
        SegExplanation *faulty = explanation_at(explainer, i);
        double best = 0;

        for (uint32_t j = 0; j < explainer->explanations->len && !is_faultless(&faulty->fit); j++) {
            const SegExplanation *other = explanation_at(explainer, j);
            if (is_faultless(&other->fit) && other->fit.frames >= faulty->fit.frames &&
                other->candidate.chip->family == faulty->candidate.chip->family &&
                seg_candidates_rival(&other->candidate, &faulty->candidate))
                best = MAX(best, other->candidate.score);
        }
        if (best > 1)
            faulty->candidate.score = MIN(faulty->candidate.score, best - 0.5);
    }
}

static void
log_score(const SegExplanation *found)
{
    const SegCandidate *candidate = &found->candidate;
    const int8_t *pins = candidate->pins.channel;

    g_debug("%s on %d,%d,%d, %s %X: %.2f bits, %u frames, misfit %.2f", candidate->chip->id,
            pins[0], pins[1], pins[2],
            candidate->defect_count > 0 ? seg_rule_info(candidate->defects[0].rule)->id : "sound",
            candidate->defects[0].roles, candidate->score, found->fit.frames, found->fit.misfit);
}

GArray *
seg_rank(SegExplainer *explainer)
{
    g_autoptr(GPtrArray) leaders = g_ptr_array_new();
    GArray *candidates = seg_candidates_new();
    /* The more wirings there are, the more of them fit a little by chance. */
    const double haystack = 0.75 * log2(MAX(explainer->wiring_count, 2) / 2.0);
    const bool logs = g_getenv("G_MESSAGES_DEBUG") != NULL;

    for (uint32_t i = explainer->explanations->len; i-- > 0;) {
        SegExplanation *found = explanation_at(explainer, i);
        const bool kept = settle_footing(explainer, found, found->wiring != NULL ? haystack : 0);

        if (logs)
            log_score(found);
        if (!kept)
            g_array_remove_index_fast(explainer->explanations, i);
    }
    prefer_the_faultless(explainer);
    g_array_sort(explainer->explanations, compare);
    for (uint32_t i = 0; i < explainer->explanations->len; i++) {
        SegCandidate *next = &explanation_at(explainer, i)->candidate;
        bool taken = leaders->len > 0 && next->footing != SEG_FOOTING_FITS;

        for (uint32_t j = 0; j < leaders->len && !taken; j++)
            taken = seg_candidates_collide(leaders->pdata[j], next);
        if (!taken) {
            g_ptr_array_add(leaders, next);
            add_display(explainer, i, leaders->len, candidates);
        }
    }
    return candidates;
}
