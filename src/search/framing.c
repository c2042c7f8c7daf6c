#include "src/search/framing.h"

#include "decoders/bus/framer.h"

typedef struct {
    SegFraming *framing;
    SegFramer framer;
    SegTicks alive;
} Recorder;

static SegFraming *
framing_new(const SegBus *bus)
{
    SegFraming *framing = g_new0(SegFraming, 1);

    framing->bus = *bus;
    framing->frames = g_array_new(FALSE, FALSE, sizeof(SegFrame));
    framing->bytes[0] = g_array_sized_new(FALSE, FALSE, sizeof(SegByte), 64);
    return framing;
}

void
seg_framing_free(SegFraming *framing)
{
    if (framing == NULL)
        return;
    g_array_unref(framing->frames);
    g_array_unref(framing->bytes[0]);
    g_array_unref(framing->bytes[1]);
    g_free(framing);
}

static void
add_frame(SegFraming *framing, const SegFrame *frame)
{
    if (frame->count == 0) {
        /* Whatever comes before the first whole frame is the pins being set up. */
        framing->fragments += frame->spare_bits > 0 && framing->whole > 0 && !frame->unselected;
        if (frame->spare_bits == 7)
            g_array_append_vals(framing->frames, frame, 1);
        return;
    }
    g_array_append_vals(framing->frames, frame, 1);
    g_array_append_vals(framing->bytes[0], frame->bytes, frame->count);
    framing->whole++;
    framing->lone += frame->count == 1 && frame->spare_bits == 0;
    framing->ragged += frame->spare_bits > 0;
    if (frame->bytes[0].ack == SEG_ACK_LOW)
        framing->answered[frame->bytes[0].value]++;
    else if (frame->bytes[0].ack != SEG_ACK_NONE)
        framing->unanswered[frame->bytes[0].value]++;
}

static SegFraming *
finish(SegFraming *framing)
{
    framing->bytes[1] = g_array_copy(framing->bytes[0]);
    for (uint32_t i = 0; i < framing->bytes[1]->len; i++) {
        SegByte *byte = &g_array_index(framing->bytes[1], SegByte, i);
        byte->value = seg_reverse_bits(byte->value);
    }
    for (uint32_t first = 0; first < 256; first++) {
        if (framing->unanswered[first] > 0 && framing->answered[first] == 0) {
            framing->unanswered_kinds++;
            framing->unanswered_frames += framing->unanswered[first];
        }
    }
    return framing;
}

static SegClaim
on_first_byte(void *user, uint8_t byte)
{
    const Recorder *recorder = user;

    return (SegClaim){.reads = recorder->framing->bus.ninth != SEG_NINTH_NONE && (byte & 1)};
}

static void
on_frame(void *user, const SegFrame *frame)
{
    const Recorder *recorder = user;

    if (!frame->headless && frame->start <= recorder->alive &&
        !(frame->unselected && frame->ending != SEG_END_STOP))
        add_frame(recorder->framing, frame);
}

static void
on_event(void *user, const SegEvent *event)
{
}

static void
on_edges(void *user, const SegEdge *edges, size_t count)
{
    seg_framer_push(&((Recorder *)user)->framer, edges, count);
}

static SegFraming *
record(const SegView *view, const SegChip *like, const SegBus *bus)
{
    const SegEdge *edges = (const SegEdge *)view->strand->edges->data;
    const SegTicks last = edges[view->edge_count - 1].time;
    const SegBatch batch = {edges, view->edge_count, last + view->mends.pause + 1};
    SegChip chip = *like;
    SegDecoderConfig config = {&chip, seg_pins_none(), .timebase = {1, 1, SEG_TIMES_UNKNOWN}};
    Recorder recorder = {framing_new(bus), .alive = view->strand->alive};
    const SegFramerHooks hooks = {
        .claim = on_first_byte, .frame = on_frame, .event = on_event, .user = &recorder};
    SegMender mender;

    chip.bus = *bus;
    for (uint32_t role = 0; role < view->lines; role++)
        config.pins.channel[role] = (int8_t)role;
    seg_framer_init(&recorder.framer, &config);
    seg_framer_set_hooks(&recorder.framer, &hooks);
    seg_mender_init(&mender, &view->mends, &chip, &config.pins);
    if (seg_mends_touch_edges(&view->mends))
        seg_mender_push(&mender, &batch, on_edges, &recorder);
    else
        on_edges(&recorder, edges, view->edge_count);
    seg_framer_cut(&recorder.framer);
    seg_framer_clear(&recorder.framer);
    return finish(recorder.framing);
}

