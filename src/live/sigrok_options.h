/* The key=value options of "sigrok:DRIVER:...", written as for sigrok-cli's -d and --config. */
#pragma once

#include "src/live/libsigrok.h"

/* Looks up the key of "key=value". */
const struct sr_key_info *seg_sigrok_option_key(const SegLibsigrok *lib, const char *option,
                                                GError **error);

/* Parses the value of "key=value" into a floating variant. A bare switch is on. */
GVariant *seg_sigrok_option_value(const SegLibsigrok *lib, const struct sr_key_info *key,
                                  const char *option, GError **error);

/* As sigrok-cli's -C, such as "D0=clk,D2-D4". With `list` NULL, only analog channels go off. */
bool seg_sigrok_choose_channels(const SegLibsigrok *lib, const struct sr_dev_inst *instance,
                                const char *list, GError **error);
