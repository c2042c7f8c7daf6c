/*
 * The private shared object behind the seg_<chip> decoders; bridge.py is its only caller.
 * Times are sample numbers. Text that is returned is lines as seg_note() writes them, and lasts
 * until the next call.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define SEG_PLUGIN_API __attribute__((visibility("default")))

typedef struct SegPlugin SegPlugin;

/*
 * Never NULL: see seg_plugin_error(). `hertz` is 0 where it is not known; `chip_file` and `board`
 * may be empty. `has_optional` says that the decoder's optional channel is connected.
 */
SEG_PLUGIN_API SegPlugin *seg_plugin_new(const char *chip, const char *chip_file, double hertz,
                                         bool has_optional, const char *board, int64_t address,
                                         bool from_power_on);
SEG_PLUGIN_API const char *seg_plugin_error(const SegPlugin *plugin); /* NULL if all is well */
SEG_PLUGIN_API void seg_plugin_free(SegPlugin *plugin);

/* `pins` holds the levels of the decoder's channels, in their order. No change means a timeout. */
SEG_PLUGIN_API const char *seg_plugin_step(SegPlugin *plugin, int64_t sample, const char *pins);
/* After how many samples with no edge the next step is due; 0 for never. */
SEG_PLUGIN_API int64_t seg_plugin_patience(const SegPlugin *plugin);
SEG_PLUGIN_API const char *seg_plugin_finish(SegPlugin *plugin);
