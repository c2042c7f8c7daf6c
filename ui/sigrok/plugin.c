#include "ui/sigrok/plugin.h"

#include <string.h>

#include "decoders/chips/shift.h"
#include "src/board/board.h"
#include "src/chips/files.h"
#include "ui/sigrok/notes.h"

/* The bus is quiet after this long, and after this many times the last wait for an edge. */
#define QUIET_NS 1000000
#define QUIET_WAITS 32

struct SegPlugin {
    GError *error;
    SegDecoderConfig config;
    SegDecoder *decoder;
    SegBoard *board;
    GString *notes;
    SegSlots slots;
    char *reading; /* the last one noted */
    bool raised[SEG_RULE_COUNT];
    bool started;
    SegEdge last;
    SegTicks shortest_wait; /* between edges, since the bus was last quiet */
    SegTicks patience;
};

static char *
describe_display(const SegPlugin *plugin, const SegState *state)
{
    const int lit = seg_state_lit(plugin->config.chip, state, NULL);
    const char *light = lit ? ", lit" : ", dark";
    g_autofree char *text = seg_board_text(plugin->board, state);

    return g_strdup_printf("\"%s\"%s%s", text,
                           seg_board_is_assumed(plugin->board) ? " (wiring assumed)" : "",
                           lit == SEG_UNKNOWN ? "" : light);
}

static void
note_reading(SegPlugin *plugin, const SegFrameReport *report)
{
    g_autofree char *reading = describe_display(plugin, report->after);

    if (strcmp(reading, plugin->reading) == 0)
        return;

    g_autofree char *text = seg_board_text(plugin->board, report->after);
    seg_note(plugin->notes, report->frame->start, report->frame->end, SEG_CLASS_READING, reading,
             text);
    g_free(plugin->reading);
    plugin->reading = g_steal_pointer(&reading);
}

static void
note_frame(SegPlugin *plugin, const SegFrameReport *report, bool open)
{
    const SegDecoderConfig *config = seg_decoder_config(plugin->decoder);
    const SegFrame *frame = report->frame;
    g_autoptr(SegMeaning) meaning =
        seg_frame_describe(config->chip, config->address, frame, report->before);

    seg_slots_note_bytes(&plugin->slots, &config->chip->bus, frame, plugin->notes);
    if (!open)
        seg_slots_note_fields(&plugin->slots, frame, meaning->fields, plugin->notes);
    seg_note(plugin->notes, frame->start, frame->end, open ? SEG_CLASS_OPEN : SEG_CLASS_COMMAND,
             meaning->summary, NULL);
    note_reading(plugin, report);
}

static void
on_frame(void *user, const SegFrameReport *report)
{
    SegPlugin *plugin = user;

    note_frame(plugin, report, false);
    seg_slots_end_frame(&plugin->slots, report->frame);
}

static void
on_open_frame(void *user, const SegFrameReport *report)
{
    const SegPlugin *plugin = user;
    const SegFrame *frame = report->frame;

    if (frame->count * 8 + frame->spare_bits > plugin->slots.bits_noted)
        note_frame(user, report, true);
}

static void
on_mark(void *user, const SegMark *mark)
{
    SegPlugin *plugin = user;
    const bool strobed = !plugin->config.chip->bus.kind->has_conditions;

    seg_slots_add(&plugin->slots, mark);
    if (mark->kind == SEG_MARK_START)
        seg_note(plugin->notes, mark->time, mark->time, SEG_CLASS_START,
                 strobed ? "Select" : "Start", "S");
    else if (mark->kind == SEG_MARK_STOP)
        seg_note(plugin->notes, mark->time, mark->time, SEG_CLASS_STOP,
                 strobed ? "Release" : "Stop", strobed ? "R" : "P");
}

