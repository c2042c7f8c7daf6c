#include "src/timeline/query.h"

#include <string.h>

#include "src/board/match.h"

#define EVENTS_WORDED 8

typedef struct {
    uint8_t value;
    uint8_t mask;   /* of the bits that must agree */
    bool after_gap; /* any bytes may come before it */
} BytePattern;

/* A finding's first occurrence. One that is drawn from the whole capture has no event. */
typedef struct {
    uint64_t frame;
    SegOccurrence occurrence;
} Placed;

struct SegQuery {
    char *typed;
    char *words;        /* in lower case */
    GPatternSpec *glob; /* NULL without wildcards */
    GArray *bytes;      /* of BytePattern; empty unless the query is hex */
    bool nak;
    bool names[SEG_RULE_COUNT];

    SegIndex *index;
    const SegBoard *board;
    GArray *placed;
};

static bool
take_nibble(char letter, BytePattern *pattern)
{
    pattern->value = (uint8_t)(pattern->value << 4 | MAX(g_ascii_xdigit_value(letter), 0));
    pattern->mask = (uint8_t)(pattern->mask << 4 | (letter == '?' ? 0 : 0xf));
    return letter == '?' || g_ascii_isxdigit(letter);
}

/* "6a db", "6ADB", "0x6a, 0xdb", "6? ??" or "40 * 8f". */
static GArray *
parse_bytes(const char *text)
{
    GArray *bytes = g_array_new(FALSE, FALSE, sizeof(BytePattern));

    for (;; text += 2) {
        const size_t skipped = strspn(text, " ,*");
        BytePattern pattern = {.after_gap = bytes->len == 0 || memchr(text, '*', skipped) != NULL};

        text += skipped;
        if (*text == '\0')
            return bytes;
        if (g_str_has_prefix(text, "0x"))
            text += 2;
        if (!take_nibble(text[0], &pattern) || !take_nibble(text[1], &pattern))
            return g_array_set_size(bytes, 0);
        g_array_append_val(bytes, pattern);
    }
}

static bool
has_words(const SegQuery *query, const char *text)
{
    if (query->glob == NULL)
        return strcasestr(text, query->words) != NULL;

    g_autofree char *lower = g_ascii_strdown(text, -1);
    return g_pattern_spec_match_string(query->glob, lower);
}

static void
name_rules(SegQuery *query)
{
    for (SegRule rule = 0; rule < SEG_RULE_COUNT && query->bytes->len == 0; rule++) {
        const char *id = seg_rule_info(rule)->id;
        g_autofree char *spaced = g_strdelimit(g_strdup(id), ".-", ' ');

        query->names[rule] = has_words(query, id) || has_words(query, spaced);
    }
    query->names[SEG_RULE_NO_ACK] |= query->nak;
}

SegQuery *
seg_query_new(const char *text)
{
    SegQuery *query = g_new0(SegQuery, 1);

    query->typed = g_strdup(text);
    query->words = g_ascii_strdown(text, -1);
    query->bytes = parse_bytes(query->words);
    query->nak = strcmp(query->words, "nak") == 0 || strcmp(query->words, "nack") == 0;
    query->placed = g_array_new(FALSE, FALSE, sizeof(Placed));
    if (strpbrk(text, "?*") != NULL) {
        g_autofree char *anywhere = g_strconcat("*", query->words, "*", NULL);
        query->glob = g_pattern_spec_new(anywhere);
    }
    name_rules(query);
    return query;
}

void
seg_query_free(SegQuery *query)
{
    if (query == NULL)
        return;
    g_free(query->typed);
    g_free(query->words);
    g_clear_pointer(&query->glob, g_pattern_spec_free);
    g_array_unref(query->bytes);
    g_array_unref(query->placed);
    g_free(query);
}

const char *
seg_query_text(const SegQuery *query)
{
    return query->typed;
}

static bool
names_event(const SegQuery *query, const SegEvent *event)
{
    if (query->names[event->rule] || strcmp(query->words, seg_severity_name(event->severity)) == 0)
        return true;
    if (query->bytes->len > 0 || !g_ascii_isalpha(query->words[0]))
        return false;

    g_autofree char *message =
        seg_event_message(seg_decoder_config(seg_index_decoder(query->index)), event);
    return has_words(query, message);
}

static bool
names_finding(const SegQuery *query, const SegFinding *finding)
{
    return query->names[finding->rule] ||
           strcmp(query->words, seg_severity_name(finding->severity)) == 0 ||
           (query->bytes->len == 0 && g_ascii_isalpha(query->words[0]) && !finding->timed &&
            has_words(query, finding->message));
}

