#include "src/capture/text/pump.h"

#include <inttypes.h>

void
seg_pump_damage(SegPump *pump, const char *what)
{
    seg_changes_hole(&pump->changes, SEG_GAP_DAMAGED, seg_text_line_number(&pump->text),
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
