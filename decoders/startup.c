/* Whether the start-up is in the capture. Only then can a missing command be blamed. */
#include "decoders/private.h"

#define DEAD_NS 0.5e6   /* all lines low for this long is no part of a frame */
#define LEAD_IN_NS 1e6  /* nor is this much quiet */
#define LEAD_IN_BYTES 4 /* unless the bus is very slow */
#define BURST_GAP_NS 20e6
#define SET_UP_NS 500e6 /* a start-up, with its delays, is over by then */
#define STEADY_REWRITES 4
#define PERIOD_SPREAD 1.5 /* no gap in a steady refresh is longer, in periods */

/* Drivers have no reason to send these in mid-run, except as part of a whole set-up. */
#define SET_UP                                                                                     \
    (SEG_BIT(SEG_SET_MODE) | SEG_BIT(SEG_SET_SCAN_LIMIT) | SEG_BIT(SEG_SET_DECODE) |               \
     SEG_BIT(SEG_SET_BIAS))
#define CONTROL (SEG_BIT(SEG_SET_DISPLAY) | SEG_BIT(SEG_SET_BRIGHTNESS))

static double
ns_between(const SegDecoder *decoder, SegTicks start, SegTicks end)
{
    return end > start ? (double)seg_span(start, end) * seg_tick_ns(&decoder->config.timebase) : 0;
}

static uint64_t
bus_lines(const SegDecoder *decoder)
{
    return decoder->framer.clk | decoder->framer.dio | decoder->framer.stb;
}

void
seg_startup_edges(SegDecoder *decoder, const SegEdge *edges, size_t count)
{
    SegStartup *startup = &decoder->startup;

    for (size_t i = 0; i < count && !startup->risen; i++) {
        startup->risen = (edges[i].levels & bus_lines(decoder)) != 0;
        startup->rise = edges[i].time;
    }
}

static uint32_t
set_up_in(const SegEffect *effect)
{
    const bool wakes_alone = (effect->settings & SEG_BIT(SEG_SET_SLEEP)) != 0 &&
                             (effect->settings & SEG_BIT(SEG_SET_DISPLAY)) == 0;

    return (effect->settings & SET_UP) | (wakes_alone ? SEG_BIT(SEG_SET_SLEEP) : 0);
}

static void
weigh_opening_frame(SegDecoder *decoder, const SegRun *run)
{
    SegStartup *startup = &decoder->startup;
    SegRam patterns;
    uint32_t blanks = 0;

    startup->settings |= set_up_in(&run->effect) | (run->effect.settings & CONTROL);
    if (!(run->effect.did & SEG_DID_WRITE))
        return;
    seg_state_patterns(run->chip, &decoder->state, &patterns);
    for (uint32_t cell = 0; cell < patterns.size; cell++) {
        blanks += patterns.known[cell] != 0 && patterns.cell[cell] == 0;
        startup->drew |= patterns.cell[cell] != 0;
    }
    startup->cleared |= !startup->drew && blanks >= MIN(patterns.size, 4);
    startup->wrote = true;
}

/* Its writes count the refreshes. */
static uint32_t
first_cell_of(const SegEffect *effect)
{
    uint32_t cell = 0;

    while (cell + 1 < SEG_RAM_MAX && !seg_effect_wrote(effect, cell))
        cell++;
    return cell;
}

static void
end_burst(SegStartup *startup)
{
    startup->opened = true;
    if (!startup->burst_writes)
        startup->lone_settings |= startup->burst_settings;
    startup->burst_settings = 0;
    startup->burst_writes = false;
}

static bool
is_early(const SegDecoder *decoder, SegTicks time)
{
    const SegStartup *startup = &decoder->startup;

    return !startup->showed && startup->rewrites < STEADY_REWRITES &&
           (startup->frames == 0 || ns_between(decoder, startup->first_frame, time) < SET_UP_NS);
}

static void
look_for_picture(SegDecoder *decoder)
{
    const SegChip *chip = decoder->config.chip;
    const int lit = seg_state_lit(chip, &decoder->state, NULL);

    if (lit == 0 || !seg_state_is_drawn(chip, &decoder->state))
        return;
    decoder->startup.showed |= lit == 1;
    decoder->startup.may_have_shown = true;
}