static void
note_finding(SegPlugin *plugin, const SegEvent *event, const char *message)
{
    const char *id = seg_rule_info(event->rule)->id;
    g_autofree char *text = g_strconcat(id, ": ", message, NULL);

    seg_note(plugin->notes, event->start, event->end, SEG_CLASS_NOTE + event->severity, text, id);
    plugin->raised[event->rule] = true;
}

static void
on_event(void *user, const SegEvent *event)
{
    const SegPlugin *plugin = user;
    g_autofree char *message = seg_event_message(seg_decoder_config(plugin->decoder), event);

    note_finding(user, event, message);
}

static bool
set_address(SegDecoderConfig *config, int64_t address, GError **error)
{
    const SegChip *chip = config->chip;

    if (address != 0 &&
        (address < chip->address || address >= chip->address + chip->address_count)) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "the %s's 7-bit address is from 0x%02X to 0x%02X, or 0 for the first one used",
                    chip->name, chip->address, chip->address + chip->address_count - 1);
        return false;
    }
    config->address = (uint8_t)address;
    return true;
}

static SegPins
pins_in_order(const SegChip *chip, bool has_optional)
{
    SegPins pins = seg_pins_none();
    int8_t channel = 0;

    for (SegRole role = SEG_ROLE_CLK; role < SEG_ROLE_VDD; role++) {
        if (seg_chip_has_role(chip, role) && (role < SEG_ROLE_DOUT || has_optional))
            pins.channel[role] = channel++;
    }
    return pins;
}

/* The decoder's channels are declared for its own chip, so a chip file must have the same. */
static const SegChip *
open_chip(const char *id, const char *path, GError **error)
{
    const SegChip *own = seg_chip_find(id, error);
    const SegChip *chip = own != NULL && *path != '\0' ? seg_chip_open(path, error) : own;

    for (SegRole role = 0; chip != NULL && role < SEG_ROLE_COUNT; role++) {
        if (seg_chip_has_role(chip, role) != seg_chip_has_role(own, role)) {
            g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                        "the %s has other pins than the %s. Use the decoder of the chip that its "
                        "file is like",
                        chip->name, own->name);
            return NULL;
        }
    }
    return chip;
}

/* A decoder sees one sample at a time, so it cannot search for the format as segscope does. */
static const SegChip *
shift_chip(const char *board_name, bool has_latch, GError **error)
{
    g_autoptr(SegBoard) board =
        *board_name != '\0' ? seg_board_open(board_name, &seg_any_shift_chip, error) : NULL;
    const SegChip *chip = board != NULL ? seg_board_chip(board) : &seg_any_shift_chip;

    if (*error != NULL)
        return NULL;
    if (chip == &seg_any_shift_chip)
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "shift registers need the option board, which gives their format. \"segscope "
                    "map --save\" writes such a file");
    else if (seg_chip_has_role(chip, SEG_ROLE_STB) && !has_latch)
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE, "this board has a latch: connect stb too");
    return *error == NULL ? chip : NULL;
}

SegPlugin *
seg_plugin_new(const char *chip, const char *chip_file, double hertz, bool has_optional,
               const char *board, int64_t address, bool from_power_on)
{
    SegPlugin *plugin = g_new0(SegPlugin, 1);
    SegDecoderConfig *config = &plugin->config;
    const SegSink sink = {.frame = on_frame, .event = on_event, .mark = on_mark, .user = plugin};
    const SegTimebase rateless = {.ns_num = 1, .ns_den = 1, .kind = SEG_TIMES_UNKNOWN};

    plugin->notes = g_string_new(NULL);
    seg_slots_init(&plugin->slots);
    config->chip = open_chip(chip, chip_file, &plugin->error);
    if (config->chip != NULL && seg_chip_is_shift(config->chip))
        config->chip = shift_chip(board, has_optional, &plugin->error);
    if (config->chip == NULL || !set_address(config, address, &plugin->error))
        return plugin;
    plugin->board = seg_board_open(*board != '\0' ? board : NULL, config->chip, &plugin->error);
    if (plugin->board == NULL)
        return plugin;
    config->pins = pins_in_order(config->chip, has_optional);
    config->timebase = hertz > 0 ? seg_timebase_from_rate(hertz) : rateless;
    config->from_power_on = from_power_on;
    plugin->decoder = seg_decoder_new(config, &sink);
    plugin->reading = describe_display(plugin, seg_decoder_state(plugin->decoder));
    return plugin;
}

