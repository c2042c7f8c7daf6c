#include "src/timeline/load.h"

SegSession *
seg_load_open(const SegRequest *request, const char *const *stacks, GError **error)
{
    g_auto(GStrv) wanted = stacks != NULL ? seg_pd_channel_names(stacks) : NULL;
    SegRequest own = *request;

    own.options.wanted = (const char *const *)wanted;
    return seg_session_open(&own, error);
}

SegLoad *
seg_load_start(const SegTimelineSetup *setup, const char *const *stacks, bool owns_session)
{
    SegLoad *load = g_new(SegLoad, 1);

    *load = (SegLoad){
        .session = setup->session, .owns_session = owns_session, .request = setup->request};
    if (stacks != NULL && stacks[0] != NULL)
        load->track = seg_pd_track_start(load->session, &load->request, stacks);
    load->timeline = seg_timeline_start(setup);
    return load;
}

void
seg_load_free(SegLoad *load)
{
    if (load == NULL)
        return;
    seg_timeline_free(load->timeline);
    seg_pd_track_free(load->track);
    if (load->owns_session)
        seg_session_free(load->session);
    g_free(load);
}
