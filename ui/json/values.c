#include "ui/json/values.h"

#include <math.h>

json_t *
seg_json_text(const char *text)
{
    if (text == NULL)
        return json_null();

    g_autofree char *valid = g_utf8_make_valid(text, -1);
    return json_string(valid);
}

json_t *
seg_json_time(const SegTimebase *timebase, SegTicks time)
{
    if (timebase->kind == SEG_TIMES_UNKNOWN)
        return json_null();
    return json_integer(seg_ticks_to_ns(timebase, time));
}

json_t *
seg_json_ns(double ns)
{
    return json_integer(llround(CLAMP(ns, -9e18, 9e18)));
}

json_t *
seg_json_pins(const SegPins *pins, const SegSourceInfo *info)
{
    json_t *object = json_object();

    for (size_t role = 0; role < SEG_ROLE_COUNT; role++) {
        if (pins->channel[role] != SEG_NO_CHANNEL)
            json_object_set_new(object, seg_role_name((SegRole)role),
                                seg_json_text(info->channels[pins->channel[role]].name));
    }
    return object;
}

json_t *
seg_json_findings(const GArray *findings, const SegTimebase *timebase)
{
    json_t *list = json_array();

    for (uint32_t i = 0; i < findings->len; i++) {
        const SegFinding *finding = &g_array_index(findings, SegFinding, i);
        json_array_append_new(
            list,
            json_pack("{ss ss sI so so so so}", "rule", seg_rule_info(finding->rule)->id,
                      "severity", seg_severity_name(finding->severity), "count",
                      (json_int_t)finding->count, "first_ns",
                      seg_json_time(timebase, finding->first), "message",
                      seg_json_text(finding->message), "worst_ns",
                      finding->timed ? seg_json_ns(finding->worst_ns) : json_null(), "limit_ns",
                      finding->timed ? seg_json_ns(finding->limit_ns) : json_null()));
    }
    return list;
}

json_t *
seg_json_limits(const GArray *limits, const SegTimebase *timebase)
{
    json_t *list = json_array();

    for (uint32_t i = 0; i < limits->len; i++) {
        const SegLimitResult *limit = &g_array_index(limits, SegLimitResult, i);
        const bool stated = limit->limit.basis == SEG_LIMIT_STATED;
        json_array_append_new(
            list,
            json_pack("{ss ss so so so ss}", "name", seg_limit_name(limit->kind), "rule",
                      seg_rule_info(seg_limit_rule(limit->kind))->id, "limit_ns",
                      stated ? json_integer(limit->limit.ns) : json_null(), "worst_ns",
                      limit->measured ? seg_json_ns(limit->worst_ns) : json_null(), "worst_at_ns",
                      limit->measured ? seg_json_time(timebase, limit->worst_start) : json_null(),
                      "verdict", seg_verdict_name(limit->verdict)));
    }
    return list;
}
