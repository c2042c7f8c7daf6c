#include "src/analysis/diff/profile.h"

#include <string.h>

#include "src/analysis/diff/align.h"
#include "src/analysis/history/monitor.h"

#define START_UP_MAX 256
#define COMMANDS_MAX 4096
#define HEX_BYTES_MAX 8

struct SegProfiler {
    SegProfile *profile;
    SegReadings *readings;
    bool written;
    bool inside; /* the window */
    uint64_t last_display;
};

typedef struct {
    uint64_t key;
    uint32_t count;
} Counter;

bool
seg_setting_lasts(SegSetting setting)
{
    return setting != SEG_SET_POINTER && setting != SEG_SET_FIXED_ADDRESS &&
           setting != SEG_SET_READ_MODE && setting != SEG_SET_DEVICE &&
           setting != SEG_SET_INPUT_BANK;
}

/* Where readings are left out, a frame that writes RAM counts only for the settings that it
 * carries. */
static uint64_t
command_key(const SegProfile *profile, const SegFrameReport *report)
{
    uint64_t key = seg_frame_key(report);

    if (key == SEG_KEY_ASIDE || !profile->ignored.readings || !(report->effect.did & SEG_DID_WRITE))
        return key;
    key = SEG_DIGEST_SEED;
    for (uint32_t bits = report->effect.settings; bits != 0; bits &= bits - 1) {
        const SegSetting setting = (SegSetting)__builtin_ctz(bits);
        if (seg_setting_lasts(setting))
            key = seg_digest(seg_digest(key, setting), (uint16_t)report->after->setting[setting]);
    }
    return key;
}

static uint64_t
display_key(const SegChip *chip, const SegState *state)
{
    uint64_t key = seg_digest(SEG_DIGEST_SEED, (uint8_t)seg_state_lit(chip, state, NULL));

    for (uint32_t cell = 0; cell < state->ram.size; cell++)
        key = seg_digest(seg_digest(key, state->ram.cell[cell]), state->ram.known[cell]);
    return key;
}

uint32_t
seg_profile_count(const SegProfile *profile, const SegCommandSeen *command)
{
    const Counter *counter = g_hash_table_lookup(profile->commands, &command->key);

    return counter != NULL ? counter->count : 0;
}

static void
count_command(SegProfile *profile, uint64_t key)
{
    Counter *counter = g_hash_table_lookup(profile->commands, &key);

    if (counter != NULL)
        counter->count++;
    else if (g_hash_table_size(profile->commands) < COMMANDS_MAX)
        g_hash_table_add(profile->commands, g_memdup2(&(Counter){key, 1}, sizeof(Counter)));
}

static void
note_command(SegProfile *profile, const SegFrameReport *report, uint64_t key)
{
    const SegFrame *frame = report->frame;
    SegCommandSeen command = {key, frame->start};

    for (uint32_t i = 0; i < profile->start_up->len; i++) {
        if (g_array_index(profile->start_up, SegCommandSeen, i).key == command.key)
            return;
    }

    g_autoptr(GString) hex = g_string_new(NULL);
    g_autoptr(SegMeaning) meaning =
        seg_frame_describe(profile->config.chip, profile->config.address, frame, report->before);
    for (uint32_t i = 0; i < MIN(frame->count, HEX_BYTES_MAX); i++)
        g_string_append_printf(hex, i > 0 ? " %02X" : "%02X", frame->bytes[i].value);
    if (frame->count > HEX_BYTES_MAX)
        g_string_append(hex, " ...");
    command.bytes = g_string_chunk_insert(profile->strings, hex->str);
    command.meaning = g_string_chunk_insert(profile->strings, meaning->summary);
    g_array_append_val(profile->start_up, command);
}

static void
note_setting(SegValuesSeen *seen, int16_t value, SegTicks time)
{
    for (uint32_t i = 0; i < seen->count; i++) {
        if (seen->value[i] == value)
            return;
    }
    if (seen->count < SEG_VALUES_MAX && value != SEG_UNKNOWN) {
        seen->value[seen->count] = value;
        seen->time[seen->count++] = time;
    }
}

static void
note_settings(SegProfile *profile, uint32_t settings, const SegState *state, SegTicks time)
{
    for (SegSetting setting = 0; setting < SEG_SET_COUNT && settings >> setting != 0; setting++) {
        if (((settings >> setting) & 1U) && seg_setting_lasts(setting))
            note_setting(&profile->settings[setting], state->setting[setting], time);
    }
}

static bool
is_early(const SegProfile *profile, SegTicks time)
{
    return profile->config.has_judge_from && time < profile->config.judge_from;
}

/* The state that is carried into the window counts as set at its start. */
static void
enter_window(SegProfiler *profiler, const SegState *state)
{
    SegProfile *profile = profiler->profile;

    if (!profiler->inside && profile->config.has_judge_from) {
        note_settings(profile, UINT32_MAX, state, profile->config.judge_from);
        profile->history = profiler->last_display = display_key(profile->config.chip, state);
    }
    profiler->inside = true;
}

