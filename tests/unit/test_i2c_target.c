/* The i2c: target on adapters with the quirks that the kernel's own have. */
#include <errno.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <stdarg.h>
#include <string.h>
#include <sys/ioctl.h>

#include "src/replay/target.h"
#include "src/script/script.h"

typedef enum { PLAIN, NO_EMPTY_MESSAGES, SMBUS_WITHOUT_QUICK, STOPS_SHORT } Quirk;

static Quirk quirk;
static GString *wire; /* "S" for each START, the bytes, and "P" for the STOP */

static int
refuse(void)
{
    errno = EOPNOTSUPP;
    return -1;
}

static int
transfer(const struct i2c_rdwr_ioctl_data *call)
{
    const uint32_t count = call->nmsgs - (quirk == STOPS_SHORT);

    for (uint32_t i = 0; i < count; i++) {
        if (quirk == NO_EMPTY_MESSAGES && call->msgs[i].len == 0)
            return refuse();
    }
    for (uint32_t i = 0; i < count; i++) {
        const struct i2c_msg *message = &call->msgs[i];
        g_string_append_printf(wire, "S %02x", message->addr << 1 | (message->flags & I2C_M_RD));
        if (message->flags & I2C_M_RD)
            memset(message->buf, 0x5a, message->len);
        seg_script_append_bytes(wire, message->buf, message->len);
        g_string_append_c(wire, ' ');
    }
    g_string_append(wire, "P ");
    return (int)count;
}

/* Takes the place of the C library's, so that the kernel is never asked. */
int
ioctl(int fd, unsigned long request, ...)
{
    va_list arguments;

    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);

    if (request == I2C_RDWR)
        return transfer(argument);
    if (request == I2C_FUNCS)
        *(unsigned long *)argument =
            quirk == SMBUS_WITHOUT_QUICK ? I2C_FUNC_SMBUS_BYTE : I2C_FUNC_I2C;
    if (request != I2C_SMBUS)
        return 0;

    const struct i2c_smbus_ioctl_data *call = argument;
    if (call->size != I2C_SMBUS_BYTE)
        return refuse();
    g_string_append_printf(wire, "S e0 %02x P ", call->command);
    return 0;
}

typedef struct {
    const char *path;
    Quirk quirk;
    const char *script; /* for an HT16K33, with ";" between lines */
    const char *wire;
    const char *words; /* in the report, or the error */
    bool fails;
} Case;

static const Case cases[] = {
    {"/i2c/probe", PLAIN, "send e0;send e0 21", "S e0 P S e0 21 P ", "sent 2 frames"},
    {"/i2c/repeated-start", PLAIN, "send e0 40 restart;send e1 read 1", "S e0 40 S e1 5a P ",
     "sent 2"},
    {"/i2c/probe-left-out", NO_EMPTY_MESSAGES, "send e0;send e0 21;send e1", "S e0 21 P ",
     "left out 2"},
    {"/i2c/joined-probe-left-out", NO_EMPTY_MESSAGES,
     "send e0 restart;send e0 40 restart;send e1 read 1", "S e0 40 S e1 5a P ", "left out 1"},
    {"/i2c/smbus-probe-left-out", SMBUS_WITHOUT_QUICK,
     "send e0 21 restart;send e0 restart;send e0 81", "S e0 21 P S e0 81 P ", "left out 1"},
    {"/i2c/unfinished-byte", PLAIN, "send e0 21 bits 101;send e0 81", "S e0 21 P S e0 81 P ",
     "unfinished"},
    {"/i2c/short-count", STOPS_SHORT, "send e0 40 restart;send e1 read 1", "S e0 40 P ",
     "only part", true},
    {"/i2c/zero-count", STOPS_SHORT, "send e0 21", "P ", "only part", true},
};

static bool
play(SegTarget *target, const char *script, GError **error)
{
    g_autofree char *text = g_strconcat("segscope-script 1;", script, NULL);
    g_auto(GStrv) lines = g_strsplit(text, ";", -1);
    g_autoptr(SegScriptParser) parser = seg_script_parser_new(NULL);
    SegScriptAction action;

    for (char **line = lines; *line != NULL; line++) {
        g_assert_true(seg_script_parse_line(parser, *line, &action, NULL));
        if (action.sends && !seg_target_send(target, &action.transfer, error))
            return false;
    }
    return seg_target_finish(target, error);
}

static void
test_case(gconstpointer data)
{
    const Case *c = data;
    SegTargetConfig config = {.name = "i2c:/dev/null"};
    g_autoptr(GString) recorded = g_string_new(NULL);
    g_autoptr(GError) error = NULL;

    wire = recorded;
    quirk = c->quirk;
    g_assert_true(seg_pace_init(&config.pace, seg_chip_find("ht16k33", NULL), 0, NULL));

    g_autoptr(SegTarget) target = seg_target_open(&config, NULL);
    g_assert_cmpint(play(target, c->script, &error), ==, !c->fails);
    g_assert_cmpstr(recorded->str, ==, c->wire);

    g_auto(GStrv) lines = seg_target_report(target);
    g_autofree char *report = g_strjoinv("\n", lines);
    g_assert_nonnull(strstr(error != NULL ? error->message : report, c->words));
}

int
main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        g_test_add_data_func(cases[i].path, &cases[i], test_case);
    return g_test_run();
}
