#include "ui/json/report.h"

#include "ui/json/display.h"

void
seg_json_add_diagnosis(json_t *object, const SegDiagnosis *diagnosis, const SegTimebase *timebase)
{
    json_t *causes = json_array();

    for (uint32_t i = 0; i < diagnosis->causes->len; i++) {
        const SegCause *cause = &g_array_index(diagnosis->causes, SegCause, i);
        json_array_append_new(
            causes,
            json_pack("{ss so so ss so}", "rule", seg_rule_info(cause->rule)->id, "message",
                      seg_json_text(cause->message), "advice", seg_json_text(cause->advice),
                      "sureness", seg_sureness_name(cause->sureness), "time_ns",
                      cause->has_time ? seg_json_time(timebase, cause->time) : json_null()));
    }
    json_object_set_new(object, "causes", causes);
    json_object_set_new(object, "verdict", seg_json_text(diagnosis->verdict));
    json_object_set_new(object, "capture_next", seg_json_text(diagnosis->capture_next));
}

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