const char *
seg_plugin_error(const SegPlugin *plugin)
{
    return plugin->error != NULL ? plugin->error->message : NULL;
}

void
seg_plugin_free(SegPlugin *plugin)
{
    g_clear_error(&plugin->error);
    seg_decoder_free(plugin->decoder);
    seg_board_free(plugin->board);
    seg_slots_clear(&plugin->slots);
    g_string_free(plugin->notes, TRUE);
    g_free(plugin->reading);
    g_free(plugin);
}

/* PulseView never says that the capture is over, so a quiet bus is taken as a chance that it is. */
static void
note_open_frame(SegPlugin *plugin)
{
    const SegSink sink = {.frame = on_open_frame, .user = plugin};
    g_autoptr(SegDecoder) copy = seg_decoder_copy(plugin->decoder, &sink);

    seg_decoder_finish(copy);
}

static uint64_t
levels_of(const SegPlugin *plugin, const char *pins)
{
    uint64_t levels = 0;

    for (SegRole role = SEG_ROLE_CLK; role < SEG_ROLE_VDD; role++) {
        const int8_t channel = plugin->config.pins.channel[role];
        if (channel != SEG_NO_CHANNEL && pins[channel] == 1)
            levels |= UINT64_C(1) << channel;
    }
    return levels;
}

static void
update_patience(SegPlugin *plugin, SegTicks wait)
{
    const SegTimebase *timebase = &plugin->config.timebase;
    const SegTicks least =
        timebase->kind == SEG_TIMES_UNKNOWN ? 1 : seg_ns_to_ticks(timebase, QUIET_NS);

    if (plugin->patience == 0 || wait < plugin->shortest_wait)
        plugin->shortest_wait = wait;
    /* libsigrokdecode reads the count as a C long. */
    plugin->patience = CLAMP(MAX(least, plugin->shortest_wait * QUIET_WAITS), 1, INT32_MAX);
}

const char *
seg_plugin_step(SegPlugin *plugin, int64_t sample, const char *pins)
{
    const SegEdge edge = {sample, levels_of(plugin, pins)};
    const bool changed = !plugin->started || edge.levels != plugin->last.levels;
    const SegBatch batch = {.edges = &edge,
                            .count = changed,
                            .until = sample,
                            .period_ns = plugin->config.timebase.period_ns};

    g_string_truncate(plugin->notes, 0);
    seg_decoder_push(plugin->decoder, &batch);
    if (changed) {
        update_patience(plugin, sample - plugin->last.time);
        plugin->last = edge;
        plugin->started = true;
    } else {
        note_open_frame(plugin);
        plugin->patience = 0;
    }
    return plugin->notes->str;
}

int64_t
seg_plugin_patience(const SegPlugin *plugin)
{
    return plugin->patience;
}

const char *
seg_plugin_finish(SegPlugin *plugin)
{
    g_string_truncate(plugin->notes, 0);
    seg_decoder_finish(plugin->decoder);

    /* Some findings are a verdict on the whole capture, and have no event. */
    g_autoptr(GArray) findings = seg_decoder_findings(plugin->decoder);
    for (uint32_t i = 0; i < findings->len; i++) {
        const SegFinding *finding = &g_array_index(findings, SegFinding, i);
        const SegEvent event = {finding->rule, finding->severity, finding->first, finding->first};
        if (!plugin->raised[finding->rule])
            note_finding(plugin, &event, finding->message);
    }
    return plugin->notes->str;
}
