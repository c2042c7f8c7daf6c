#include "src/capture/zip/notes.h"

#include <inttypes.h>

#include "decoders/units.h"
#include "src/capture/zip/ini.h"

#define VERSION "1"
#define HOLE_ENDS_MAX 40000
#define SAMPLE_MAX (INT64_C(1) << 60)

void
seg_notes_init(SegNotes *notes)
{
    *notes = (SegNotes){
        .holes = g_array_new(FALSE, FALSE, sizeof(int64_t)),
        .edges = g_array_sized_new(FALSE, FALSE, sizeof(SegEdge), 1),
    };
}

void
seg_notes_clear(SegNotes *notes)
{
    g_clear_pointer(&notes->provenance, g_free);
    g_clear_pointer(&notes->holes, g_array_unref);
    g_clear_pointer(&notes->edges, g_array_unref);
}

void
seg_notes_begin_hole(SegNotes *notes, int64_t sample)
{
    if (notes->holes->len == HOLE_ENDS_MAX)
        g_array_set_size(notes->holes, HOLE_ENDS_MAX - 1);
    else
        g_array_append_val(notes->holes, sample);
}

void
seg_notes_end_hole(SegNotes *notes, int64_t sample)
{
    if (notes->holes->len % 2 == 1)
        g_array_append_val(notes->holes, sample);
}

bool
seg_notes_are_needed(const SegNotes *notes)
{
    return notes->origin != 0 || notes->period_ns > 0 || notes->holes->len > 0 ||
           notes->provenance != NULL;
}

char *
seg_notes_text(const SegNotes *notes)
{
    GString *text = g_string_new("[segscope]\nversion=" VERSION "\n");
    char number[G_ASCII_DTOSTR_BUF_SIZE];

    g_string_append_printf(text, "origin=%" PRId64 "\nperiod ns=%s\nholes=", notes->origin,
                           g_ascii_dtostr(number, sizeof number, notes->period_ns));
    for (guint i = 0; i < notes->holes->len; i++)
        g_string_append_printf(text, " %" PRId64, g_array_index(notes->holes, int64_t, i));
    g_string_append_c(text, '\n');
    if (notes->provenance != NULL)
        g_string_append_printf(text, "provenance=%s\n", notes->provenance);
    return g_string_free(text, FALSE);
}

static bool
parse_holes(SegNotes *notes, const char *text)
{
    for (int64_t last = 0; *text != '\0';) {
        char *end = NULL;
        const int64_t sample = g_ascii_strtoll(text, &end, 10);
        if (end == text || sample < last || sample > SAMPLE_MAX)
            return false;
        g_array_append_val(notes->holes, sample);
        last = sample;
        text = end;
    }
    return true;
}

static const char *
value_of(GHashTable *ini, const char *key)
{
    const char *value = g_hash_table_lookup(ini, key);

    return value != NULL ? value : "";
}

bool
seg_notes_read(SegNotes *notes, const SegZip *zip, GError **error)
{
    const SegZipEntry *entry = seg_zip_find(zip, SEG_NOTES_MEMBER);

    if (entry == NULL || entry->cut)
        return true;
    g_autoptr(GHashTable) ini = seg_ini_read(zip, entry, "segscope", error);
    if (ini == NULL)
        return false;

    notes->provenance = g_strdup(value_of(ini, "provenance"));
    notes->origin = g_ascii_strtoll(value_of(ini, "origin"), NULL, 10);
    notes->period_ns = g_ascii_strtod(value_of(ini, "period ns"), NULL);
    if (g_str_equal(value_of(ini, "version"), VERSION) && notes->origin <= SAMPLE_MAX &&
        notes->origin >= -SAMPLE_MAX && notes->period_ns >= 0 && notes->period_ns < 1e15 &&
        parse_holes(notes, value_of(ini, "holes")))
        return true;
    g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                "its member \"" SEG_NOTES_MEMBER
                "\" is damaged, or from a newer segscope. Upgrade, "
                "or drop it with: zip -d FILE " SEG_NOTES_MEMBER);
    return false;
}

static int64_t
next_boundary(const SegNotes *notes)
{
    return notes->next < notes->holes->len ? g_array_index(notes->holes, int64_t, notes->next)
                                           : INT64_MAX;
}

static void
append(SegNotes *notes, SegTicks time)
{
    g_array_append_vals(notes->edges, &(SegEdge){time + notes->origin, notes->levels}, 1);
}

/* Uses up the edges before `end`. */
static void
pass(SegNotes *notes, SegTicks end, bool keep)
{
    for (SegBatch *rest = &notes->rest; rest->count > 0 && rest->edges->time < end;
         rest->edges++, rest->count--) {
        notes->levels = rest->edges->levels;
        if (keep)
            append(notes, rest->edges->time);
    }
}

bool
seg_notes_resume(SegNotes *notes, SegBatch *batch)
{
    if (!notes->has_rest)
        return false;
    *batch = (SegBatch){.gap = notes->rest.gap, .gap_text = notes->rest.gap_text};
    notes->rest.gap = SEG_GAP_NONE;
    g_array_set_size(notes->edges, 0);

    if (notes->next % 2 == 1) {
        const int64_t end = next_boundary(notes);
        notes->has_rest = end < notes->rest.until;
        pass(notes, notes->has_rest ? end + 1 : end, false);
        if (notes->has_rest) {
            notes->next++;
            append(notes, end);
            batch->gap = SEG_GAP_DAMAGED;
            batch->gap_text = "the capture that it was written from had a hole";
        }
    }
    if (notes->next % 2 == 1) {
        batch->until = g_array_index(notes->holes, int64_t, notes->next - 1);
    } else {
        batch->until = MIN(next_boundary(notes), notes->rest.until);
        pass(notes, batch->until, true);
        notes->has_rest = next_boundary(notes) < notes->rest.until;
        notes->next += notes->has_rest;
    }
    batch->until += notes->origin;
    batch->edges = &g_array_index(notes->edges, SegEdge, 0);
    batch->count = notes->edges->len;
    return true;
}

void
seg_notes_apply(SegNotes *notes, SegBatch *batch)
{
    if (notes->origin == 0 && notes->holes->len == 0)
        return;
    notes->rest = *batch;
    notes->has_rest = true;
    seg_notes_resume(notes, batch);
}
