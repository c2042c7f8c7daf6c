#include "src/capture/text/pump.h"

#include <inttypes.h>

#include "src/capture/busy.h"

void
seg_pump_damage_at(SegPump *pump, uint64_t line, const char *what)
{
    for (uint32_t i = 0; i < pump->reader.info.channel_count; i++) {
        if (pump->analog[i] != NULL)
            seg_analog_restart(pump->analog[i]);
    }
    seg_changes_hole(&pump->changes, SEG_GAP_DAMAGED, line, what);
}

void
seg_pump_damage(SegPump *pump, const char *what)
{
    seg_pump_damage_at(pump, seg_text_line_number(&pump->text),
                       seg_text_is_cut(&pump->text, pump->text.at) ? "the last line is cut short"
                                                                   : what);
}

void
seg_pump_at(SegPump *pump, SegTicks time)
{
    if (seg_changes_at(&pump->changes, time))
        return;
    if (seg_text_is_cut(&pump->text, pump->text.at))
        seg_pump_damage(pump, NULL);
    else
        seg_changes_backwards(&pump->changes, time, seg_text_line_number(&pump->text));
}

void
seg_pump_warn_undefined(SegPump *pump, unsigned channel)
{
    if (pump->warned_undefined || (pump->changes.watched >> channel & 1) == 0)
        return;

    g_autofree char *name = seg_printable(pump->reader.info.channels[channel].name);
    pump->warned_undefined = true;
    seg_reader_warn(&pump->reader,
                    "line %" PRIu64 ": %s becomes undefined (x). Such a channel is read as keeping "
                    "its last level",
                    seg_text_line_number(&pump->text), name);
}

static void
finish(SegPump *pump)
{
    pump->ended = true;
    if (pump->text.damage != NULL)
        seg_changes_cut(&pump->changes, pump->text.damage);
    else
        pump->ops->finish(pump);
    if (pump->changes.late)
        seg_reader_warn(&pump->reader, "the pipe stalled between changes of one timestamp; the "
                                       "later ones were placed one tick after it");
}

static bool
refill(SegPump *pump, GError **error)
{
    switch (seg_text_fill(&pump->text, error)) {
    case SEG_INPUT_DATA:
        pump->idle_count = 0;
        pump->starved = false;
        return true;
    case SEG_INPUT_IDLE:
        pump->idle_count++;
        if (seg_text_drained(&pump->text) && pump->ops->is_complete(pump))
            seg_changes_settle(&pump->changes);
        return true;
    case SEG_INPUT_FAILED:
        return false;
    default:
        finish(pump);
        return true;
    }
}

SegRead
seg_pump_read(SegReader *reader, SegBatch *batch, GError **error)
{
    SegPump *pump = (SegPump *)reader;

    if (!pump->ended && pump->starved && !refill(pump, error))
        return SEG_READ_FAILED;
    if (pump->ended)
        return seg_changes_drain(&pump->changes, batch);
    if (!pump->starved) {
        pump->ops->consume(pump);
        pump->starved = !seg_changes_due(&pump->changes);
    }
    seg_changes_take(&pump->changes, batch);
    return SEG_READ_BATCH;
}

void
seg_pump_watch(SegReader *reader, uint64_t channels)
{
    ((SegPump *)reader)->changes.watched = channels;
}

uint64_t
seg_pump_volts(SegPump *pump, unsigned channel, SegTicks time, double volts)
{
    if (!pump->surveying)
        return (uint64_t)seg_analog_level(pump->analog[channel], time, volts) << channel;
    seg_analog_survey(pump->analog[channel], time, volts, 1);
    return 0;
}

static bool
survey(SegPump *pump, GError **error)
{
    SegRead result = seg_text_mark(&pump->text, error) ? SEG_READ_BATCH : SEG_READ_FAILED;
    SegBatch batch;

    pump->surveying = true;
    while (result == SEG_READ_BATCH) {
        result = seg_pump_read(&pump->reader, &batch, error);
        seg_busy("finding the levels", seg_input_progress(pump->text.input));
    }
    pump->surveying = pump->starved = pump->ended = false;
    seg_changes_init(&pump->changes, pump->reader.info.channel_count);
    return result == SEG_READ_END && seg_text_return_to_mark(&pump->text, error);
}

bool
seg_pump_start(SegPump *pump, uint64_t analog, const SegSourceOptions *options, GError **error)
{
    const uint32_t count = pump->reader.info.channel_count;

    seg_changes_init(&pump->changes, count);
    pump->reader.ordered = true;
    if (analog == 0)
        return true;
    for (uint32_t i = 0; i < count; i++)
        pump->analog[i] = (analog >> i & 1) != 0 ? seg_analog_new() : NULL;
    if (!survey(pump, error))
        return false;
    for (uint32_t i = 0; i < count; i++) {
        if (pump->analog[i] != NULL &&
            !seg_analog_choose(pump->analog[i], &pump->reader, i, options, error))
            return false;
    }
    return true;
}

void
seg_pump_clear(SegPump *pump)
{
    for (size_t i = 0; i < SEG_CHANNEL_MAX; i++)
        seg_analog_free(pump->analog[i]);
    seg_text_clear(&pump->text);
    seg_reader_clear(&pump->reader);
}