void
seg_view_init(SegView *view, const SegStrand *strand, uint32_t lines, const SegMends *mends,
              uint32_t edges_max)
{
    *view = (SegView){strand, lines, MIN(strand->edges->len, edges_max), *mends,
                      g_ptr_array_new_with_free_func((GDestroyNotify)seg_framing_free)};
}

void
seg_view_clear(SegView *view)
{
    g_ptr_array_unref(view->framings);
}

static bool
frames_alike(const SegBus *a, const SegBus *b)
{
    return a->kind == b->kind && a->ninth == b->ninth && a->strobe_high == b->strobe_high &&
           a->ack_ends_early == b->ack_ends_early && a->counts_bits == b->counts_bits &&
           a->free_running == b->free_running;
}

const SegFraming *
seg_view_frame(SegView *view, const SegChip *chip, SegNinth ninth)
{
    SegBus bus = chip->bus;

    bus.lsb_first = false;
    bus.ninth = ninth;
    for (uint32_t i = 0; i < view->framings->len; i++) {
        const SegFraming *framing = view->framings->pdata[i];
        if (frames_alike(&framing->bus, &bus))
            return framing;
    }
    g_ptr_array_add(view->framings, record(view, chip, &bus));
    return view->framings->pdata[view->framings->len - 1];
}

static SegByte
recount_byte(const SegFrame *frame, uint32_t first, const SegMiscount *miscount, bool ninth)
{
    const int32_t offset = miscount->at_start ? (int32_t)miscount->bits - 8 : 0;
    SegByte byte =
        first / 8 < frame->count ? frame->bytes[first / 8] : (SegByte){frame->start, frame->end};

    for (int32_t bit = offset; bit < offset + 8; bit++) {
        const bool sent = bit >= 0 && bit < (int32_t)miscount->bits;
        byte.value = (uint8_t)(byte.value << 1 | (sent ? seg_frame_bit(frame, first + (uint32_t)bit)
                                                       : miscount->fill));
    }
    if (ninth)
        byte.ack = seg_frame_bit(frame, first + miscount->bits) ? SEG_ACK_HIGH : SEG_ACK_LOW;
    return byte;
}

/* After short bytes, the clock that prepares a STOP can complete a whole one. */
static uint32_t
bits_sent(const SegFraming *framing, const SegFrame *frame, uint32_t group)
{
    const uint32_t bits = seg_frame_bit_count(frame) + frame->extra_clock;

    return bits - (framing->bus.kind->has_conditions && frame->spare_bits == 0 && group < 8 &&
                   bits % group == 1);
}

SegFraming *
seg_framing_recount(const SegFraming *framing, const SegMiscount *miscount, bool ninth)
{
    const uint32_t group = miscount->bits + ninth;
    const SegByte *bytes = (const SegByte *)framing->bytes[0]->data;
    g_autoptr(GArray) meant = g_array_new(FALSE, FALSE, sizeof(SegByte));
    const uint32_t count = framing->frames->len;
    uint32_t agreeing = 0;
    uint32_t telling = 0;

    for (uint32_t i = 0; i < count; i++) {
        const SegFrame *frame = &g_array_index(framing->frames, SegFrame, i);
        const uint32_t bits = bits_sent(framing, frame, group);
        agreeing += bits % group == 0;
        telling += bits % group == 0 && bits % (8 + ninth) != 0;
    }
    if (telling < 2 || telling * 2 < agreeing || agreeing * 5 < count * 4)
        return NULL;

    SegFraming *result = framing_new(&framing->bus);
    for (uint32_t i = 0; i < count; i++) {
        SegFrame frame = g_array_index(framing->frames, SegFrame, i);

        frame.bytes = bytes;
        bytes += frame.count;
        frame.spare_bits += frame.extra_clock;
        g_array_set_size(meant, seg_frame_bit_count(&frame) / group);
        for (uint32_t index = 0; index < meant->len; index++)
            g_array_index(meant, SegByte, index) =
                recount_byte(&frame, index * group, miscount, ninth);
        add_frame(result, &(SegFrame){frame.start, frame.end, (const SegByte *)meant->data,
                                      meant->len, .ending = frame.ending});
    }
    return finish(result);
}

uint32_t
seg_framing_most_ignored(const SegFraming *framing)
{
    uint32_t most = 0;
    uint32_t count = 0;

    for (uint32_t first = 0; first < 256; first++) {
        if (framing->answered[first] == 0 && framing->unanswered[first] > count) {
            most = first;
            count = framing->unanswered[first];
        }
    }
    return most;
}
