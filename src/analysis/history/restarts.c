/*
 * Blinking wipes the display too, and a careful driver repeats its set-up. A restart does both at
 * once, with commands that the ordinary refresh does not send.
 */
#include "src/analysis/history/restarts.h"

#include "decoders/chips/family.h"

#define RESET SEG_SET_COUNT
#define SET_UP                                                                                     \
    (SEG_BIT(RESET) | SEG_BIT(SEG_SET_MODE) | SEG_BIT(SEG_SET_SCAN_LIMIT) |                        \
     SEG_BIT(SEG_SET_DECODE) | SEG_BIT(SEG_SET_BIAS) | SEG_BIT(SEG_SET_SLEEP))
#define CONTROL (SEG_BIT(SEG_SET_DISPLAY) | SEG_BIT(SEG_SET_BRIGHTNESS))

#define BEFORE_NS 100e6 /* a set-up lies this near to its wipe */
#define AFTER_NS 5e6
#define SEEN_BLANK_NS 5e6
#define SEEN_DARK_NS 30e6
#define LOOP_NS 250e6  /* a clear that comes more often than this belongs to the main loop */
#define PAUSE_NS 200e6 /* a longer blank between the same pictures is meant */
#define SLEEP_NS 500e6 /* a display that is left off this long was put to sleep */
#define STORY_PICTURES 3

void
seg_restarts_init(SegRestarts *restarts, const SegDecoderConfig *config)
{
    *restarts = (SegRestarts){.chip = config->chip, .tick_ns = seg_tick_ns(&config->timebase)};
}

/* Where one byte holds the switch and the sleep bit, the second says nothing more. */
static uint32_t
settings_in(const SegEffect *effect)
{
    uint32_t settings = effect->settings & (SET_UP | CONTROL);

    if (settings & SEG_BIT(SEG_SET_DISPLAY))
        settings &= ~SEG_BIT(SEG_SET_SLEEP);
    return settings | ((effect->did & SEG_DID_RESET) ? SEG_BIT(RESET) : 0);
}

/* Those around the wipe that most refreshes of the cycle lack. */
static uint32_t
rare_settings(const SegCycle *cycle, uint64_t rounds)
{
    uint32_t rare = cycle->blanked ? 0 : cycle->near & SEG_BIT(RESET);

    for (uint32_t setting = 0; setting <= RESET; setting++) {
        const bool apart = cycle->sent[setting] <= 2 && !(cycle->with_picture & SEG_BIT(setting));
        if (apart || 2 * (uint64_t)cycle->sent[setting] <= rounds)
            rare |= cycle->near & SEG_BIT(setting);
    }
    return rare;
}

static void
count_wipe(SegWipes *wipes, const SegCycle *cycle, double dark_ns)
{
    if (wipes->count++ == 0)
        wipes->first = cycle->start;
    wipes->last = cycle->start;
    wipes->dark_ns += dark_ns;
}

static void
close_cycle(SegRestarts *restarts, SegTicks end, bool cut)
{
    const SegCycle *cycle = &restarts->cycle;
    /* The capture's end may leave too little of a cycle to judge, so it need only begin alike. */
    const bool repeats = cut && restarts->marks != 0;
    const bool replays = cycle->blanked && (repeats || cycle->pictures >= STORY_PICTURES) &&
                         cycle->first_picture == restarts->former_picture;

    restarts->former_picture = cycle->first_picture;
    if (!cycle->wiped || !cycle->relit)
        return;

    const double dark_ns = seg_ns_between(restarts->tick_ns, cycle->start, cycle->relit_at);
    const double length_ns = seg_ns_between(restarts->tick_ns, cycle->start, end);
    const uint64_t rounds = restarts->rounds - cycle->first_round;
    const uint32_t rare =
        rare_settings(cycle, rounds) | (cut ? cycle->near & restarts->marks & SET_UP : 0);
    const bool seen = replays || (cycle->blanked && dark_ns >= SEEN_BLANK_NS) ||
                      ((rare & SET_UP & ~SEG_BIT(SEG_SET_SLEEP)) && dark_ns >= SEEN_DARK_NS);
    const bool own_loop = repeats || rounds >= 4 || length_ns >= LOOP_NS || (rare & SEG_BIT(RESET));
    /* A blink may switch on as it draws. A start-up does so while there is nothing to show. */
    const bool switches_early =
        (rare & CONTROL) && cycle->blanked && (2 * dark_ns < length_ns || (repeats && replays)) &&
        (replays ||
         seg_ns_between(restarts->tick_ns, cycle->last_near, cycle->relit_at) >= SEEN_BLANK_NS);

    restarts->marks = 0;
    if (seen && own_loop && ((rare & SET_UP) || switches_early)) {
        count_wipe(&restarts->with_set_up, cycle, dark_ns);
        restarts->marks = rare;
    } else if (replays && cycle->near != 0 && cycle->in_place && dark_ns < PAUSE_NS) {
        count_wipe(&restarts->replays, cycle, dark_ns);
        restarts->marks = cycle->near;
    }
}

static uint32_t
sent_within(const SegRestarts *restarts, double ns, SegTicks time)
{
    uint32_t settings = 0;

    for (uint32_t setting = 0; setting <= RESET; setting++)
        settings |=
            (uint32_t)(seg_ns_between(restarts->tick_ns, restarts->sent_at[setting], time) < ns)
            << setting;
    return settings & restarts->ever_sent;
}

