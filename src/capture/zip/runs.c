/* The run-length code is explained at discuss.saleae.com/t/logic-2-capture-format-sal/1858. */
#include "src/capture/zip/runs.h"

#include <inttypes.h>

#include "src/capture/busy.h"
#include "src/capture/little_endian.h"
#include "src/capture/zip/member.h"

#define MAGIC "<SALEAE>"
#define TYPE_DIGITAL 100
#define VERSION_MAX 3
#define INDEX_ENTRY_SIZE 20
#define SAMPLE_MAX (UINT64_C(1) << 56)
#define BATCH_EDGES 2048

/* What the first reading found out about a chunk. Version 1 gives the level after the runs. */
enum { CHUNK_HIGH = 1, CHUNK_SOUND = 2 };

/* A member, byte by byte. Past its end every byte is 0, and `dry` is set. */
typedef struct {
    SegMember *member;
    SegMemberStatus status;
    const uint8_t *at;
    const uint8_t *end;
    bool dry;
} Bytes;

typedef struct {
    uint64_t first;
    uint64_t end;
    uint64_t size; /* bytes of runs that are still to be read */
    bool level;
} Chunk;

struct SegRuns {
    const SegZipEntry *entry;
    SegRunsHeader header;
    GByteArray *verdicts; /* CHUNK_ flags, for as many chunks as can be read */
    bool cut;             /* the header counts more */
    uint64_t reached;     /* the end of the last sound one */

    Bytes bytes;
    guint next_chunk;
    Chunk chunk;  /* `first` and `level` move on with each run */
    bool joined;  /* the next run follows from the last without a hole */
    bool level;   /* of the last run */
    bool ignored; /* nobody watches the channel */
    bool ended;
    SegTicks until;
    char *damage; /* to report with the next edge */
    char *reported;
    SegEdge edges[BATCH_EDGES];
};

static bool
refill(Bytes *bytes)
{
    while (bytes->at == bytes->end && bytes->status == SEG_MEMBER_MORE) {
        SegPiece piece;
        bytes->status = seg_member_next(bytes->member, &piece);
        if (piece.length > 0) {
            bytes->at = piece.data;
            bytes->end = piece.data + piece.length;
        }
    }
    bytes->dry = bytes->at == bytes->end;
    return !bytes->dry;
}

static inline uint8_t
take_byte(Bytes *bytes)
{
    return G_LIKELY(bytes->at != bytes->end) || refill(bytes) ? *bytes->at++ : 0;
}

static uint64_t
take_number(Bytes *bytes, uint32_t size)
{
    uint64_t number = 0;

    for (uint32_t i = 0; i < size; i++)
        number |= (uint64_t)take_byte(bytes) << 8 * i;
    return number;
}

static double
take_double(Bytes *bytes)
{
    const uint64_t stored = GUINT64_TO_LE(take_number(bytes, sizeof stored));

    return seg_little_endian_double((const uint8_t *)&stored);
}

static void
skip(Bytes *bytes, uint64_t size)
{
    while (size > 0 && refill(bytes)) {
        const uint64_t step = MIN(size, (uint64_t)(bytes->end - bytes->at));
        bytes->at += step;
        size -= step;
    }
}

/* In samples, or 0 for a code that cannot be. */
static inline uint64_t
take_run(Bytes *bytes, Chunk *chunk)
{
    const uint8_t first = take_byte(bytes);
    uint64_t length = first & 0x3F;
    bool more = (first & 0x40) != 0;

    for (chunk->size--; more && chunk->size > 0 && length < SAMPLE_MAX; chunk->size--) {
        const uint8_t next = take_byte(bytes);
        length = length << 7 | (next & 0x7F);
        more = (next & 0x80) != 0;
    }
    return more || first >= 0x80 ? 0 : length + 1;
}

static SegTicks
take_bound(Bytes *bytes, SegTicks unbounded)
{
    if (take_byte(bytes) == 0)
        return unbounded;

    const int64_t sample = (int64_t)take_number(bytes, 8);
    return CLAMP(sample, 0, (SegTicks)SAMPLE_MAX);
}

