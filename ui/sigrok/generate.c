/* Writes a sigrok decoder for each chip in the table. Run by the build. */
#include <errno.h>
#include <glib/gstdio.h>
#include <string.h>
#include <unistd.h>

#include "decoders/chips/shift.h"
#include "ui/sigrok/classes.h"

#define USAGE                                                                                      \
    "usage: generate BRIDGE LIBRARY BUILD_FOLDER STAGING_FOLDER DECODERS_DIR LIBRARY_DIR STAMP"
#define NOTICE "# Generated from segscope's chip table. GPL-3.0-or-later.\n\n"

typedef struct {
    const char *id;
    const char *title;
    const char *row;
} Class;

static const Class classes[SEG_CLASS_COUNT] = {
    [SEG_CLASS_BIT] = {"bit", "Bit", "bits"},
    [SEG_CLASS_START] = {"start", "Frame start", "bytes"},
    [SEG_CLASS_STOP] = {"stop", "Frame end", "bytes"},
    [SEG_CLASS_WRITE] = {"data-write", "Byte to the chip", "bytes"},
    [SEG_CLASS_READ] = {"data-read", "Byte from the chip", "bytes"},
    [SEG_CLASS_ACK] = {"ack", "ACK", "bytes"},
    [SEG_CLASS_NACK] = {"nack", "NACK", "bytes"},
    [SEG_CLASS_FIELD] = {"field", "Field", "fields"},
    [SEG_CLASS_COMMAND] = {"command", "Command", "commands"},
    [SEG_CLASS_OPEN] = {"open-frame", "Frame so far, on a quiet bus", "open-frames"},
    [SEG_CLASS_READING] = {"reading", "Display reading", "display"},
    [SEG_CLASS_NOTE] = {"note", "Note", "findings"},
    [SEG_CLASS_WARNING] = {"warning", "Warning", "findings"},
    [SEG_CLASS_ERROR] = {"error", "Error", "findings"},
};

static const Class rows[] = {
    {"bits", "Bits"},
    {"bytes", "Bytes"},
    {"fields", "Fields"},
    {"commands", "Commands"},
    {"open-frames", "Open frames"},
    {"display", "Display"},
    {"findings", "Findings"},
};

static const char *const role_descriptions[] = {
    [SEG_ROLE_CLK] = "Clock",
    [SEG_ROLE_DIO] = "Data",
    [SEG_ROLE_STB] = "Strobe, active low",
    [SEG_ROLE_DOUT] = "Data from the chip",
    [SEG_ROLE_RD] = "Read clock",
};

/* `text` as it may stand between single quotes. */
static char *
escaped(const char *text)
{
    GString *result = g_string_new(text);

    g_string_replace(result, "\\", "\\\\", 0);
    g_string_replace(result, "'", "\\'", 0);
    return g_string_free(result, FALSE);
}

static char *
package_source(const SegChip *chip)
{
    g_autofree char *name = escaped(chip->name);
    g_autofree char *drives = escaped(chip->drives);

    return g_strdup_printf(
        NOTICE "'''\n"
               "The %s is a segment display driver (%s).\n\n"
               "This decoder is part of segscope. It rebuilds the chip's RAM, shows what\n"
               "the display reads whenever that changes, and marks faults in protocol\n"
               "and timing. In a reading, ? is a digit that has not been written and *\n"
               "is a pattern that is no character.\n\n"
               "The option board is a name from \"segscope boards\" or a board file.\n"
               "\"segscope chips %s\" describes the chip, and \"segscope rules\" the findings.\n"
               "'''\n\n"
               "from .pd import Decoder\n",
        name, drives, chip->id);
}

static void
add_channels(GString *out, const SegChip *chip, const char *key, SegRole first, SegRole last)
{
    g_string_append_printf(out, "    %s = (\n", key);
    for (SegRole role = first; role <= last; role++) {
        if (!seg_chip_has_role(chip, role))
            continue;
        g_autofree char *name = g_ascii_strup(
            chip->pin_names[role] != NULL ? chip->pin_names[role] : seg_role_name(role), -1);
        g_autofree char *safe_name = escaped(name);
        g_string_append_printf(out, "        {'id': '%s', 'name': '%s', 'desc': '%s'},\n",
                               seg_role_name(role), safe_name,
                               role == SEG_ROLE_STB && chip->bus.kind->latches ? "Latch"
                               : role == SEG_ROLE_STB && chip->bus.strobe_high
                                   ? "Strobe, active high"
                                   : role_descriptions[role]);
    }
    g_string_append(out, "    )\n");
}

static void
add_options(GString *out, const SegChip *chip)
{
    g_string_append(
        out, "    options = (\n"
             "        {'id': 'board', 'desc': 'Board name or file', 'default': ''},\n"
             "        {'id': 'from_power_on', 'desc': 'Capture starts at power-on',\n"
             "         'default': 'no', 'values': ('yes', 'no')},\n"
             "        {'id': 'chip_file', 'desc': 'Chip file of a relative', 'default': ''},\n");
    if (chip->address_count > 1)
        g_string_append(out, "        {'id': 'address', 'desc': '7-bit address, or 0 for the first "
                             "one used', 'default': 0},\n");
    g_string_append(out, "    )\n");
}

static void
add_annotations(GString *out)
{
    g_string_append(out, "    annotations = (\n");
    for (size_t i = 0; i < SEG_CLASS_COUNT; i++)
        g_string_append_printf(out, "        ('%s', '%s'),\n", classes[i].id, classes[i].title);
    g_string_append(out, "    )\n    annotation_rows = (\n");
    for (size_t row = 0; row < G_N_ELEMENTS(rows); row++) {
        g_string_append_printf(out, "        ('%s', '%s', (", rows[row].id, rows[row].title);
        for (size_t i = 0; i < SEG_CLASS_COUNT; i++) {
            if (strcmp(classes[i].row, rows[row].id) == 0)
                g_string_append_printf(out, "%zu,", i);
        }
        g_string_append(out, ")),\n");
    }
    g_string_append(out, "    )\n");
}

