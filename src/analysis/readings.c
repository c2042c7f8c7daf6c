/*
 * The state at the end of each refresh is a candidate. It is held until the next refresh shows
 * whether it was a reading, or only a step towards one, such as a clear before a write.
 */
#include "src/analysis/readings.h"

#include <math.h>

#include "src/analysis/refresh.h"

#define SETUP_FRAMES_MAX 3 /* frames between two updates that may be part of the refresh */
#define FLICKER_RATIO 4    /* a flicker is this much shorter than the wait before it */
#define STALL_RESTS 8      /* a frame that stays open and silent this long lacks its STOP */
#define SILENT_BATCHES 3   /* a stream with nothing to say gives ten of these a second */
#define DOT_BIT 0x80

typedef struct {
    SegTicks time;
    SegState state;
    SegRam patterns;
    int lit;
    SegCells written;
    SegCells altered;
    SegCells early;    /* written before the refresh changed anything */
    bool was_calm;     /* a whole round of writes had changed nothing until then */
    bool wipes;        /* all that it wrote is blank */
    uint32_t settings; /* those that it changed */
    double idle_before;
    double stood;
    SegPatience patience;
} Candidate;

typedef struct {
    SegTicks time;
    uint64_t keys;
} KeyChange;

struct SegReadings {
    const SegChip *chip;
    bool every_state;
    SegReadingFunc func;
    void *user;
    SegRefreshes *refreshes;

    SegState shown; /* what was last reported */
    bool holding;
    Candidate held;
    uint32_t calm_writes; /* in a row that changed nothing */

    uint64_t keys_read;
    uint64_t keys_shown;
    GArray *key_changes; /* of KeyChange; they wait for the readings before them */

    bool updated;
    SegTicks last_update;
    double setup_time; /* taken by other frames since then */
    uint32_t setup_frames;
    SegTicks last_edge;
    bool advanced;
    SegTicks now;
    uint32_t silent_batches;
};

/* ---- Reporting ---- */

static void
report_keys(SegReadings *readings, SegTicks before)
{
    uint32_t count = 0;

    for (; count < readings->key_changes->len; count++) {
        const KeyChange *change = &g_array_index(readings->key_changes, KeyChange, count);
        if (change->time >= before)
            break;
        readings->shown.keys = change->keys;
        readings->shown.keys_known = true;
        const SegReading reading = {change->time, &readings->shown,
                                    change->keys & ~readings->keys_shown,
                                    readings->keys_shown & ~change->keys};
        readings->keys_shown = change->keys;
        readings->func(readings->user, &reading);
    }
    if (count > 0)
        g_array_remove_range(readings->key_changes, 0, count);
}

static void
report_due_keys(SegReadings *readings)
{
    SegTicks before = INT64_MAX;

    if (readings->key_changes->len == 0)
        return;
    if (readings->holding)
        before = readings->held.time;
    else
        seg_refreshes_pending(readings->refreshes, &before);
    report_keys(readings, before);
}

static void
report_state(SegReadings *readings, SegTicks time, const SegState *state)
{
    SegUpdate update;
    update.written = (SegCells){0};
    seg_update_compare(readings->chip, &readings->shown, state, &update);
    if (!update.changes)
        return;

    report_keys(readings, time);
    readings->shown = *state;
    const SegReading reading = {time, &readings->shown, 0, 0};
    readings->func(readings->user, &reading);
}

static void
release(SegReadings *readings)
{
    if (readings->holding)
        report_state(readings, readings->held.time, &readings->held.state);
    readings->holding = false;
}

/* ---- Readings, and steps towards them ---- */

/* The digits were written first, and a dot or colon straight afterwards. */
static bool
adds_dots(const Candidate *held, const Candidate *next)
{
    if (next->lit != held->lit || seg_cells_first(&next->altered) < 0 ||
        seg_cells_within(&held->written, &next->written))
        return false;
    for (uint32_t i = 0; i < MIN(held->patterns.size, next->patterns.size); i++) {
        const uint8_t before = held->patterns.cell[i];
        if (next->patterns.cell[i] != before && next->patterns.cell[i] != (before | DOT_BIT))
            return false;
    }
    return true;
}

