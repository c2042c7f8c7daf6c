#include "src/sigrok/run.h"

#include "src/sigrok/leaks.h"
#include "src/sigrok/library.h"

#if SEG_HAVE_LIBSIGROKDECODE

struct SegPdRun {
    const SegPdStack *stack;
    struct srd_session *session;
    GPtrArray *instances; /* by layer */
    uint64_t sent;
    SegPdOutputFunc output;
    void *user;
};

static void
on_annotation(struct srd_proto_data *data, void *user)
{
    const SegPdRun *run = user;
    const struct srd_proto_data_annotation *annotation = data->data;
    SegPdOutput output = {
        .kind = (uint32_t)annotation->ann_class,
        .start = data->start_sample,
        .end = data->end_sample,
        .texts = (const char *const *)annotation->ann_text,
    };

    if (g_ptr_array_find(run->instances, data->pdo->di, &output.layer) &&
        output.kind < seg_pd_stack_decoder(run->stack, output.layer)->classes->len &&
        output.texts != NULL && output.texts[0] != NULL)
        run->output(run->user, &output);
}

static GHashTable *
new_table(void)
{
    return g_hash_table_new_full(g_str_hash, g_str_equal, NULL, (GDestroyNotify)g_variant_unref);
}

static bool
add_instance(SegPdRun *run, const SegPdLayer *layer)
{
    const SegSrd *srd = seg_srd();
    /* The library removes what it has used, and the stack starts afresh after each hole. */
    g_autoptr(GHashTable) options = new_table();
    GHashTableIter iterator;
    void *key = NULL;
    void *value = NULL;

    g_hash_table_iter_init(&iterator, layer->options);
    while (g_hash_table_iter_next(&iterator, &key, &value))
        g_hash_table_insert(options, key, g_variant_ref(value));

    struct srd_decoder_inst *instance =
        srd->srd_inst_new(run->session, layer->decoder->id, options);
    const uint32_t depth = run->instances->len;
    if (instance == NULL)
        return false;
    g_ptr_array_add(run->instances, instance);
    return depth == 0 ||
           srd->srd_inst_stack(run->session, run->instances->pdata[depth - 1], instance) == SRD_OK;
}

static bool
connect_wires(const SegPdRun *run)
{
    g_autoptr(GHashTable) channels = new_table();

    for (uint32_t i = 0; i < run->stack->wires->len; i++)
        g_hash_table_insert(channels, (char *)g_array_index(run->stack->wires, SegPdWire, i).id,
                            g_variant_ref_sink(g_variant_new_int32((int32_t)i)));
    return seg_srd()->srd_inst_channel_set_all(run->instances->pdata[0], channels) == SRD_OK;
}

static bool
start(SegPdRun *run, uint64_t hertz)
{
    const SegSrd *srd = seg_srd();

    if (srd->srd_session_new(&run->session) != SRD_OK)
        return false;
    for (uint32_t i = 0; i < run->stack->layers->len; i++) {
        if (!add_instance(run, &g_array_index(run->stack->layers, SegPdLayer, i)))
            return false;
    }
    if (!connect_wires(run))
        return false;
    /* This call takes over the variant. */
    if (hertz > 0 && srd->srd_session_metadata_set(run->session, SRD_CONF_SAMPLERATE,
                                                   g_variant_new_uint64(hertz)) != SRD_OK)
        return false;
    srd->srd_pd_output_callback_add(run->session, SRD_OUTPUT_ANN, on_annotation, run);
    return srd->srd_session_start(run->session) == SRD_OK;
}

SegPdRun *
seg_pd_run_new(const SegPdStack *stack, uint64_t hertz, SegPdOutputFunc output, void *user,
               GError **error)
{
    SegPdRun *run = g_new(SegPdRun, 1);

    *run =
        (SegPdRun){.stack = stack, .instances = g_ptr_array_new(), .output = output, .user = user};
    /* libsigrokdecode 0.5 never frees a stacked instance. */
    seg_pd_excuse_leaks(true);
    const bool started = start(run, hertz);
    seg_pd_excuse_leaks(false);
    if (started)
        return run;

    g_autofree char *cause = seg_pd_library_take_error();
    g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT, "%s",
                cause != NULL ? cause : "libsigrokdecode gives no reason");
    seg_pd_run_free(run);
    return NULL;
}

bool
seg_pd_run_send(SegPdRun *run, const uint8_t *samples, size_t count, size_t unit_size)
{
    const uint64_t first = run->sent;

    run->sent += count;
    if (seg_srd()->srd_session_send(run->session, first, run->sent, samples, count * unit_size,
                                    unit_size) != SRD_OK)
        return false;

    /* The decoder's thread is asleep now, and on waking would replace this without freeing it. */
    struct srd_decoder_inst *bottom = run->instances->pdata[0];
    g_clear_pointer(&bottom->match_array, g_array_unref);
    return true;
}

void
seg_pd_run_end(SegPdRun *run)
{
    if (run->sent > 0 && seg_srd()->srd_session_send_eof != NULL)
        seg_srd()->srd_session_send_eof(run->session);
}

void
seg_pd_run_free(SegPdRun *run)
{
    if (run == NULL)
        return;
    if (run->session != NULL)
        seg_srd()->srd_session_destroy(run->session);
    g_ptr_array_unref(run->instances);
    g_free(run);
}

#else

SegPdRun *
seg_pd_run_new(const SegPdStack *stack, uint64_t hertz, SegPdOutputFunc output, void *user,
               GError **error)
{
    seg_pd_library_start(error);
    return NULL;
}

bool
seg_pd_run_send(SegPdRun *run, const uint8_t *samples, size_t count, size_t unit_size)
{
    return false;
}

void
seg_pd_run_end(SegPdRun *run)
{
}

void
seg_pd_run_free(SegPdRun *run)
{
}

#endif
