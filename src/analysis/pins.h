/* Pin roles as people name them. */
#pragma once

#include "decoders/chip.h"
#include "src/capture/source.h"

/* "clk=D1 dio=D0", printable. */
char *seg_pins_text(const SegPins *pins, const SegSourceInfo *info);

/* Parses --pins. Roles that it leaves out are SEG_NO_CHANNEL. */
bool seg_pins_parse(const char *text, const SegSourceInfo *info, SegPins *pins, GError **error);

/* Adds the channel names in a --pins text to an array that owns its strings. */
void seg_pins_collect_names(const char *text, GPtrArray *names);

/* The roles that the channels' own names suggest, such as SCL and SDA. */
SegPins seg_pins_by_name(const SegSourceInfo *info);

/* "D0, D1, D2", printable. */
char *seg_channel_list(const SegSourceInfo *info);
