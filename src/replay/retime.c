#include "src/replay/retime.h"

#include <inttypes.h>

/* The chip takes nothing of a frame until its end. */
static bool
waits_for_end(const SegBus *bus)
{
    return bus->free_running || (!bus->kind->selects && !bus->kind->has_conditions);
}

static bool
is_worth_sending(SegRetimer *self, const SegFrameReport *report)
{
    const SegFrame *frame = report->frame;
    const bool took_effect = (report->effect.did & (SEG_DID_WRITE | SEG_DID_SET)) != 0;

    if (frame->start < self->pass->from || (frame->count == 0 && !took_effect))
        return false;
    /* Bits that were never latched would be, if they were sent as a frame of their own. */
    if (frame->unselected || (frame->ending == SEG_END_CUT && !took_effect &&
                              waits_for_end(&self->pass->config->chip->bus)))
        return false;
    /* Without its beginning, a frame's data would be taken for commands, unless the chip latches.
     */
    if (frame->headless && !took_effect) {
        self->headless++;
        return false;
    }
    return true;
}

static SegClose
close_of(const SegChip *chip, const SegFrame *frame)
{
    if (frame->ending == SEG_END_SPLIT)
        return SEG_CLOSE_NOT;
    return frame->ending == SEG_END_RESTART && chip->bus.kind->has_conditions ? SEG_CLOSE_RESTART
                                                                              : SEG_CLOSE_STOP;
}

/* The transfer points into `self->bytes`. */
static SegTransfer
transfer_of(SegRetimer *self, const SegFrameReport *report)
{
    const SegFrame *frame = report->frame;
    const bool foreign = (report->effect.did & SEG_DID_FOREIGN) != 0;
    const uint8_t spare = (uint8_t)(frame->spare_value << (8 - frame->spare_bits));
    uint32_t written = 0;

    g_byte_array_set_size(self->bytes, 0);
    for (uint32_t i = 0; i < frame->count; i++) {
        g_byte_array_append(self->bytes, &frame->bytes[i].value, 1);
        written += written == i && !frame->bytes[i].from_chip;
    }
    g_byte_array_append(self->bytes, &spare, 1);

    /* An unfinished byte is the controller's fault, not its timing's, so it stays. */
    const bool keeps_spare =
        written == frame->count &&
        (frame->ending != SEG_END_CUT || waits_for_end(&self->pass->config->chip->bus));
    return (SegTransfer){.bytes = self->bytes->data,
                         .bits = written * 8 + (keeps_spare ? frame->spare_bits : 0),
                         .reply = self->bytes->data + written,
                         .reply_bytes = frame->count - written,
                         .close = close_of(self->pass->config->chip, frame),
                         .continued = self->split,
                         .foreign = foreign,
                         .unanswered =
                             foreign && frame->count > 0 && frame->bytes[0].ack == SEG_ACK_HIGH};
}

static bool
wait_for_frame(SegRetimer *self, const SegFrame *frame)
{
    const SegPace *pace = &seg_target_config(self->pass->target)->pace;
    const int64_t gap_ns =
        self->schedule.begun ? seg_pass_ns(self->pass, self->last_end, frame->start) : 0;

    /* Some drivers idle with the strobe low, so it is the first bit that says when a frame came. */
    return seg_pass_wait_for(self->pass, &self->schedule,
                             frame->count > 0 ? frame->bytes[0].start : frame->start,
                             gap_ns - pace->rest * pace->tick_ns);
}

void
seg_retimer_frame(void *user, const SegFrameReport *report)
{
    SegRetimer *self = user;
    SegPass *pass = self->pass;
    const SegFrame *frame = report->frame;

    if (!self->split && (frame->start > pass->until || seg_target_stopped(pass->target)))
        pass->done = true;
    if (seg_pass_is_over(pass))
        return;
    if (!self->split)
        self->playing = is_worth_sending(self, report) && wait_for_frame(self, frame);
    if (self->playing) {
        const SegTransfer transfer = transfer_of(self, report);
        seg_target_send(pass->target, &transfer, &pass->error);
        self->last_end = frame->end;
    }
    self->split = frame->ending == SEG_END_SPLIT;
}

void
seg_retimer_finish(void *user)
{
    SegRetimer *self = user;

    if (self->headless > 0 && self->pass->warn != NULL) {
        g_autofree char *line =
            g_strdup_printf("left out %" PRIu64 " frame%s whose beginning is not in the capture",
                            self->headless, self->headless == 1 ? "" : "s");
        self->pass->warn(line);
    }
    if (seg_target_close_frame(self->pass->target, &self->pass->error))
        seg_pass_wait_out(self->pass, &self->schedule);
}

void
seg_play_retimed(SegPass *pass)
{
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    SegRetimer self = {.pass = pass, .bytes = bytes};

    seg_pass_run(pass, &(SegPlayer){.sink = {.frame = seg_retimer_frame, .user = &self},
                                    .finish = seg_retimer_finish});
}