void
seg_startup_frame(SegDecoder *decoder, const SegRun *run)
{
    SegStartup *startup = &decoder->startup;
    const SegFrame *frame = run->frame;

    if (!(run->effect.did & (SEG_DID_WRITE | SEG_DID_SET | SEG_DID_RESET)))
        return;
    if (startup->frames++ == 0) {
        startup->first_frame = frame->start;
        startup->byte_ns = ns_between(decoder, frame->bytes[0].start, frame->bytes[0].end);
    } else {
        const double gap_ns = ns_between(decoder, startup->last_frame, frame->start);
        startup->longest_gap_ns = MAX(startup->longest_gap_ns, gap_ns);
        if (gap_ns >= BURST_GAP_NS)
            end_burst(startup);
    }
    startup->last_frame = frame->end;
    if (is_early(decoder, frame->start))
        look_for_picture(decoder);
    startup->reset |= (run->effect.did & SEG_DID_RESET) != 0 && !decoder->audit.ever_on;

    const bool writes = (run->effect.did & SEG_DID_WRITE) != 0;
    const bool first = writes && frame->start == decoder->audit.first_write;
    if (first)
        startup->first_cell = first_cell_of(&run->effect);

    const bool rewrites = writes && !first && seg_effect_wrote(&run->effect, startup->first_cell);
    startup->rewrites += rewrites;
    startup->opened |= rewrites && startup->drew;
    if (!startup->opened) {
        weigh_opening_frame(decoder, run);
        return;
    }
    startup->later_settings |= run->effect.settings;
    startup->burst_settings |= run->effect.settings;
    startup->burst_writes |= writes;
}

static bool
comes_from_nothing(const SegDecoder *decoder)
{
    const SegStartup *startup = &decoder->startup;
    const double low_ns = ns_between(decoder, decoder->first_time, startup->rise);
    const SegFramer *framer = &decoder->framer;
    const bool idles_low = framer->bus.strobe_high || framer->bus.kind->latches ||
                           (framer->levels & (framer->stb != 0 ? framer->stb : framer->clk)) == 0;

    if (decoder->config.mends.skips)
        return true;
    if (!startup->risen || low_ns < MAX(DEAD_NS, startup->byte_ns))
        return false;
    /* Some drivers leave every line low between frames. */
    return !idles_low || ns_between(decoder, startup->rise, startup->first_traffic) >= LEAD_IN_NS;
}

/* A capture may begin between a refresh's write and the display-on that ends it. */
static bool
opens_with_end_of_refresh(const SegDecoder *decoder)
{
    const SegStartup *startup = &decoder->startup;
    const double rest_ns =
        ns_between(decoder, startup->first_frame, startup->last_frame) - startup->longest_gap_ns;

    return !startup->wrote && (startup->settings & ~startup->later_settings) == 0 &&
           startup->rewrites > 0 &&
           startup->longest_gap_ns * (double)startup->rewrites <= PERIOD_SPREAD * rest_ns;
}

/* The opening frames do what the refresh does not, or the lead-in is far longer than its pauses. */
static bool
opens_with_set_up(const SegDecoder *decoder)
{
    const SegStartup *startup = &decoder->startup;
    const double lead_ns = ns_between(decoder, decoder->first_time, startup->first_frame);
    const uint32_t control = CONTROL & decoder->config.chip->family->settings(decoder->config.chip);
    const bool controls = control != 0 && (startup->settings & control) == control;
    const uint32_t set_up = (startup->settings & ~CONTROL) |
                            (controls && (startup->cleared || !startup->wrote) ? control : 0);

    if (lead_ns < MAX(LEAD_IN_NS, LEAD_IN_BYTES * startup->byte_ns) ||
        opens_with_end_of_refresh(decoder))
        return false;
    if ((set_up & ~(startup->wrote ? startup->later_settings : startup->lone_settings)) != 0)
        return true;
    if (startup->rewrites < STEADY_REWRITES || lead_ns < PERIOD_SPREAD * startup->longest_gap_ns)
        return false;
    if (controls && (control & ~startup->later_settings) != 0)
        return true;
    return lead_ns >= 3 * startup->longest_gap_ns && (set_up != 0 || startup->cleared);
}

