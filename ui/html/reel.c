#include "ui/html/reel.h"

#include <math.h>

#include "src/board/fields.h"
#include "src/board/words.h"
#include "ui/html/charts.h"
#include "ui/html/faces.h"
#include "ui/html/series.h"

#define SHOTS_MAX 2048U
#define ROWS_MAX 300U
#define FEW_ROWS 20U
#define SHOT_BYTES 160 /* what a reading takes of the page, besides its text and its paints */

typedef struct {
    SegTicks time;
    SegState state;
} Shot;

struct SegReel {
    const SegDecoderConfig *config;
    const SegBoard *board;
    uint64_t seen;
    uint64_t stride; /* every so-manyth reading is kept */
    GArray *shots;
    Shot latest;
    GPtrArray *series; /* one for each field, or else one for the whole reading */
    SegFace face;
};

SegReel *
seg_reel_new(const SegDecoderConfig *config, const SegBoard *board)
{
    SegReel *reel = g_new0(SegReel, 1);

    reel->config = config;
    reel->board = board;
    reel->stride = 1;
    reel->shots = g_array_new(FALSE, FALSE, sizeof(Shot));
    reel->series = g_ptr_array_new_with_free_func((GDestroyNotify)seg_series_free);
    for (uint32_t i = 0; i < seg_board_field_count(board); i++) {
        const SegFieldName field = seg_board_field_name(board, i);
        g_ptr_array_add(reel->series, seg_series_new(field.name, field.unit));
    }
    if (reel->series->len == 0)
        g_ptr_array_add(reel->series, seg_series_new("The reading", NULL));
    return reel;
}

void
seg_reel_free(SegReel *reel)
{
    if (reel == NULL)
        return;
    g_array_unref(reel->shots);
    g_ptr_array_unref(reel->series);
    g_free(reel);
}

static void
plot(SegReel *reel, const SegReading *reading)
{
    const bool fields = seg_board_field_count(reel->board) > 0;

    seg_board_face(reel->board, reading->state, &reel->face);
    for (uint32_t i = 0; i < reel->series->len; i++) {
        SegNumber number;
        g_autofree char *text = fields ? seg_board_field_text(reel->board, &reel->face, i, &number)
                                       : seg_board_face_text(reel->board, &reel->face);
        const bool flashes =
            reading->blinking &&
            (!fields || seg_board_field_touches(reel->board, i, reading->flashing.word));

        if (!fields)
            number = seg_reading_number(text);
        seg_series_add(reel->series->pdata[i], reading->time,
                       number.valid && !flashes ? number.value : NAN);
    }
}

static void
forget(SegReel *reel)
{
    reel->seen = 0;
    g_array_set_size(reel->shots, 0);
    for (uint32_t i = 0; i < reel->series->len; i++)
        seg_series_clear(reel->series->pdata[i]);
}

void
seg_reel_add(void *user, const SegReading *reading)
{
    SegReel *reel = user;

    if (reading->pressed != 0 || reading->released != 0)
        return;
    /* Of what comes before the window, only the reading that stands at its start counts. */
    if (reel->config->has_judge_from && reading->time <= reel->config->judge_from)
        forget(reel);
    plot(reel, reading);
    reel->latest = (Shot){reading->time, *reading->state};
    if (reel->shots->len == SHOTS_MAX) {
        Shot *shots = (Shot *)reel->shots->data;
        for (size_t i = 1; i < SHOTS_MAX / 2; i++)
            shots[i] = shots[2 * i];
        g_array_set_size(reel->shots, SHOTS_MAX / 2);
        reel->stride *= 2;
    }
    if (reel->seen++ % reel->stride == 0)
        g_array_append_val(reel->shots, reel->latest);
}

static char *
describe(const SegReel *reel, const SegState *state)
{
    g_autofree char *text = seg_board_text(reel->board, state);
    g_autofree char *status = seg_display_status(reel->config->chip, state);

    return g_strconcat(text, "\n", status, NULL);
}

void
seg_reel_finish(SegReel *reel, const SegState *state, SegTicks end)
{
    g_autofree char *final = describe(reel, state);
    g_autofree char *settled = reel->seen > 0 ? describe(reel, &reel->latest.state) : NULL;
    const Shot last = {end, *state};

    if (reel->seen > 0 && (reel->seen - 1) % reel->stride != 0)
        g_array_append_val(reel->shots, reel->latest);
    if (g_strcmp0(final, settled) != 0) {
        g_array_append_val(reel->shots, last);
        reel->seen++;
    }
}

