#include "ui/json/report.h"

#include "ui/cli/causes.h"
#include "ui/cli/display.h"

json_t *
seg_json_report(const SegSession *session, const SegMonitor *monitor)
{
    const SegDecoder *decoder = seg_monitor_decoder(monitor);
    const SegTimebase *timebase = &seg_decoder_config(decoder)->timebase;
    g_autoptr(GArray) findings = seg_monitor_findings(monitor);
    g_autoptr(GArray) limits = seg_decoder_limits(decoder);
    g_autoptr(SegDiagnosis) diagnosis = seg_monitor_diagnose(monitor);
    SegTotals totals;

    seg_decoder_totals(decoder, &totals);
    json_t *object = seg_json_display(session, seg_decoder_state(decoder), totals.end);
    json_object_set_new(object, "frames", json_integer((json_int_t)totals.frames));
    json_object_set_new(object, "findings", seg_json_findings(findings, timebase));
    json_object_set_new(object, "limits", seg_json_limits(limits, timebase));
    if (seg_session_is_guess(session))
        json_object_set_new(object, "chip", json_null());
    seg_json_add_diagnosis(object, diagnosis, timebase);
    return object;
}