SegStartupSign
seg_startup_sign(const SegDecoder *decoder)
{
    if (decoder->audit.power_on_seen || decoder->startup.reset)
        return SEG_STARTUP_KNOWN;
    if (decoder->startup.hidden || decoder->startup.frames == 0 ||
        decoder->config.timebase.kind == SEG_TIMES_UNKNOWN ||
        decoder->config.chip->family->deadline != NULL)
        return SEG_STARTUP_UNSEEN;
    return comes_from_nothing(decoder) || opens_with_set_up(decoder) ? SEG_STARTUP_INFERRED
                                                                     : SEG_STARTUP_UNSEEN;
}

bool
seg_startup_goes_on(const SegDecoder *decoder)
{
    if (!decoder->cut_short || !is_early(decoder, decoder->last_time))
        return false;
    /* In mid-run, a display that is switched off with a picture in it was most likely on. */
    return !decoder->startup.may_have_shown || decoder->audit.lit != 0 ||
           seg_startup_sign(decoder) != SEG_STARTUP_UNSEEN;
}

void
seg_startup_light(SegDecoder *decoder, SegTicks time)
{
    SegAudit *audit = &decoder->audit;
    const double dark_ns = ns_between(decoder, audit->darkened, time);

    if (decoder->startup.frames > 0 && audit->darkened >= decoder->startup.first_frame &&
        dark_ns < BURST_GAP_NS) {
        audit->dips++;
        audit->longest_dip_ns = MAX(audit->longest_dip_ns, dark_ns);
    }
}

/* Some drivers switch off while they write. One such time may have been the start-up alone. */
static bool
ends_in_dip(const SegDecoder *decoder)
{
    const SegAudit *audit = &decoder->audit;

    return audit->dips >= (decoder->cut_short ? 1U : 2U) &&
           ns_between(decoder, audit->darkened, decoder->last_time) <
               PERIOD_SPREAD * audit->longest_dip_ns;
}

/* Some chips stay dark after display-on until a separate command starts their oscillator. */
static bool
never_wakes(const SegDecoder *decoder)
{
    const SegChip *chip = decoder->config.chip;
    SegState fresh;

    if (decoder->audit.woke || !seg_chip_has_setting(chip, SEG_SET_SLEEP) ||
        seg_startup_sign(decoder) == SEG_STARTUP_UNSEEN)
        return false;
    seg_state_init_power_on(chip, &fresh);
    return fresh.setting[SEG_SET_SLEEP] != 0;
}

bool
seg_decoder_is_dark(const SegDecoder *decoder)
{
    const int lit = seg_state_lit(decoder->config.chip, &decoder->state, NULL);

    return lit == 0 || never_wakes(decoder) ||
           (lit != 1 && !decoder->audit.ever_on && seg_startup_sign(decoder) != SEG_STARTUP_UNSEEN);
}

static void
raise_never_on(SegDecoder *decoder, SegOmission omission)
{
    const SegTicks time = decoder->audit.first_write;
    const SegSeverity severity =
        omission == SEG_OMITS_PERHAPS ? SEG_SEVERITY_NOTE : SEG_SEVERITY_WARNING;

    seg_decoder_raise(decoder, &(SegEvent){SEG_RULE_NEVER_ON, severity, time, time, omission},
                      NULL);
}

void
seg_startup_finish(SegDecoder *decoder)
{
    const SegAudit *audit = &decoder->audit;
    const bool seen = seg_startup_sign(decoder) != SEG_STARTUP_UNSEEN;
    SegDark why = SEG_DARK_NOT;
    const int lit = seg_state_lit(decoder->config.chip, &decoder->state, &why);

    if (seg_startup_goes_on(decoder))
        return;
    if (audit->written && !audit->ever_on && seen)
        raise_never_on(decoder, SEG_OMITS_DISPLAY_ON);
    else if (audit->written && audit->ever_on && never_wakes(decoder))
        raise_never_on(decoder, SEG_OMITS_OSCILLATOR);
    else if (lit == 0 && (audit->ever_on || (audit->written && why != SEG_DARK_NO_SUPPLY)))
        seg_decoder_flag(decoder, SEG_RULE_DISPLAY_OFF, audit->darkened, audit->darkened,
                         (int32_t)why);
    else if (audit->written && !audit->ever_on && lit != 1)
        raise_never_on(decoder, SEG_OMITS_PERHAPS);
    if (why != SEG_DARK_NO_SUPPLY && ends_in_dip(decoder))
        seg_decoder_excuse(decoder, SEG_RULE_DISPLAY_OFF,
                           "the record ends too soon to tell, since the driver has switched off "
                           "that briefly before");
}