void
seg_query_aim(SegQuery *query, SegIndex *index, const SegBoard *board)
{
    const GArray *findings = seg_index_findings(index);

    query->index = index;
    query->board = board;
    g_array_set_size(query->placed, 0);
    for (guint i = 0; i < findings->len; i++) {
        const SegFinding *finding = &g_array_index(findings, SegFinding, i);
        Placed placed;

        if (!names_finding(query, finding) || !seg_index_locate(index, finding, &placed.occurrence))
            continue;

        const SegIndexedFrame *frame = seg_index_frame_at(index, placed.occurrence.at);
        placed.frame = frame != NULL ? frame->number : seg_index_first_frame(index);
        g_array_append_val(query->placed, placed);
    }
}

bool
seg_query_finds_event(const SegQuery *query, const SegIndexedFrame *frame, SegOccurrence *found)
{
    for (guint i = 0; frame->events != NULL && i < frame->events->len; i++) {
        *found = g_array_index(frame->events, SegOccurrence, i);
        /* A bus that is too fast raises one rule at every bit, and wording each would be slow. */
        const bool repeated =
            i > 0 &&
            found->event.rule == g_array_index(frame->events, SegOccurrence, i - 1).event.rule;
        if (i < EVENTS_WORDED && !repeated ? names_event(query, &found->event)
                                           : query->names[found->event.rule])
            return true;
    }
    for (guint i = 0; i < query->placed->len; i++) {
        *found = g_array_index(query->placed, Placed, i).occurrence;
        if (g_array_index(query->placed, Placed, i).frame == frame->number)
            return true;
    }
    return false;
}

static bool
holds_run(const SegFrame *frame, uint32_t start, const BytePattern *run, uint32_t length)
{
    for (uint32_t i = 0; i < length; i++) {
        if ((frame->bytes[start + i].value & run[i].mask) != run[i].value)
            return false;
    }
    return true;
}

static bool
holds_bytes(const SegFrame *frame, const GArray *bytes)
{
    const BytePattern *patterns = (const BytePattern *)bytes->data;
    uint32_t start = 0;

    for (uint32_t at = 0, length = 0; at < bytes->len; at += length, start += length) {
        for (length = 1; at + length < bytes->len && !patterns[at + length].after_gap;)
            length++;
        while (start + length <= frame->count && !holds_run(frame, start, &patterns[at], length))
            start++;
        if (start + length > frame->count)
            return false;
    }
    return bytes->len > 0;
}

/* On bare I²C a missing acknowledgement is no finding, and the bytes alone tell. */
static bool
has_nak(const SegChip *chip, const SegFrame *frame)
{
    for (uint32_t i = 0; chip->bus.ninth != SEG_NINTH_HIGH && i < frame->count; i++) {
        if (frame->bytes[i].ack == SEG_ACK_HIGH && !frame->bytes[i].from_chip)
            return true;
    }
    return false;
}

static bool
reads(const SegQuery *query, const SegState *state)
{
    g_autofree char *reading = seg_board_text(query->board, state);

    if (reading == NULL)
        return false;
    return seg_reading_contains(query->board, reading, query->typed) ||
           (query->glob != NULL && has_words(query, reading));
}

static bool
means(const SegQuery *query, const SegDecoderConfig *config, const SegIndexedFrame *frame)
{
    g_autoptr(SegMeaning) meaning =
        seg_frame_describe(config->chip, config->address, &frame->frame, frame->before);

    for (guint i = 0; i < meaning->fields->len; i++) {
        if (has_words(query, g_array_index(meaning->fields, SegField, i).text))
            return true;
    }
    return has_words(query, meaning->summary);
}

bool
seg_query_matches(const SegQuery *query, const SegIndexedFrame *frame)
{
    const SegDecoderConfig *config = seg_decoder_config(seg_index_decoder(query->index));
    const bool only_bytes = query->bytes->len > 0 && query->glob != NULL;
    SegOccurrence occurrence;

    if (holds_bytes(&frame->frame, query->bytes) ||
        seg_query_finds_event(query, frame, &occurrence) ||
        (query->nak && has_nak(config->chip, &frame->frame)))
        return true;
    if (query->board != NULL && !(only_bytes && strchr(query->words, ' ') != NULL) &&
        seg_index_frame_is(query->index, frame->number, SEG_FRAME_NOVEL) &&
        reads(query, frame->after) && !reads(query, frame->before))
        return true;
    return !only_bytes && means(query, config, frame);
}