/* Goes to the first chunk. False if this is no digital channel. */
static bool
take_header(SegRuns *runs, const SegZip *zip, uint64_t *chunks)
{
    Bytes *bytes = &runs->bytes;
    SegRunsHeader *header = &runs->header;

    *bytes = (Bytes){.member = bytes->member};
    seg_member_start(bytes->member, zip, runs->entry, 0);
    if (take_number(bytes, 8) != seg_little_endian((const uint8_t *)MAGIC, 8))
        return false;
    header->version = (uint32_t)take_number(bytes, 4);

    const uint64_t type = take_number(bytes, 4);
    skip(bytes, 1);
    header->samplerate = take_double(bytes);

    const uint64_t unix_ms = take_number(bytes, 8);
    const double fraction = take_double(bytes);
    header->wall = seg_wall_clock_from_ms((int64_t)unix_ms);
    if (fraction > 0 && fraction < 1)
        header->wall.zero_ns += (int64_t)(fraction * 1e6);
    header->begin = take_bound(bytes, 0);
    header->end = take_bound(bytes, (SegTicks)SAMPLE_MAX);
    *chunks = take_number(bytes, 8);
    return type == TYPE_DIGITAL && header->samplerate >= 1 && header->samplerate <= 1e12 &&
           header->begin < header->end && !bytes->dry;
}

static Chunk
take_chunk_head(SegRuns *runs)
{
    Bytes *bytes = &runs->bytes;
    Chunk chunk = {0};

    chunk.first = take_number(bytes, 8);
    chunk.end = take_number(bytes, 8);
    if (runs->header.version == 1)
        skip(bytes, 3 * sizeof(uint64_t)); /* its length, and the rate as a fraction */
    else
        chunk.level = take_number(bytes, 2) != 0;
    chunk.size = take_number(bytes, 8);
    return chunk;
}

/* Passes what is left of a chunk. Version 1 ends in an index, whose first entry has the level. */
static void
take_chunk_tail(SegRuns *runs, Chunk *chunk)
{
    Bytes *bytes = &runs->bytes;

    skip(bytes, chunk->size);
    chunk->size = 0;
    if (runs->header.version > 1)
        return;

    const uint64_t entries = take_number(bytes, 8);
    if (entries == 0) {
        chunk->end = 0;
        return;
    }
    skip(bytes, 2 * sizeof(uint64_t));
    chunk->level = take_number(bytes, 4) != 0;
    skip(bytes, MIN(entries - 1, SAMPLE_MAX) * INDEX_ENTRY_SIZE);
}

/* A chunk's runs add up to its length exactly, and it starts no earlier than the last ended. */
static uint8_t
check_chunk(SegRuns *runs)
{
    Chunk chunk = take_chunk_head(runs);
    uint64_t sample = chunk.first;
    bool sound =
        chunk.first >= runs->reached && chunk.first <= chunk.end && chunk.end <= SAMPLE_MAX;

    while (sound && chunk.size > 0 && !runs->bytes.dry) {
        const uint64_t length = take_run(&runs->bytes, &chunk);
        sound = length > 0 && length <= chunk.end - sample;
        sample += length;
    }
    take_chunk_tail(runs, &chunk);
    if (!sound || sample != chunk.end || runs->bytes.dry)
        return 0;
    runs->reached = chunk.end;
    return CHUNK_SOUND | (chunk.level ? CHUNK_HIGH : 0);
}

static bool
check_member(SegRuns *runs, const SegZip *zip, GError **error)
{
    uint64_t chunks = 0;
    const bool digital = take_header(runs, zip, &chunks);
    const bool known = runs->header.version >= 1 && runs->header.version <= VERSION_MAX;

    while (digital && known && runs->verdicts->len < MIN(chunks, G_MAXINT) && !runs->bytes.dry) {
        seg_busy("checking", seg_member_place(runs->bytes.member));

        const uint8_t verdict = check_chunk(runs);
        g_byte_array_append(runs->verdicts, &verdict, !runs->bytes.dry);
    }
    runs->cut = runs->verdicts->len < chunks;
    skip(&runs->bytes, UINT64_MAX);

    const SegMemberStatus status = runs->bytes.status;
    if (status == SEG_MEMBER_BAD_CRC || status == SEG_MEMBER_CORRUPT)
        g_set_error_literal(error, SEG_ERROR, SEG_ERROR_INPUT, seg_member_problem(status));
    else if (!known && (digital || runs->header.version > VERSION_MAX))
        g_set_error(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED,
                    "its channels are in version %u of Saleae's format, and only 1 to %d are known",
                    runs->header.version, VERSION_MAX);
    else if (!digital || runs->reached <= (uint64_t)runs->header.begin)
        g_set_error_literal(error, SEG_ERROR, SEG_ERROR_INPUT,
                            runs->entry->cut ? "is cut short"
                                             : "holds no samples that can be read");
    else
        return true;
    return false;
}