static void
wipe(SegRestarts *restarts, const SegCells *lit_before, SegTicks time, uint64_t rounds)
{
    SegCycle *cycle = &restarts->cycle;

    /* One set-up accounts for one wipe. */
    const double since_ns = seg_ns_between(restarts->tick_ns, cycle->start, time);
    const double near_ns = cycle->wiped ? MIN(BEFORE_NS, since_ns) : BEFORE_NS;

    close_cycle(restarts, time, false);
    *cycle = (SegCycle){
        .wiped = true,
        .start = time,
        .last_near = INT64_MAX,
        .first_round = rounds - (rounds > 0),
        .lit_before = *lit_before,
    };
    cycle->near = sent_within(restarts, near_ns, time);
    if (cycle->near != 0)
        cycle->last_near = time;
}

static uint32_t
hash_of(const SegRam *ram)
{
    uint32_t hash = 1;

    for (uint32_t cell = 0; cell < ram->size; cell++)
        hash = hash * 16777619 ^ ram->cell[cell];
    return hash | 1;
}

static void
note_near(SegCycle *cycle, uint32_t settings, SegTicks time, double tick_ns)
{
    if (!cycle->relit) {
        cycle->near |= settings;
        cycle->last_near = time;
    } else if (seg_ns_between(tick_ns, cycle->relit_at, time) < AFTER_NS) {
        cycle->near |= settings;
        cycle->with_picture |= settings;
    }
}

static void
note_settings(SegRestarts *restarts, uint32_t settings, SegTicks time)
{
    SegCycle *cycle = &restarts->cycle;

    restarts->ever_sent |= settings;
    if (!cycle->slept)
        note_near(cycle, settings, time, restarts->tick_ns);
    for (; settings != 0; settings &= settings - 1) {
        const int setting = __builtin_ctz(settings);
        restarts->sent_at[setting] = time;
        cycle->sent[setting] += cycle->sent[setting] < UINT32_MAX;
    }
}

static void
follow_picture(SegRestarts *restarts, const SegState *state, const SegUpdate *update,
               uint64_t rounds)
{
    SegCycle *cycle = &restarts->cycle;
    const SegCells lit_before = restarts->lit;

    for (size_t i = 0; i < G_N_ELEMENTS(restarts->lit.word); i++)
        restarts->lit.word[i] =
            (lit_before.word[i] & ~update->written.word[i]) | update->lit.word[i];

    const bool blank = seg_cells_first(&restarts->lit) < 0;
    const bool showing = !blank && seg_state_lit(restarts->chip, state, NULL) != 0;
    if (restarts->showing && !showing)
        wipe(restarts, &lit_before, update->end, rounds);
    restarts->showing = showing;
    cycle->blanked |= blank;
    if (showing && !cycle->relit) {
        cycle->relit = true;
        cycle->relit_at = update->end;
        cycle->relit_round = rounds;
        cycle->with_picture = sent_within(restarts, AFTER_NS, update->start);
    }
    if (showing && cycle->changing_round != rounds) {
        cycle->changing_round = rounds;
        cycle->pictures += cycle->pictures < STORY_PICTURES;
    }
    if (showing && rounds == cycle->relit_round) {
        cycle->first_picture = hash_of(&state->ram);
        cycle->in_place = seg_cells_overlap(&restarts->lit, &cycle->lit_before);
    }
}

void
seg_restarts_frame(SegRestarts *restarts, const SegFrameReport *report, const SegUpdate *update,
                   uint64_t rounds)
{
    const uint32_t settings = settings_in(&report->effect);
    SegCycle *cycle = &restarts->cycle;

    /* Neither going to sleep nor the set-up on waking is a restart, but a set-up before it is. */
    if (cycle->wiped && !cycle->relit && !cycle->slept &&
        seg_state_lit(restarts->chip, report->before, NULL) == 0 &&
        seg_ns_between(restarts->tick_ns, cycle->start, update->start) >= SLEEP_NS) {
        cycle->slept = true;
        cycle->near &= SET_UP & ~SEG_BIT(SEG_SET_SLEEP) & ~restarts->switch_settings;
    }
    if (settings & SEG_BIT(SEG_SET_DISPLAY))
        restarts->switch_settings = settings & ~SEG_BIT(RESET);
    if (update->changes)
        follow_picture(restarts, report->after, update, rounds);
    if (settings != 0)
        note_settings(restarts, settings, update->end);
    restarts->rounds = rounds;
}

void
seg_restarts_judge(const SegRestarts *restarts, SegDecoder *decoder)
{
    SegRestarts ended = *restarts;
    SegTotals totals;

    seg_decoder_totals(decoder, &totals);
    close_cycle(&ended, totals.end, true);

    const bool sure = ended.with_set_up.count >= 2;
    const SegWipes *wipes = sure ? &ended.with_set_up : &ended.replays;
    if (wipes->count < 2)
        return;

    const double period_ns =
        seg_ns_between(ended.tick_ns, wipes->first, wipes->last) / (wipes->count - 1);
    const SegEvent event = {
        SEG_RULE_RESTARTS, SEG_SEVERITY_WARNING, wipes->first, wipes->last, sure, period_ns};
    g_autofree char *text = g_strdup_printf(
        "%s %u times, about every %s, and wipes the display for %s each time",
        sure ? "the start-up comes again" : "the driver begins the same pictures again",
        wipes->count, seg_label_duration(period_ns).text,
        seg_label_duration(wipes->dark_ns / wipes->count).text);
    seg_decoder_raise(decoder, &event, text);
}