static json_t *
shot_view(const SegReel *reel, const Shot *shot, const SegTotals *record, SegFaces *faces)
{
    const SegLabel at = seg_label_moment(&reel->config->timebase, shot->time);
    g_autofree char *text = seg_board_text(reel->board, &shot->state);
    g_autofree char *printable = seg_printable(text);
    g_autofree char *status = seg_display_status(reel->config->chip, &shot->state);
    g_autofree char *paints = NULL;
    const uint32_t face = seg_faces_draw(faces, &shot->state, &paints);

    return json_pack("{ss ss ss sf si ss}", "text", printable, "status", status, "at", at.text,
                     "place", seg_chart_place(record, shot->time), "face", (int)face, "paints",
                     paints);
}

/* The last reading is drawn first: that is the face on show, and it prices the others. */
static json_t *
readings_view(const SegReel *reel, const SegTotals *record, size_t budget, SegFaces *faces)
{
    const Shot *shots = (const Shot *)reel->shots->data;
    const size_t earlier = reel->shots->len - 1;
    json_t *last = shot_view(reel, &shots[earlier], record, faces);
    const size_t price = SHOT_BYTES + 2 * json_string_length(json_object_get(last, "text")) +
                         json_string_length(json_object_get(last, "paints"));
    const size_t kept = MIN(earlier, budget / price);
    json_t *readings = json_array();

    for (size_t i = 0; i < kept && seg_faces_bytes(faces) < budget; i++)
        json_array_append_new(readings, shot_view(reel, &shots[i * earlier / kept], record, faces));
    json_array_append_new(readings, last);
    return readings;
}

static json_t *
rows_view(const json_t *readings)
{
    const size_t count = json_array_size(readings);
    const size_t kept = MIN(count, ROWS_MAX);
    json_t *rows = json_array();

    for (size_t i = 0; i < kept; i++)
        json_array_append(rows, json_array_get(readings, i * (count - 1) / MAX(kept - 1, 1)));
    return rows;
}

static json_t *
plots_view(const SegReel *reel, const SegTotals *record)
{
    json_t *plots = json_array();

    for (uint32_t i = 0; i < reel->series->len; i++)
        json_array_append_new(plots, seg_series_chart(reel->series->pdata[i], record));
    return plots;
}

static json_t *
ram_view(const SegReel *reel)
{
    const SegRam *ram = &g_array_index(reel->shots, Shot, reel->shots->len - 1).state.ram;
    g_autoptr(GString) text = g_string_new(NULL);

    for (uint32_t cell = 0; cell < ram->size; cell++)
        g_string_append_printf(text, "%s%s", cell > 0 ? " " : "",
                               seg_cell_label(reel->config->chip, ram, cell).text);
    return json_string(text->str);
}

json_t *
seg_reel_view(const SegReel *reel, const SegTotals *record, size_t budget, json_t *left_out)
{
    g_autoptr(SegFaces) faces = seg_faces_new(reel->board);
    json_t *readings = readings_view(reel, record, budget / 2, faces);
    json_t *rows = rows_view(readings);
    const size_t count = json_array_size(readings);
    const size_t listed = json_array_size(rows);

    if (count < reel->seen)
        json_array_append_new(
            left_out, json_sprintf("the display has %zu of the %" G_GUINT64_FORMAT
                                   " readings, spread over the capture; plots keep every peak. "
                                   "\"segscope show --changes\" lists them all, and --from and "
                                   "--until report on a shorter stretch.",
                                   count, reel->seen));
    return json_pack("{so sO so so sb so so s{so sO}}", "faces", seg_faces_view(faces), "last",
                     json_array_get(readings, count - 1), "plots", plots_view(reel, record), "rows",
                     rows, "few", listed <= FEW_ROWS, "listed",
                     listed < reel->seen
                         ? json_sprintf("%zu of %" G_GUINT64_FORMAT " readings", listed, reel->seen)
                         : json_sprintf("%zu reading%s", listed, listed == 1 ? "" : "s"),
                     "ram", ram_view(reel), "reel", "readings", readings, "paints",
                     seg_faces_paints(faces));
}