static char *
decoder_source(const SegChip *chip, const char *library_path)
{
    GString *out = g_string_new(NOTICE "from .bridge import Bridge\n\n\n");
    g_autofree char *name = escaped(chip->name);
    g_autofree char *path = escaped(library_path);

    g_string_append_printf(out,
                           "class Decoder(Bridge):\n"
                           "    chip = '%s'\n"
                           "    library_path = '%s'\n\n"
                           "    api_version = 3\n"
                           "    id = 'seg_%s'\n"
                           "    name = '%s'\n"
                           "    longname = '%s %s driver (segscope)'\n"
                           "    desc = 'Commands, display reading and faults of the %s.'\n"
                           "    license = 'gplv3+'\n"
                           "    inputs = ['logic']\n"
                           "    outputs = []\n"
                           "    tags = ['Display', 'IC']\n",
                           chip->id, path, chip->id, name, name, chip->lcd ? "LCD" : "display",
                           name);
    /* Shift registers may be framed by a pause. */
    const SegRole optional = seg_chip_is_shift(chip) ? SEG_ROLE_STB : SEG_ROLE_DOUT;
    add_channels(out, chip, "channels", SEG_ROLE_CLK, optional - 1);
    add_channels(out, chip, "optional_channels", optional, SEG_ROLE_RD);
    add_options(out, chip);
    add_annotations(out);
    return g_string_free(out, FALSE);
}

static bool
write_file(const char *folder, const char *name, const char *data, gssize size, GError **error)
{
    g_autofree char *path = g_build_filename(folder, name, NULL);

    g_unlink(path); /* it may be a link, or in use */
    return g_file_set_contents_full(path, data, size, G_FILE_SET_CONTENTS_NONE, 0666, error);
}

/* Each folder in the build has the library, so that any one of them can be copied elsewhere. */
static bool
add_library(const char *folder, const char *library, GError **error)
{
    g_autofree char *name = g_path_get_basename(library);
    g_autofree char *path = g_build_filename(folder, name, NULL);
    g_autofree char *data = NULL;
    gsize size = 0;

    g_unlink(path);
    return link(library, path) == 0 || (g_file_get_contents(library, &data, &size, error) &&
                                        write_file(folder, name, data, (gssize)size, error));
}

static bool
write_package(const char *folder, const SegChip *chip, const char *bridge, const char *library_path,
              GError **error)
{
    g_autofree char *package = package_source(chip);
    g_autofree char *decoder = decoder_source(chip, library_path);

    if (g_mkdir_with_parents(folder, 0777) != 0) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_OUTPUT, "cannot make %s: %s", folder,
                    g_strerror(errno));
        return false;
    }
    return write_file(folder, "__init__.py", package, -1, error) &&
           write_file(folder, "pd.py", decoder, -1, error) &&
           write_file(folder, "bridge.py", bridge, -1, error);
}

/* From a decoder's folder in `decoders_dir` to a file in `library_dir`, wherever the prefix goes.
 */
static char *
relative_path(const char *decoders_dir, const char *library_dir, const char *name)
{
    g_autofree char *from_path = g_canonicalize_filename(decoders_dir, "/");
    g_autofree char *to_path = g_canonicalize_filename(library_dir, "/");
    g_auto(GStrv) from = g_strsplit(from_path, "/", -1);
    g_auto(GStrv) to = g_strsplit(to_path, "/", -1);
    GString *path = g_string_new("../");
    size_t common = 0;

    while (from[common] != NULL && g_strcmp0(from[common], to[common]) == 0)
        common++;
    for (size_t i = common; from[i] != NULL; i++)
        g_string_append(path, "../");
    for (size_t i = common; to[i] != NULL; i++)
        g_string_append_printf(path, "%s/", to[i]);
    return g_string_free(g_string_append(path, name), FALSE);
}

enum {
    BRIDGE = 1,
    LIBRARY,
    BUILD_FOLDER,
    STAGING_FOLDER,
    DECODERS_DIR,
    LIBRARY_DIR,
    STAMP,
    ARGUMENTS
};

static bool
generate(char **argv, GError **error)
{
    g_autofree char *name = g_path_get_basename(argv[LIBRARY]);
    g_autofree char *installed = relative_path(argv[DECODERS_DIR], argv[LIBRARY_DIR], name);
    g_autofree char *bridge = NULL;
    bool ok = g_file_get_contents(argv[BRIDGE], &bridge, NULL, error);

    for (size_t i = 0; ok && i < seg_chip_count(); i++) {
        const SegChip *chip = seg_chip_at(i);
        g_autofree char *built = g_strconcat(argv[BUILD_FOLDER], "/seg_", chip->id, NULL);
        g_autofree char *staged = g_strconcat(argv[STAGING_FOLDER], "/seg_", chip->id, NULL);
        if (chip->digits != SEG_DIGITS_NONE)
            ok = write_package(built, chip, bridge, name, error) &&
                 add_library(built, argv[LIBRARY], error) &&
                 write_package(staged, chip, bridge, installed, error);
    }
    return ok && g_file_set_contents(argv[STAMP], "\n", -1, error);
}

int
main(int argc, char **argv)
{
    g_autoptr(GError) error = NULL;

    if (argc == ARGUMENTS && generate(argv, &error))
        return 0;
    g_printerr("%s\n", error != NULL ? error->message : USAGE);
    return 1;
}
