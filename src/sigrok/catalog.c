#include "src/sigrok/catalog.h"

#include <string.h>

#include "src/sigrok/library.h"

void
seg_pd_decoder_free(SegPdDecoder *decoder)
{
    if (decoder == NULL)
        return;
    g_array_unref(decoder->channels);
    g_array_unref(decoder->options);
    g_array_unref(decoder->rows);
    g_array_unref(decoder->classes);
    g_free(decoder);
}

bool
seg_pd_decoder_takes(const SegPdDecoder *decoder, const char *input)
{
    for (const GSList *item = decoder->inputs; item != NULL; item = item->next) {
        if (strcmp(item->data, input) == 0)
            return true;
    }
    return false;
}

char *
seg_pd_value_text(GVariant *value)
{
    char number[G_ASCII_DTOSTR_BUF_SIZE];

    if (g_variant_is_of_type(value, G_VARIANT_TYPE_STRING))
        return g_variant_dup_string(value, NULL);
    if (g_variant_is_of_type(value, G_VARIANT_TYPE_DOUBLE))
        return g_strdup(g_ascii_formatd(number, sizeof number, "%g", g_variant_get_double(value)));
    return g_variant_print(value, FALSE);
}

char *
seg_pd_option_choices(const SegPdOption *option)
{
    GString *text = g_string_new(NULL);

    for (const GSList *item = option->values; item != NULL; item = item->next) {
        g_autofree char *value = seg_pd_value_text(item->data);
        g_string_append_printf(text, "%s%s", item == option->values ? "" : ", ", value);
    }
    return g_string_free(text, FALSE);
}

#if SEG_HAVE_LIBSIGROKDECODE

#define NO_ROW UINT32_MAX

static void
add_ids_in(const char *folder, GPtrArray *ids)
{
    g_autoptr(GDir) entries = g_dir_open(folder, 0, NULL);
    const char *name = NULL;

    while (entries != NULL && (name = g_dir_read_name(entries)) != NULL) {
        g_autofree char *module = g_build_filename(folder, name, "__init__.py", NULL);
        /* "common" is code that the stock decoders share. */
        if (strcmp(name, "common") != 0 && g_file_test(module, G_FILE_TEST_EXISTS) &&
            !g_ptr_array_find_with_equal_func(ids, name, g_str_equal, NULL))
            g_ptr_array_add(ids, g_strdup(name));
    }
}

static int
compare_ids(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

GStrv
seg_pd_decoder_ids(GError **error)
{
    if (!seg_pd_library_start(error))
        return NULL;

    GPtrArray *ids = g_ptr_array_new();
    GSList *folders = seg_srd()->srd_searchpaths_get();
    for (const GSList *folder = folders; folder != NULL; folder = folder->next)
        add_ids_in(folder->data, ids);
    g_slist_free_full(folders, g_free);
    g_ptr_array_sort(ids, compare_ids);
    g_ptr_array_add(ids, NULL);
    return (GStrv)g_ptr_array_free(ids, FALSE);
}

static void
add_channels(SegPdDecoder *decoder, const GSList *channels, bool required)
{
    for (; channels != NULL; channels = channels->next) {
        const struct srd_channel *from = channels->data;
        const SegPdChannel channel = {from->id, from->name, from->desc, required};
        g_array_append_val(decoder->channels, channel);
    }
}

static uint32_t
row_of_class(const GSList *rows, size_t class_index)
{
    for (uint32_t index = 0; rows != NULL; rows = rows->next, index++) {
        const struct srd_decoder_annotation_row *row = rows->data;
        for (const GSList *member = row->ann_classes; member != NULL; member = member->next) {
            if (GPOINTER_TO_SIZE(member->data) == class_index)
                return index;
        }
    }
    return NO_ROW;
}

static void
add_rows(SegPdDecoder *decoder, const struct srd_decoder *from)
{
    for (const GSList *item = from->annotation_rows; item != NULL; item = item->next) {
        const struct srd_decoder_annotation_row *declared = item->data;
        const SegPdRowInfo row = {declared->id, declared->desc};
        g_array_append_val(decoder->rows, row);
    }
    for (const GSList *item = from->annotations; item != NULL; item = item->next) {
        const char *const *names = item->data;
        SegPdClass kind = {names[0], row_of_class(from->annotation_rows, decoder->classes->len)};
        if (kind.row == NO_ROW) {
            const SegPdRowInfo row = {names[0], names[1]};
            kind.row = decoder->rows->len;
            g_array_append_val(decoder->rows, row);
        }
        g_array_append_val(decoder->classes, kind);
    }
}

static SegPdDecoder *
describe(const struct srd_decoder *from)
{
    SegPdDecoder *decoder = g_new(SegPdDecoder, 1);

    *decoder = (SegPdDecoder){
        .id = from->id,
        .name = from->name,
        .long_name = from->longname,
        .description = from->desc,
        .inputs = from->inputs,
        .outputs = from->outputs,
        .channels = g_array_new(FALSE, FALSE, sizeof(SegPdChannel)),
        .options = g_array_new(FALSE, FALSE, sizeof(SegPdOption)),
        .rows = g_array_new(FALSE, FALSE, sizeof(SegPdRowInfo)),
        .classes = g_array_new(FALSE, FALSE, sizeof(SegPdClass)),
    };
    add_channels(decoder, from->channels, true);
    add_channels(decoder, from->opt_channels, false);
    for (const GSList *item = from->options; item != NULL; item = item->next) {
        const struct srd_decoder_option *declared = item->data;
        const SegPdOption option = {declared->id, declared->desc != NULL ? declared->desc : "",
                                    declared->def, declared->values};
        if (option.preset != NULL)
            g_array_append_val(decoder->options, option);
    }
    add_rows(decoder, from);
    return decoder;
}

/* The library would import any Python module of that name, decoder or not. */
static bool
check_installed(const char *id, GError **error)
{
    g_auto(GStrv) ids = seg_pd_decoder_ids(error);

    if (ids == NULL)
        return false;
    if (g_strv_contains((const char *const *)ids, id))
        return true;
    seg_set_unknown_error(error, "sigrok decoder", id, (const char *const *)ids,
                          "\"segscope decoders\" lists them");
    return false;
}

SegPdDecoder *
seg_pd_decoder_load(const char *id, GError **error)
{
    if (!seg_pd_library_start(error))
        return NULL;

    const SegSrd *srd = seg_srd();
    const struct srd_decoder *found = srd->srd_decoder_get_by_id(id);
    if (found != NULL)
        return describe(found);
    if (!check_installed(id, error))
        return NULL;

    const int result = srd->srd_decoder_load(id);
    g_autofree char *cause = seg_pd_library_take_error();
    found = result == SRD_OK ? srd->srd_decoder_get_by_id(id) : NULL;
    if (found == NULL) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "the sigrok decoder %s cannot be loaded: %s. Repair or reinstall it", id,
                    cause != NULL ? cause : "its folder holds no valid decoder with that id");
        return NULL;
    }
    return describe(found);
}

char *
seg_pd_decoder_manual(const SegPdDecoder *decoder)
{
    return seg_srd()->srd_decoder_doc_get(seg_srd()->srd_decoder_get_by_id(decoder->id));
}

#else

GStrv
seg_pd_decoder_ids(GError **error)
{
    seg_pd_library_start(error);
    return NULL;
}

SegPdDecoder *
seg_pd_decoder_load(const char *id, GError **error)
{
    seg_pd_library_start(error);
    return NULL;
}

char *
seg_pd_decoder_manual(const SegPdDecoder *decoder)
{
    return NULL;
}

#endif