/* The value changed while a timer was part-way round the digits; the next round did the rest. */
static bool
completes_round(const Candidate *held, const Candidate *next)
{
    return held->was_calm && next->settings == 0 && seg_cells_within(&next->altered, &held->early);
}

/* The same RAM is then switched on, or given the settings that go with it. */
static bool
completes_settings(const Candidate *held, const Candidate *next)
{
    if (seg_cells_first(&next->altered) >= 0)
        return false;
    if (next->lit != held->lit)
        return next->lit == 1;
    return (next->settings & held->settings) == 0;
}

static bool
is_step_towards(const Candidate *held, const Candidate *next)
{
    const bool brief = held->stood < held->patience.pause;
    const bool flicker = brief || (held->stood < held->patience.glimpse &&
                                   held->stood * FLICKER_RATIO < held->idle_before);

    if (flicker && (held->wipes || completes_settings(held, next)))
        return true;
    return brief && (seg_ram_knows_more(&next->patterns, &held->patterns) ||
                     adds_dots(held, next) || completes_round(held, next));
}

/* False if the refresh changed nothing. */
static bool
make_candidate(SegReadings *readings, const SegRefresh *refresh, Candidate *candidate)
{
    const SegUpdate *last_change = NULL;
    SegCells written = {0}, altered = {0}, early = {0}, lit = {0};
    uint32_t settings = 0;
    uint32_t writes = 0;
    uint32_t calm_before = 0;

    for (uint32_t i = 0; i < refresh->count; i++) {
        const SegUpdate *update = &refresh->updates[i];
        if (update->changes && last_change == NULL) {
            early = written;
            calm_before = readings->calm_writes;
        }
        if (update->changes)
            last_change = update;
        readings->calm_writes = update->changes ? 0 : MIN(readings->calm_writes + 1, SEG_RAM_MAX);
        writes += seg_cells_first(&update->written) >= 0;
        seg_cells_add(&written, &update->written);
        seg_cells_add(&altered, &update->altered);
        seg_cells_add(&lit, &update->lit);
        settings |= update->settings;
    }
    if (last_change == NULL)
        return false;

    *candidate = (Candidate){
        .time = last_change->end,
        .state = last_change->state,
        .lit = seg_state_lit(readings->chip, &last_change->state, NULL),
        .written = written,
        .altered = altered,
        .early = early,
        .was_calm = calm_before >= writes,
        .wipes = writes > 0 && seg_cells_first(&lit) < 0,
        .settings = settings,
        .idle_before = refresh->updates[0].idle,
        .stood = refresh->idle_after,
        .patience = refresh->patience,
    };
    seg_state_patterns(readings->chip, &candidate->state, &candidate->patterns);
    return true;
}

static void
take_refresh(void *user, const SegRefresh *refresh)
{
    SegReadings *readings = user;
    Candidate *held = &readings->held;
    Candidate next;

    if (make_candidate(readings, refresh, &next)) {
        if (readings->holding && !is_step_towards(held, &next))
            release(readings);
        *held = next;
        readings->holding = true;
    } else if (readings->holding) {
        held->stood += (double)refresh->updates[refresh->count - 1].end -
                       (double)refresh->updates[0].start + refresh->idle_after;
        /* Written again and the same: only a blank or unlit display can still be a prelude. */
        if (!held->wipes && held->lit != 0)
            release(readings);
    }
    if (readings->holding && held->stood >= held->patience.glimpse)
        release(readings);
}

/* ---- Input ---- */

SegReadings *
seg_readings_new(const SegDecoderConfig *config, bool every_state, SegReadingFunc func, void *user)
{
    SegReadings *readings = g_new0(SegReadings, 1);

    readings->chip = config->chip;
    readings->every_state = every_state;
    readings->func = func;
    readings->user = user;
    readings->refreshes = seg_refreshes_new(&config->timebase, take_refresh, readings);
    readings->key_changes = g_array_new(false, false, sizeof(KeyChange));
    if (config->from_power_on)
        seg_state_init_power_on(config->chip, &readings->shown);
    else
        seg_state_init_unknown(config->chip, &readings->shown);
    return readings;
}

