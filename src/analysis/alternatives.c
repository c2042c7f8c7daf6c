#include "src/analysis/alternatives.h"

#include <string.h>

GStrv
seg_alternatives(const SegSession *session)
{
    const SegDecoderConfig *config = seg_session_config(session);
    const GArray *candidates = seg_session_candidates(session);
    g_autoptr(GString) twins = g_string_new(NULL);
    g_autoptr(GStrvBuilder) lines = g_strv_builder_new();
    uint32_t own = 0;

    for (uint32_t i = 0, display = 0; i < candidates->len; i++) {
        const SegCandidate *candidate = &g_array_index(candidates, SegCandidate, i);
        if (candidate->twin && candidate->display == own)
            g_string_append_printf(twins, "%s%s", twins->len > 0 ? ", " : "",
                                   candidate->chip->name);
        if (candidate->display == display)
            continue;
        display = candidate->display;
        if (memcmp(&candidate->pins, &config->pins, sizeof config->pins) == 0 &&
            candidate->address == config->address) {
            own = display;
            continue;
        }

        g_autofree char *pins = seg_pins_text(&candidate->pins, seg_session_info(session));
        g_autofree char *line =
            g_strdup_printf("The capture also has a %s on %s: --display %u picks it.",
                            candidate->chip->name, pins, display);
        g_strv_builder_add(lines, line);
    }
    if (own != 0 && config->chip->bus.ninth == SEG_NINTH_HIGH && config->chip->ram_cells == 4 &&
        candidates->len > 1)
        g_strv_builder_add(
            lines, "A BDP650A or TM1650 that does not answer looks the same. --chip picks one.");
    if (twins->len > 0) {
        g_autofree char *line =
            g_strdup_printf("Fits equally well: %s. --chip picks one.", twins->str);
        g_strv_builder_add(lines, line);
    }
    return g_strv_builder_end(lines);
}