static void
note_frame(SegProfiler *profiler, const SegFrameReport *report)
{
    SegProfile *profile = profiler->profile;
    const SegChip *chip = profile->config.chip;
    const SegEffect *effect = &report->effect;
    const uint64_t key = command_key(profile, report);
    const uint64_t display = display_key(chip, report->after);

    enter_window(profiler, report->before);
    if (!profile->darkens && effect->settings != 0 &&
        seg_state_lit(chip, report->before, NULL) == 1 &&
        seg_state_lit(chip, report->after, NULL) == 0) {
        profile->darkens = true;
        profile->darkened = report->frame->start;
    }
    if (key != SEG_KEY_ASIDE)
        count_command(profile, key);
    if (key != SEG_KEY_ASIDE && !profile->started && profile->start_up->len < START_UP_MAX)
        note_command(profile, report, key);
    note_settings(profile, effect->settings, report->after, report->frame->start);
    if (display != profiler->last_display && (effect->did & (SEG_DID_WRITE | SEG_DID_SET)))
        profile->history = seg_digest(profile->history, display);
    profiler->last_display = display;
}

void
seg_profiler_frame(void *user, const SegFrameReport *report)
{
    SegProfiler *profiler = user;
    SegProfile *profile = profiler->profile;

    seg_readings_frame(profiler->readings, report);
    if (!is_early(profile, report->frame->start))
        note_frame(profiler, report);
    profiler->written = profiler->written || (report->effect.did & SEG_DID_WRITE);
    profile->started =
        profile->started ||
        (profiler->written && seg_state_lit(profile->config.chip, report->after, NULL) == 1);
}

void
seg_profiler_state(void *user, SegTicks time, const SegState *state)
{
    seg_readings_state(((SegProfiler *)user)->readings, time, state);
}

static bool
completes(const SegRam *earlier, const SegState *later)
{
    for (uint32_t cell = 0; cell < earlier->size; cell++) {
        if ((earlier->cell[cell] ^ later->ram.cell[cell]) & earlier->known[cell])
            return false;
    }
    return true;
}

static void
on_reading(void *user, const SegReading *reading)
{
    SegProfile *profile = user;
    GArray *readings = profile->readings;
    const SegChip *chip = profile->config.chip;
    SegReadingSeen seen = {display_key(chip, reading->state), reading->time};

    if (profile->ignored.readings && readings->len > 0)
        return;
    /* Of those before the window, only the one that still stands counts. */
    if (is_early(profile, reading->time))
        g_array_set_size(readings, 0);
    if (readings->len > 0 &&
        g_array_index(readings, SegReadingSeen, readings->len - 1).key == seen.key)
        return;
    seen.lit = (int8_t)seg_state_lit(chip, reading->state, NULL);

    g_autofree char *text = seg_board_text(profile->board, reading->state);
    /* How long the start-up pauses before its first write is no part of the meaning. */
    if (readings->len == 0 && strspn(text, "?") == strlen(text))
        return;
    /* Nor is where in a refresh the capture begins. */
    if (readings->len == 1 && completes(&profile->opening, reading->state) &&
        (g_array_index(readings, SegReadingSeen, 0).lit == SEG_UNKNOWN ||
         g_array_index(readings, SegReadingSeen, 0).lit == seen.lit))
        g_array_set_size(readings, 0);
    if (readings->len == 0)
        profile->opening = reading->state->ram;
    seen.text = g_string_chunk_insert_const(profile->strings, text);
    g_array_append_val(readings, seen);
}

SegProfiler *
seg_profiler_new(const SegDecoderConfig *config, const SegBoard *board)
{
    SegProfiler *profiler = g_new0(SegProfiler, 1);
    SegProfile *profile = g_new0(SegProfile, 1);

    profile->config = *config;
    profile->board = board;
    profile->start_up = g_array_new(FALSE, FALSE, sizeof(SegCommandSeen));
    profile->readings = g_array_new(FALSE, FALSE, sizeof(SegReadingSeen));
    profile->commands = g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, NULL);
    profile->strings = g_string_chunk_new(16384);
    profiler->profile = profile;
    profiler->readings = seg_readings_new(&profile->config, false, on_reading, profile);
    return profiler;
}

void
seg_profiler_free(SegProfiler *profiler)
{
    if (profiler == NULL)
        return;
    seg_readings_free(profiler->readings);
    seg_profile_free(profiler->profile);
    g_free(profiler);
}

SegProfile *
seg_profiler_finish(SegProfiler *profiler, const SegDecoder *decoder)
{
    SegProfile *profile = profiler->profile;

    seg_readings_finish(profiler->readings);
    enter_window(profiler, seg_decoder_state(decoder));
    profile->config = *seg_decoder_config(decoder);
    profile->state = *seg_decoder_state(decoder);
    profile->findings = seg_decoder_findings(decoder);
    profile->limits = seg_decoder_limits(decoder);
    seg_decoder_totals(decoder, &profile->totals);
    return g_steal_pointer(&profiler->profile);
}

SegProfile *
seg_profile_new(SegSession *session, const SegIgnored *ignored, GError **error)
{
    g_autoptr(SegProfiler) profiler =
        seg_profiler_new(seg_session_config(session), seg_session_board(session));
    const SegMonitorOptions options = {
        .sink = {.frame = seg_profiler_frame, .state = seg_profiler_state, .user = profiler}};

    profiler->profile->ignored = *ignored;
    profiler->profile->guessed = seg_session_is_guess(session);
    g_autoptr(SegMonitor) monitor = seg_monitor_session(session, &options, error);
    return monitor != NULL ? seg_profiler_finish(profiler, seg_monitor_decoder(monitor)) : NULL;
}

void
seg_profile_free(SegProfile *profile)
{
    if (profile == NULL)
        return;
    if (profile->findings != NULL) {
        g_array_unref(profile->findings);
        g_array_unref(profile->limits);
    }
    g_array_unref(profile->start_up);
    g_array_unref(profile->readings);
    g_hash_table_unref(profile->commands);
    g_string_chunk_free(profile->strings);
    g_free(profile);
}