void
seg_readings_free(SegReadings *readings)
{
    if (readings == NULL)
        return;
    seg_refreshes_free(readings->refreshes);
    g_array_unref(readings->key_changes);
    g_free(readings);
}

static double
idle_at(const SegReadings *readings, SegTicks time)
{
    if (!readings->updated)
        return INFINITY;
    return MAX(0, (double)time - (double)readings->last_update - readings->setup_time);
}

static void
settle(SegReadings *readings, SegTicks time, const SegState *state)
{
    seg_refreshes_idle(readings->refreshes, INFINITY);
    report_state(readings, time, state);
    report_due_keys(readings);
}

static void
take_other_frame(SegReadings *readings, const SegFrame *frame, double byte_time)
{
    if (readings->setup_frames < SETUP_FRAMES_MAX && frame->count > 0) {
        readings->setup_frames++;
        readings->setup_time += byte_time * frame->count;
    }
    seg_refreshes_idle(readings->refreshes, idle_at(readings, frame->start));
}

void
seg_readings_update(SegReadings *readings, const SegFrameReport *report, SegUpdate *update)
{
    if (readings->every_state) {
        if (update->changes)
            report_state(readings, update->end, report->after);
    } else if (update->changes || seg_cells_first(&update->written) >= 0) {
        update->idle = idle_at(readings, update->start);
        if (update->changes)
            update->state = *report->after;
        seg_refreshes_add(readings->refreshes, update);
        readings->updated = true;
        readings->last_update = update->end;
        readings->setup_time = 0;
        readings->setup_frames = 0;
    } else {
        take_other_frame(readings, report->frame, update->byte_time);
    }

    if (report->after->keys_known && report->after->keys != readings->keys_read) {
        const KeyChange change = {update->end, report->after->keys};
        readings->keys_read = change.keys;
        g_array_append_val(readings->key_changes, change);
    }
    report_due_keys(readings);
}

void
seg_readings_frame(void *user, const SegFrameReport *report)
{
    SegReadings *readings = user;
    SegUpdate update;

    seg_update_from_frame(readings->chip, report, &update);
    seg_readings_update(readings, report, &update);
}

const SegState *
seg_readings_shown(const SegReadings *readings)
{
    return &readings->shown;
}

bool
seg_readings_pending(const SegReadings *readings)
{
    SegTicks time = 0;

    return readings->holding || seg_refreshes_pending(readings->refreshes, &time);
}

void
seg_readings_wait(SegReadings *readings, SegTicks now)
{
    seg_refreshes_idle(readings->refreshes, idle_at(readings, now));
    report_due_keys(readings);
}

void
seg_readings_state(void *user, SegTicks time, const SegState *state)
{
    settle(user, time, state);
}

void
seg_readings_advance(SegReadings *readings, const SegDecoder *decoder, const SegBatch *batch)
{
    SegTicks quiet_until = batch->until;
    const bool open = seg_decoder_open_frame(decoder, &quiet_until);

    if (batch->count > 0)
        readings->last_edge = batch->edges[batch->count - 1].time;
    const bool silent = batch->count == 0 && batch->until == readings->now;
    readings->silent_batches = silent ? MIN(readings->silent_batches + 1, SILENT_BATCHES) : 0;
    readings->now = batch->until;
    readings->advanced = true;
    seg_refreshes_idle(readings->refreshes, idle_at(readings, open ? quiet_until : batch->until));
    /* A piped VCD has no way to say that time passes. It may also just be late, in mid-refresh. */
    if (!open && readings->silent_batches == SILENT_BATCHES &&
        !seg_refreshes_midway(readings->refreshes))
        seg_refreshes_idle(readings->refreshes, INFINITY);
    report_due_keys(readings);

    const double silence = (double)batch->until - (double)readings->last_edge;
    if (open && batch->count == 0 &&
        silence > STALL_RESTS * seg_refreshes_patience(readings->refreshes).rest) {
        SegState state;
        seg_decoder_peek(decoder, &state);
        settle(readings, readings->last_edge, &state);
    }
}

void
seg_readings_finish(SegReadings *readings)
{
    seg_refreshes_end(readings->refreshes,
                      readings->advanced ? idle_at(readings, readings->now) : INFINITY);
    release(readings);
    report_due_keys(readings);
}
