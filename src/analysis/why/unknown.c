/* Some faults hide the chip from detection. Each kind of chip is then tried in turn. */
#include <string.h>

#include "src/analysis/bus_scan.h"
#include "src/analysis/diagnosis.h"

#define SAMPLE_EDGES 100000

/* A data line that is taken for the clock looks lopsided too. */
static bool
clock_is_busiest(const SegSession *session)
{
    uint64_t clock = 0;
    uint64_t other = 0;
    bool level = false;

    seg_session_activity(session, (uint32_t)seg_session_config(session)->pins.channel[SEG_ROLE_CLK],
                         &clock, &level);
    for (uint32_t channel = 0; channel < seg_session_info(session)->channel_count && other <= clock;
         channel++)
        seg_session_activity(session, channel, &other, &level);
    return other <= clock;
}

/* How well a trial's first cause explains why no chip was found; 0 if it does not. */
static int
merit(const SegSession *session, const SegDiagnosis *diagnosis, const SegDecoder *decoder)
{
    const SegCause *cause = (const SegCause *)diagnosis->causes->data;
    SegTotals totals;

    if (diagnosis->causes->len == 0)
        return 0;
    seg_decoder_totals(decoder, &totals);
    switch (cause->rule) {
    case SEG_RULE_BIT_ORDER:
        return cause->sureness == SEG_SURE_CERTAIN ? 5 : 0;
    case SEG_RULE_SLOW_RISE:
        return clock_is_busiest(session) && totals.runts < totals.frames ? 4 : 0;
    case SEG_RULE_NO_ACK:
        return totals.own_frames > 0 || totals.runts > totals.frames ? 0
               : strstr(cause->message, "shifted") != NULL           ? 4
                                                                     : 3;
    case SEG_RULE_DATA_WHILE_HIGH:
        /* Any two unrelated lines break this rule, but only a clock has two edges to a bit. */
        if (totals.edges[SEG_ROLE_CLK] * 2 < totals.edges[SEG_ROLE_DIO] * 3)
            return 0;
        return cause->sureness == SEG_SURE_CERTAIN ? 3 : 1;
    case SEG_RULE_STUCK_LINE:
        return 2;
    case SEG_RULE_NO_TRAFFIC:
        return totals.edges[SEG_ROLE_CLK] < 8 ? 1 : 0;
    default:
        return 0;
    }
}

static void
count_answer(void *user, const SegFrameReport *report)
{
    const SegFrame *frame = report->frame;

    if (frame->spare_bits > 0)
        *(int64_t *)user -= 1;
    else if (frame->count > 1 && frame->bytes[0].ack == SEG_ACK_LOW && frame->bytes[0].value != 0)
        *(int64_t *)user += 2;
}

/* A bus on which some other device answers is not broken. */
static bool
is_working_i2c(const SegRequest *request)
{
    SegRequest trial = *request;
    int64_t balance = 0;
    const SegSink sink = {.frame = count_answer, .user = &balance};

    trial.chip = "i2c";
    trial.board = NULL;
    g_autoptr(SegSession) session = seg_session_open(&trial, NULL);
    if (session == NULL || !seg_session_identify(session, NULL))
        return false;
    seg_decoder_free(seg_session_decode(session, &sink, NULL));
    return balance > 0;
}

/* A strobed bus that works would pass for a broken two-wire one. */
static bool
is_strobed_bus(const SegRequest *request)
{
    g_autoptr(SegSession) session = seg_session_open(request, NULL);
    g_autoptr(GArray) edges = g_array_new(FALSE, FALSE, sizeof(SegEdge));
    SegBatch batch;

    if (session == NULL)
        return false;
    while (edges->len < SAMPLE_EDGES && seg_session_read(session, &batch, NULL) == SEG_READ_BATCH)
        g_array_append_vals(edges, batch.edges, (guint)batch.count);

    g_autoptr(SegTraffic) traffic = seg_traffic_new((const SegEdge *)edges->data, edges->len,
                                                    seg_session_info(session)->channel_count);
    return seg_bus_has_select(traffic);
}

SegDiagnosis *
seg_diagnose_unknown(const SegRequest *request, SegSession **session)
{
    static const char *const kinds[] = {"bl55088", "ht16k33", "pcf8576",  "bdp650a", "bl1616",
                                        "sdi1640", "tm1637",  "bct72328", "tm1638",  "max7219"};
    SegDiagnosis *best = NULL;
    int best_merit = 0;

    *session = NULL;
    if (is_working_i2c(request))
        return NULL;

    const bool strobed = is_strobed_bus(request);
    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++) {
        SegRequest trial = *request;
        g_autoptr(SegDecoder) decoder = NULL;

        if (strobed && !seg_chip_find(kinds[i], NULL)->bus.kind->selects)
            continue;
        trial.chip = kinds[i];
        g_autoptr(SegSession) tried = seg_session_open(&trial, NULL);
        if (tried == NULL || !seg_session_identify(tried, NULL))
            continue;

        g_autoptr(SegDiagnosis) diagnosis = seg_diagnose_session(tried, &decoder, NULL);
        if (diagnosis == NULL || merit(tried, diagnosis, decoder) <= best_merit)
            continue;
        best_merit = merit(tried, diagnosis, decoder);
        seg_diagnosis_free(best);
        seg_session_free(*session);
        best = g_steal_pointer(&diagnosis);
        *session = g_steal_pointer(&tried);
    }
    /* The chip is a guess, and so is whatever follows from it. */
    for (uint32_t i = 0; best != NULL && i < best->causes->len; i++) {
        SegCause *cause = &g_array_index(best->causes, SegCause, i);
        cause->sureness =
            MIN(cause->sureness, best_merit >= 5 ? SEG_SURE_LIKELY : SEG_SURE_POSSIBLE);
    }
    return best;
}
