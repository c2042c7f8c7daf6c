/* Seeded properties of the decoder: how the edges are handed to it never changes the result. */
#include "decoders/decoder.h"

#define CLK 1U
#define DIO 2U
#define STB 4U

typedef struct {
    GArray *edges;
    GRand *rand;
    SegEdge last;
} Sketch;

/* Now and then an edge comes far too soon, or in the same sample as the one before. */
static void
put(Sketch *sketch, uint64_t line, bool level)
{
    const int luck = g_rand_int_range(sketch->rand, 0, 400);

    sketch->last.levels = level ? sketch->last.levels | line : sketch->last.levels & ~line;
    if (luck == 0) {
        g_array_index(sketch->edges, SegEdge, sketch->edges->len - 1) = sketch->last;
        return;
    }
    sketch->last.time += luck < 6 ? luck : g_rand_int_range(sketch->rand, 500, 520);
    g_array_append_val(sketch->edges, sketch->last);
}

static void
put_bit(Sketch *sketch, bool level)
{
    put(sketch, CLK, false);
    if (level != ((sketch->last.levels & DIO) != 0))
        put(sketch, DIO, level);
    put(sketch, CLK, true);
}

static void
put_message(Sketch *sketch, const SegBus *bus, const SegMessage *message)
{
    const bool strobed = bus->kind->lines == 3;
    const int cut = g_rand_int_range(sketch->rand, 0, 8) == 0 ? 3 : 0;

    for (int bit = 0; bit < message->bits + 8 * message->read_bytes - cut; bit++) {
        if (bit == 8 * bus->kind->address_bytes)
            put(sketch, strobed ? STB : DIO, bus->strobe_high);
        put_bit(sketch, (message->bytes[bit / 8] >> (bus->lsb_first ? bit % 8 : 7 - bit % 8)) & 1);
        if (bit % 8 == 7 && bus->ninth != SEG_NINTH_NONE)
            put_bit(sketch, g_rand_int_range(sketch->rand, 0, 20) == 0);
    }
    if (!strobed)
        put_bit(sketch, false);
    put(sketch, strobed ? STB : DIO, !bus->strobe_high);
}

static GArray *
rough_traffic(const SegChip *chip, uint32_t seed)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(seed);
    g_autoptr(GArray) messages = g_array_new(FALSE, FALSE, sizeof(SegMessage));
    Sketch sketch = {g_array_new(FALSE, FALSE, sizeof(SegEdge)),
                     rand,
                     {0, CLK | DIO | (chip->bus.strobe_high ? 0 : STB)}};
    SegWish wish = {.ram.size = chip->ram_cells};

    g_array_append_val(sketch.edges, sketch.last);
    for (int step = 0; step < 24; step++) {
        wish.on = g_rand_boolean(rand);
        for (int cell = 0; cell < chip->ram_cells; cell++)
            wish.ram.cell[cell] = (uint8_t)g_rand_int_range(rand, 0, 1 << chip->cell_bits);
        seg_chip_encode(chip, (SegStep)(step % 4), &wish, messages);
    }
    for (guint i = 0; i < messages->len; i++)
        put_message(&sketch, &chip->bus, &g_array_index(messages, SegMessage, i));
    return sketch.edges;
}

static void
log_frame(void *log, const SegFrameReport *report)
{
    const SegFrame *frame = report->frame;

    g_string_append_printf(log, "\n%" G_GINT64_FORMAT "-%" G_GINT64_FORMAT " %d+%d:", frame->start,
                           frame->end, frame->ending, frame->spare_bits);
    for (uint32_t i = 0; i < frame->count; i++)
        g_string_append_printf(log, " %02x/%d", frame->bytes[i].value, frame->bytes[i].ack);
    for (uint32_t cell = 0; cell < report->after->ram.size; cell++)
        g_string_append_printf(log, "%02x", report->after->ram.cell[cell]);
}

static void
log_event(void *log, const SegEvent *event)
{
    g_string_append_printf(log, " %s@%" G_GINT64_FORMAT, seg_rule_info(event->rule)->id,
                           event->start);
}

static void
ignore_mark(void *log, const SegMark *mark)
{
}

typedef enum { PLAINLY, WITH_MARKS, THROUGH_COPIES } Manner;

static char *
transcript(const SegChip *chip, const GArray *edges, guint batch_size, Manner manner)
{
    GString *log = g_string_new(NULL);
    const SegSink sink = {.frame = log_frame,
                          .event = log_event,
                          .mark = manner == WITH_MARKS ? ignore_mark : NULL,
                          .user = log};
    SegDecoderConfig config = {
        .chip = chip,
        .pins = seg_pins_none(),
        .timebase = seg_timebase_from_rate(1e8),
    };

    for (uint32_t role = 0; role < seg_line_count(chip); role++)
        config.pins.channel[role] = (int8_t)role;

    g_autoptr(SegDecoder) decoder = seg_decoder_new(&config, &sink);

    for (guint first = 0; first < edges->len; first += batch_size) {
        SegBatch batch = {&g_array_index(edges, SegEdge, first),
                          MIN(batch_size, edges->len - first)};
        batch.until = batch.edges[batch.count - 1].time;
        seg_decoder_push(decoder, &batch);
        if (manner == THROUGH_COPIES) {
            SegDecoder *copy = seg_decoder_copy(decoder, &sink);
            seg_decoder_free(decoder);
            decoder = copy;
        }
    }
    seg_decoder_finish(decoder);

    g_autoptr(GArray) limits = seg_decoder_limits(decoder);
    for (guint i = 0; i < limits->len; i++) {
        const SegLimitResult *limit = &g_array_index(limits, SegLimitResult, i);
        g_string_append_printf(log, "\n%d %g %" G_GUINT64_FORMAT, limit->verdict, limit->worst_ns,
                               limit->violations);
    }
    return g_string_free(log, FALSE);
}

static void
test_same_result(gconstpointer data)
{
    static const struct {
        guint batch_size;
        Manner manner;
    } ways[] = {
        {1, PLAINLY}, {2, PLAINLY}, {7, PLAINLY}, {G_MAXINT, WITH_MARKS}, {53, THROUGH_COPIES}};
    const SegChip *chip = data;

    for (uint32_t seed = 1; seed <= 4; seed++) {
        g_autoptr(GArray) edges = rough_traffic(chip, seed);
        g_autofree char *whole = transcript(chip, edges, G_MAXINT, PLAINLY);

        g_assert_nonnull(g_strstr_len(whole, -1, "/"));
        for (size_t way = 0; way < G_N_ELEMENTS(ways); way++) {
            g_autofree char *split =
                transcript(chip, edges, ways[way].batch_size, ways[way].manner);
            g_assert_cmpstr(split, ==, whole);
        }
    }
}

int
main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (size_t i = 0; i < seg_chip_count(); i++) {
        g_autofree char *path = g_strconcat("/decoder/any-batch-size/", seg_chip_at(i)->id, NULL);
        if (seg_chip_at(i)->ram_cells > 0)
            g_test_add_data_func(path, seg_chip_at(i), test_same_result);
    }
    return g_test_run();
}