static void
note_damage(SegRuns *runs, const char *what)
{
    runs->joined = false;
    if (runs->damage == NULL)
        runs->damage = g_strdup_printf("%s, after sample %" PRId64 ": %s", runs->entry->name,
                                       runs->until, what);
}

/* False once there is none. */
static bool
open_chunk(SegRuns *runs)
{
    if (runs->next_chunk > 0)
        take_chunk_tail(runs, &runs->chunk);
    if (runs->next_chunk == runs->verdicts->len) {
        if (runs->cut)
            note_damage(runs, "the rest is missing");
        return false;
    }

    const uint8_t verdict = runs->verdicts->data[runs->next_chunk++];
    runs->chunk = take_chunk_head(runs);
    runs->chunk.level = (verdict & CHUNK_HIGH) != 0;
    if ((verdict & CHUNK_SOUND) == 0) {
        if (runs->chunk.end > (uint64_t)runs->header.begin || runs->joined)
            note_damage(runs, "a chunk's runs do not add up to its length");
        runs->chunk.first = runs->chunk.end;
    } else if (runs->joined && (SegTicks)runs->chunk.first > runs->until) {
        note_damage(runs, "nothing was recorded for a while");
    }
    return true;
}

static void
report_damage(SegRuns *runs, SegBatch *batch, SegGap gap)
{
    g_free(runs->reported);
    batch->gap = gap;
    batch->gap_text = runs->reported = g_steal_pointer(&runs->damage);
}

/* Stays within one chunk, so that a hole can only lie before a batch's edges. */
static size_t
make_edges(SegRuns *runs)
{
    Chunk *chunk = &runs->chunk;
    const SegRunsHeader *header = &runs->header;
    size_t count = 0;

    while (chunk->first < chunk->end && chunk->size > 0 && count < BATCH_EDGES && !runs->ended) {
        const SegTicks start = MAX((SegTicks)chunk->first, header->begin);
        const bool level = chunk->level;
        const uint64_t length = take_run(&runs->bytes, chunk);
        chunk->first += CLAMP(length, 1, chunk->end - chunk->first);
        chunk->level = !level;
        runs->ended = (SegTicks)chunk->first >= header->end;
        if (start >= MIN((SegTicks)chunk->first, header->end))
            continue;
        if (!runs->joined || level != runs->level)
            runs->edges[count++] = (SegEdge){start, level};
        runs->joined = true;
        runs->level = level;
        runs->until = MIN((SegTicks)chunk->first, header->end);
    }
    return count;
}

static bool
runs_read(void *strand, SegBatch *batch)
{
    SegRuns *runs = strand;

    *batch = (SegBatch){.edges = runs->edges};
    if (runs->ignored && runs->joined && !runs->ended) {
        runs->ended = true;
        batch->until = runs->until = MIN(runs->header.end, (SegTicks)runs->reached);
        return true;
    }
    if (!runs->ended && (runs->chunk.first >= runs->chunk.end || runs->chunk.size == 0))
        runs->ended = !open_chunk(runs);

    const bool ended = runs->ended;
    if (!ended)
        batch->count = make_edges(runs);
    batch->until = runs->until;
    if (runs->damage != NULL && (ended || batch->count > 0))
        report_damage(runs, batch, ended ? SEG_GAP_TRUNCATED : SEG_GAP_DAMAGED);
    return !ended || batch->gap != SEG_GAP_NONE;
}

static void
runs_watch(void *strand, uint64_t channels)
{
    ((SegRuns *)strand)->ignored = (channels & 1) == 0;
}

static double
runs_progress(const void *strand)
{
    const SegRuns *runs = strand;

    return runs->ended ? 1 : (double)runs->next_chunk / runs->verdicts->len;
}

static void
runs_free(void *strand)
{
    SegRuns *runs = strand;

    seg_member_free(runs->bytes.member);
    g_byte_array_unref(runs->verdicts);
    g_free(runs->damage);
    g_free(runs->reported);
    g_free(runs);
}

const SegStrandOps seg_runs_ops = {runs_read, runs_watch, runs_progress, runs_free};

SegRuns *
seg_runs_open(const SegZip *zip, const SegZipEntry *entry, GError **error)
{
    SegRuns *runs = g_new0(SegRuns, 1);

    runs->entry = entry;
    runs->verdicts = g_byte_array_new();
    runs->bytes.member = seg_member_new(0);
    if (!check_member(runs, zip, error)) {
        runs_free(runs);
        return NULL;
    }
    take_header(runs, zip, &(uint64_t){0});
    return runs;
}

const SegRunsHeader *
seg_runs_header(const SegRuns *runs)
{
    return &runs->header;
}
