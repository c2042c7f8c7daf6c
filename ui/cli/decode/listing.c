#include "ui/cli/decode/listing.h"

#include "src/sigrok/spool.h"
#include "src/timeline/repeats.h"

#define SPOOL_BYTES (4U << 20)

struct SegListing {
    const SegListingFormat *format;
    SegListingFilter filter;
    SegSpool *spool; /* or NULL */
    GString *entry;
    SegDecoderConfig config;
    SegFrameCounts frames;
    SegRepeat findings[SEG_RULE_COUNT];
    size_t finding_count;
};

SegListing *
seg_listing_new(const SegListingFormat *format, const SegListingFilter *filter, bool spooled)
{
    SegListing *listing = g_new0(SegListing, 1);

    listing->format = format;
    listing->filter = *filter;
    listing->spool = spooled ? seg_spool_new(SPOOL_BYTES) : NULL;
    listing->entry = g_string_new(NULL);
    return listing;
}

void
seg_listing_free(SegListing *listing)
{
    if (listing == NULL)
        return;
    seg_spool_free(listing->spool);
    g_string_free(listing->entry, TRUE);
    g_free(listing);
}

/* A frame comes before the annotations that start with it. */
static SegTicks
place(SegTicks time, bool annotation)
{
    return CLAMP(time, INT64_MIN / 2, INT64_MAX / 2) * 2 + annotation;
}

static void
put_entry(SegListing *listing, SegTicks time, bool annotation)
{
    GString *entry = listing->entry;

    if (listing->spool != NULL)
        seg_spool_add(listing->spool, place(time, annotation), entry->str, (uint32_t)entry->len);
    else
        listing->format->print(entry->str, entry->len);
    g_string_truncate(entry, 0);
}

static void
on_event(void *user, const SegEvent *event)
{
    SegListing *listing = user;
    size_t index = 0;

    if (event->end < listing->filter.from)
        return;
    while (index < listing->finding_count && listing->findings[index].first.rule != event->rule)
        index++;
    if (index == listing->finding_count)
        listing->findings[listing->finding_count++] = (SegRepeat){.first = *event};
    /* One rule can be a note in one place and a fault in another. */
    if (event->severity > listing->findings[index].first.severity)
        listing->findings[index].first = *event;
    listing->findings[index].count++;
}

static bool
is_fault(const SegRepeat *finding)
{
    return finding->first.severity >= SEG_SEVERITY_WARNING;
}

static void
put_findings_before(SegListing *listing, SegTicks time)
{
    size_t kept = 0;

    for (size_t i = 0; i < listing->finding_count; i++) {
        const SegRepeat finding = listing->findings[i];
        if (listing->format->finding == NULL || finding.first.end >= time) {
            listing->findings[kept++] = finding;
            continue;
        }
        if (listing->filter.only != 0 &&
            !((listing->filter.only & SEG_ONLY_FAULTS) && is_fault(&finding)))
            continue;
        listing->format->finding(listing->entry, &listing->config, &finding);
        listing->frames.listed++;
        put_entry(listing, finding.first.start, false);
    }
    listing->finding_count = kept;
}

SegRule
seg_listing_unlisted_fault(const SegListing *listing)
{
    for (size_t i = 0; i < listing->finding_count; i++) {
        if (is_fault(&listing->findings[i]))
            return listing->findings[i].first.rule;
    }
    return SEG_RULE_COUNT;
}

static bool
is_wanted(const SegListing *listing, const SegFrameReport *report)
{
    const uint32_t only = listing->filter.only;

    return only == 0 ||
           ((only & SEG_ONLY_FAULTS) && seg_listing_unlisted_fault(listing) != SEG_RULE_COUNT) ||
           ((only & SEG_ONLY_CHANGES) && seg_frame_changes_state(listing->config.chip, report)) ||
           ((only & SEG_ONLY_DISPLAY) && report->frame->count > 0 &&
            (report->effect.did & SEG_DID_FOREIGN) == 0);
}

/* The source ends with the window, and so cuts a frame that was still running. */
static bool
is_inside(const SegListingFilter *filter, const SegFrame *frame)
{
    const bool crosses =
        frame->ending == SEG_END_CUT && filter->until != INT64_MAX &&
        (frame->count == 0 || filter->until - frame->end <= frame->end - frame->start);

    return frame->start >= filter->from && frame->end <= filter->until && !crosses;
}

static void
put_frame(SegListing *listing, const SegFrameReport *report)
{
    const SegDecoderConfig *config = &listing->config;
    g_autoptr(SegMeaning) meaning =
        seg_frame_describe(config->chip, config->address, report->frame, report->before);
    const SegListedFrame listed = {
        .config = config,
        .number = listing->frames.all,
        .report = report,
        .meaning = meaning,
        .findings = listing->findings,
        .finding_count = listing->finding_count,
    };

    listing->format->frame(listing->entry, &listed);
    listing->frames.listed++;
    put_entry(listing, report->frame->start, false);
}

static void
on_frame(void *user, const SegFrameReport *report)
{
    SegListing *listing = user;
    SegDecoderConfig *config = &listing->config;
    const SegFrame *frame = report->frame;
    const uint32_t own = SEG_DID_WRITE | SEG_DID_SET | SEG_DID_READ | SEG_DID_KEYS;

    /* Left to itself, the decoder keeps to the first address that is used. */
    if (config->address == 0 && config->chip->address != 0 && frame->count > 0 &&
        (report->effect.did & own) != 0)
        config->address = frame->bytes[0].value >> 1;
    put_findings_before(listing, frame->start);
    listing->frames.all++;
    if (is_inside(&listing->filter, frame)) {
        listing->frames.inside++;
        if (is_wanted(listing, report))
            put_frame(listing, report);
    }
    listing->finding_count = 0;
}

static void
on_state(void *user, SegTicks time, const SegState *state)
{
    seg_listing_end_frames(user);
}

SegSink
seg_listing_sink(SegListing *listing, const SegDecoderConfig *config)
{
    listing->config = *config;
    return (SegSink){.frame = on_frame, .event = on_event, .state = on_state, .user = listing};
}

SegFrameCounts
seg_listing_counts(const SegListing *listing)
{
    return listing->frames;
}

void
seg_listing_end_frames(SegListing *listing)
{
    put_findings_before(listing, INT64_MAX);
}

void
seg_listing_annotate(SegListing *listing, const SegTimebase *timebase, const SegPdRow *row,
                     const SegAnnotation *annotation)
{
    if (annotation->start < listing->filter.from || annotation->start > listing->filter.until)
        return;
    listing->format->annotation(listing->entry, timebase, row, annotation);
    put_entry(listing, annotation->start, true);
}

static void
print_entry(void *user, const char *entry, uint32_t size)
{
    const SegListing *listing = user;

    listing->format->print(entry, size);
}

bool
seg_listing_release(SegListing *listing, SegTicks time, GError **error)
{
    return listing->spool == NULL ||
           seg_spool_drain(listing->spool, place(time, true), print_entry, listing, error);
}
