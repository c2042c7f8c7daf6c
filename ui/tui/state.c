#include "ui/tui/state.h"

#include <string.h>

void
seg_tui_say(SegTui *tui, SegTone tone, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_free(tui->message);
    tui->message = g_strdup_vprintf(format, arguments);
    tui->message_tone = tone;
    va_end(arguments);
}

void
seg_tui_ask(SegTui *tui, const SegPrompt *prompt, const char *suggestion)
{
    tui->prompt = prompt;
    g_string_assign(tui->typed, suggestion != NULL ? suggestion : "");
}

bool
seg_tui_needs_chip(SegTui *tui)
{
    if (tui->contents->index == NULL)
        seg_tui_say(tui, SEG_TONE_WARNING, "There is no chip yet. Press p to pick one");
    return tui->contents->index == NULL;
}

const SegDecoderConfig *
seg_tui_config(const SegTui *tui)
{
    const SegIndex *index = tui->contents->index;

    return index != NULL ? seg_decoder_config(seg_index_decoder(index)) : NULL;
}

const SegIndexedFrame *
seg_tui_frame(const SegTui *tui)
{
    SegIndex *index = tui->contents->index;

    return index != NULL ? seg_index_frame_at(index, tui->cursor) : NULL;
}

int64_t
seg_tui_frame_number(const SegTui *tui)
{
    const SegIndexedFrame *frame = seg_tui_frame(tui);

    return frame != NULL ? (int64_t)frame->number : -1;
}

SegFrameTrait
seg_tui_listed(const SegTui *tui)
{
    return (tui->folded ? SEG_FRAME_NOVEL : SEG_FRAME_ANY) |
           (tui->filter != NULL ? SEG_FRAME_SIFTED : SEG_FRAME_ANY);
}

SegMeaning *
seg_tui_meaning(const SegTui *tui, const SegIndexedFrame *frame)
{
    const SegDecoderConfig *config = seg_tui_config(tui);

    return seg_frame_describe(config->chip, config->address, &frame->frame, frame->before);
}

bool
seg_tui_is_split(const SegTui *tui)
{
    return tui->pair != NULL && tui->pair->split;
}

bool
seg_tui_can_reread(const SegTui *tui)
{
    return !seg_session_info(tui->load->session)->stream && strcmp(tui->request.source, "-") != 0;
}

char *
seg_tui_title(const SegTui *tui)
{
    const char *source = tui->request.source;
    g_autofree char *name = strchr(source, ':') != NULL && !seg_tui_can_reread(tui)
                                ? g_strdup(source)
                                : g_path_get_basename(source);

    if (tui->pair == NULL)
        return g_steal_pointer(&name);
    return g_strconcat(tui == tui->pair->side[SEG_GOOD] ? "Good: " : "Bad: ", name, NULL);
}

bool
seg_tui_marked(const SegTui *tui, SegTicks *from, SegTicks *until)
{
    const SegTicks a = tui->has_marker[0] ? tui->marker[0] : tui->cursor;
    const SegTicks b = tui->has_marker[1] ? tui->marker[1] : tui->cursor;

    *from = MIN(a, b);
    *until = MAX(a, b);
    return tui->has_marker[0] || tui->has_marker[1];
}

SegFirmware *
seg_tui_firmware(const SegTui *tui)
{
    return seg_source_firmware(seg_session_source(tui->load->session));
}

bool
seg_tui_runs_firmware(const SegTui *tui)
{
    return seg_tui_firmware(tui) != NULL && tui->request.options.firmware.live;
}

/* A display can go dark with no frame to say so, and a live view must show that. */
void
seg_tui_state(const SegTui *tui, SegState *state)
{
    const bool now = seg_tui_is_live(tui) && tui->following;

    seg_index_state_at(tui->contents->index,
                       now ? seg_store_extent(tui->contents->store).end : tui->cursor, state);
}

bool
seg_tui_is_live(const SegTui *tui)
{
    return tui->contents->stream && tui->contents->reading;
}

bool
seg_tui_has_ram(const SegTui *tui)
{
    return tui->contents->board != NULL;
}

uint64_t
seg_tui_channels(const SegTui *tui)
{
    const SegContents *contents = tui->contents;

    if (contents->index != NULL && !tui->all_channels)
        return seg_pins_mask(&contents->choice.pins);
    return contents->channel_count < SEG_CHANNEL_MAX ? (UINT64_C(1) << contents->channel_count) - 1
                                                     : UINT64_MAX;
}

SegLabel
seg_tui_moment(const SegTui *tui, SegTicks time)
{
    return seg_label_moment(&tui->contents->timebase, time);
}

SegLabel
seg_tui_duration(const SegTui *tui, double ticks)
{
    const SegTimebase *timebase = &tui->contents->timebase;
    SegLabel label;

    if (timebase->kind != SEG_TIMES_UNKNOWN)
        return seg_label_duration(ticks * seg_tick_ns(timebase));
    g_snprintf(label.text, sizeof label.text, ticks < 10 ? "%.2g sample%s" : "%.0f sample%s", ticks,
               ticks == 1 ? "" : "s");
    return label;
}

SegTone
seg_severity_tone(SegSeverity severity)
{
    static const SegTone tones[] = {SEG_TONE_NOTE, SEG_TONE_WARNING, SEG_TONE_BAD};

    return tones[severity];
}

void
seg_list_settle(SegList *list, int count, int height)
{
    height = MAX(height, 1);
    list->selected = CLAMP(list->selected, 0, MAX(count - 1, 0));
    list->first = CLAMP(list->first, list->selected - height + 1, list->selected);
    list->first = CLAMP(list->first, 0, MAX(count - height, 0));
}
