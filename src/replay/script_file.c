#include "src/replay/script_file.h"

#include "src/replay/line_reader.h"
#include "src/script/script.h"

struct SegScript {
    GArray *actions;   /* of SegScriptAction, whose pointers are no longer valid */
    GByteArray *bytes; /* each transfer's in turn: what is sent, then the expected reply */
};

void
seg_script_free(SegScript *script)
{
    if (script == NULL)
        return;
    g_array_unref(script->actions);
    g_byte_array_unref(script->bytes);
    g_free(script);
}

static uint32_t
byte_count(const SegTransfer *transfer)
{
    return (transfer->bits + 7) / 8 + transfer->reply_bytes;
}

static bool
read_lines(SegScript *script, const SegChip *chip, SegLineReader *reader, GError **error)
{
    g_autoptr(SegScriptParser) parser = seg_script_parser_new(chip);
    SegLineStatus status = SEG_LINE_READ;
    SegScriptAction action;
    char *line = NULL;

    while ((status = seg_line_reader_next(reader, true, &line, error)) == SEG_LINE_READ) {
        if (!seg_script_parse_line(parser, line, &action, error)) {
            seg_line_reader_blame(reader, error);
            return false;
        }
        if (action.sends || action.wait_ns > 0)
            g_array_append_val(script->actions, action);
        if (action.transfer.bits > 0)
            g_byte_array_append(script->bytes, action.transfer.bytes, byte_count(&action.transfer));
    }
    if (status == SEG_LINE_END && script->actions->len == 0) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "the script ends with nothing to do. Add a \"send\" line");
        seg_line_reader_blame(reader, error);
        return false;
    }
    return status == SEG_LINE_END;
}

SegScript *
seg_script_load(const char *path, const SegChip *chip, GError **error)
{
    g_autoptr(SegLineReader) reader = seg_line_reader_open(path, NULL, error);
    if (reader == NULL)
        return NULL;

    g_autoptr(SegScript) script = g_new(SegScript, 1);
    *script =
        (SegScript){g_array_new(FALSE, FALSE, sizeof(SegScriptAction)), g_byte_array_sized_new(64)};
    return read_lines(script, chip, reader, error) ? g_steal_pointer(&script) : NULL;
}

bool
seg_script_play(const SegScript *script, SegTarget *target, GError **error)
{
    const uint8_t *bytes = script->bytes->data;

    for (guint i = 0; i < script->actions->len && !seg_target_stopped(target); i++) {
        SegScriptAction action = g_array_index(script->actions, SegScriptAction, i);

        action.transfer.bytes = bytes;
        action.transfer.reply = bytes + action.transfer.bits / 8;
        bytes += byte_count(&action.transfer);
        if (action.sends ? !seg_target_send(target, &action.transfer, error)
                         : !seg_target_wait(target, action.wait_ns, error))
            return false;
    }
    return true;
}
