/* A chip file as a whole: what it takes from its relative, and whether the parts fit together. */
#include <string.h>

#include "decoders/chips/file/private.h"
#include "decoders/chips/file/values.h"

#define ID_BYTES_MAX 24

typedef struct {
    SegChipFile *file;
    SegChipFinder find;
    const SegChip *relative; /* or NULL */
    GError **error;
} Parser;

static uint32_t
line_of(const SegChipFile *file, const char *group, const char *key)
{
    return seg_key_file_line(file->keys, (SegEntry){group, key});
}

static char *
header_text(const SegChipFile *file, const char *key)
{
    return seg_key_file_text(file->keys, (SegEntry){"chip", key});
}

/* Blames the key's line. Where the file lacks it, its section's, or else the line of `like`. */
static bool
complain(const Parser *parser, const char *group, const char *key, const char *expected)
{
    const SegChipFile *file = parser->file;
    const uint32_t lines[] = {line_of(file, group, key),
                              strcmp(group, "chip") != 0 ? line_of(file, group, NULL) : 0,
                              line_of(file, "chip", "like"), line_of(file, "chip", NULL)};
    size_t first = 0;

    while (first + 1 < G_N_ELEMENTS(lines) && lines[first] == 0)
        first++;
    return seg_key_file_fail(file->keys, lines[first], parser->error, "expected %s", expected);
}

static bool
check_version(const Parser *parser)
{
    g_autofree char *text = header_text(parser->file, "version");
    guint64 version = SEG_CHIP_FILE_VERSION;

    if (line_of(parser->file, "chip", NULL) == 0)
        return complain(parser, "chip", NULL, "a chip file, which begins with [chip]");
    if (text != NULL && !g_ascii_string_to_unsigned(text, 10, 1, UINT32_MAX, &version, NULL))
        return complain(parser, "chip", "version", "version=1");
    return version <= SEG_CHIP_FILE_VERSION ||
           seg_key_file_fail(parser->file->keys, line_of(parser->file, "chip", "version"),
                             parser->error,
                             "this chip file is version %u, and this segscope reads up to version "
                             "%d. Install a newer segscope",
                             (unsigned)version, SEG_CHIP_FILE_VERSION);
}

static bool
check_sections(const Parser *parser)
{
    size_t count = 0;
    const SegKeyLine *lines = seg_key_file_lines(parser->file->keys, &count);

    for (const SegKeyLine *line = lines; line < lines + count; line++) {
        if (line->entry.key == NULL && !g_strv_contains(seg_chip_file_sections, line->entry.group))
            return seg_chip_file_fail_unknown(parser->file, line->number, "section",
                                              line->entry.group, seg_chip_file_sections,
                                              parser->error);
    }
    return true;
}

static const SegFamily *
find_family(const Parser *parser, const char *id)
{
    g_autoptr(GPtrArray) ids = NULL;

    for (const SegFamily *const *family = seg_families; *family != NULL; family++) {
        if (g_ascii_strcasecmp((*family)->form.id, id) == 0)
            return *family;
    }
    ids = g_ptr_array_new();
    for (const SegFamily *const *family = seg_families; *family != NULL; family++)
        g_ptr_array_add(ids, (char *)(*family)->form.id);
    g_ptr_array_add(ids, NULL);
    seg_chip_file_fail_unknown(parser->file, line_of(parser->file, "chip", "family"), "family", id,
                               (const char *const *)ids->pdata, parser->error);
    return NULL;
}

static const SegChip *
find_named(const Parser *parser, const char *key, const char *id)
{
    g_autoptr(GError) cause = NULL;
    const SegChip *chip = parser->find(id, &cause);

    if (chip == NULL)
        seg_key_file_fail(parser->file->keys, line_of(parser->file, "chip", key), parser->error,
                          "%s", cause->message);
    return chip;
}

/* The family that the file names, or that of the chip that it is like. */
static const SegFamily *
read_kinship(Parser *parser)
{
    g_autofree char *like = header_text(parser->file, "like");
    g_autofree char *family = header_text(parser->file, "family");

    if ((like == NULL) == (family == NULL)) {
        complain(parser, "chip", "family",
                 like == NULL ? "like=CHIP in [chip], naming the nearest of \"segscope chips\""
                              : "like= or family=, not both");
        return NULL;
    }
    if (family != NULL)
        return find_family(parser, family);
    parser->relative = find_named(parser, "like", like);
    if (parser->relative != NULL && parser->relative->file == NULL) {
        complain(parser, "chip", "like",
                 "a driver chip; a board file describes this kind of display");
        return NULL;
    }
    return parser->relative != NULL ? parser->relative->family : NULL;
}

static bool
read_identity(const Parser *parser)
{
    SegChipFile *file = parser->file;
    g_autofree char *id = header_text(file, "id");
    g_autofree char *twin = header_text(file, "reported-as");

    if (id == NULL)
        return complain(parser, "chip", NULL, "id=PART in [chip], such as id=xy1624");
    if (!seg_is_spelled_with(id, ID_BYTES_MAX, "-_") || !g_ascii_isalnum(id[0]))
        return complain(parser, "chip", "id",
                        "an id of up to 24 letters and digits, such as xy1624");
    file->chip.id = file->id = g_ascii_strdown(id, -1);
    file->chip.name = file->chip_name = g_ascii_strup(id, -1);
    if (twin == NULL)
        return true;

    const SegChip *reported = find_named(parser, "reported-as", twin);
    if (reported != NULL)
        file->chip.id = reported->id;
    return reported != NULL;
}

/* A file's own [modes] replace its relative's whole, as its own keys do one by one. */
static void
gather_lines(const Parser *parser)
{
    SegChipFile *file = parser->file;
    const GArray *inherited = parser->relative != NULL ? parser->relative->file->lines : NULL;
    const uint32_t like = line_of(file, "chip", "like");
    const bool own_modes = line_of(file, "modes", NULL) != 0;
    size_t count = 0;
    const SegKeyLine *own = seg_key_file_lines(file->keys, &count);

    file->lines = g_array_sized_new(FALSE, FALSE, sizeof(SegKeyLine),
                                    (guint)count + (inherited != NULL ? inherited->len : 0));
    for (guint i = 0; inherited != NULL && i < inherited->len; i++) {
        SegKeyLine line = g_array_index(inherited, SegKeyLine, i);
        line.number = like;
        if (seg_chip_key_is_inherited(line.entry) &&
            seg_key_file_line(file->keys, line.entry) == 0 &&
            !(own_modes && strcmp(line.entry.group, "modes") == 0))
            g_array_append_val(file->lines, line);
    }
    for (size_t i = 0; i < count; i++) {
        if (own[i].entry.key != NULL)
            g_array_append_val(file->lines, own[i]);
    }
}

static bool
check_bus(const Parser *parser)
{
    SegChip *chip = &parser->file->chip;
    const SegBus *bus = &chip->bus;

    if (bus->kind == NULL)
        return complain(parser, "bus", "kind", "kind=two-wire or kind=strobed in [bus]");
    if (!bus->kind->has_conditions && bus->ninth != SEG_NINTH_NONE)
        return complain(parser, "bus", "ninth-clock", "ninth-clock=none on a bus with a strobe");
    if (bus->kind->has_conditions && (bus->strobe_high || bus->clock_idles_low))
        return complain(parser, "bus", bus->strobe_high ? "select" : "clock-idles",
                        "no select=high or clock-idles=low on a two-wire bus");
    if ((chip->address != 0) != chip->family->addressed ||
        (chip->address == 0 && chip->address_count > 0))
        return complain(parser, "bus", chip->address != 0 ? "address" : "addresses",
                        chip->family->addressed
                            ? "the 7-bit I²C address, as address= in [bus]"
                            : "no I²C address, as this family takes commands directly");
    if (chip->address != 0 && (bus->ninth != SEG_NINTH_ACK || bus->lsb_first))
        return complain(parser, "bus", bus->lsb_first ? "bit-order" : "ninth-clock",
                        "bit-order=msb and ninth-clock=ack on an I²C part");
    chip->address_count = chip->address != 0 ? MAX(chip->address_count, 1) : 0;
    return chip->address + chip->address_count <= 0x78 ||
           complain(parser, "bus", "addresses", "addresses that end at 77 or below");
}

static bool
check_pins(const Parser *parser)
{
    SegChip *chip = &parser->file->chip;

    for (SegRole role = 0; role < SEG_ROLE_VDD; role++) {
        if (role < seg_line_count(chip) && chip->pin_names[role] == NULL)
            chip->pin_names[role] = seg_role_name(role);
        if (role >= SEG_ROLE_STB && chip->bus.kind->has_conditions)
            chip->pin_names[role] = NULL;
    }
    chip->bus.has_dout = chip->pin_names[SEG_ROLE_DOUT] != NULL;
    chip->bus.has_read_clock = chip->pin_names[SEG_ROLE_RD] != NULL;
    return !chip->bus.has_read_clock || chip->family->takes_read_clock ||
           complain(parser, "pins", "rd", "no rd, as this family has no clock for reads alone");
}

static bool
complete(const Parser *parser)
{
    SegChipFile *file = parser->file;
    SegChip *chip = &file->chip;
    const SegComplaint complaint = chip->family->form.complete(chip, file->variant);

    if (complaint.key != NULL && g_strv_contains(seg_chip_file_sections, complaint.key))
        return complain(parser, complaint.key, NULL, complaint.expected);
    if (complaint.key != NULL)
        return complain(parser, "chip", complaint.key, complaint.expected);
    if (chip->drives == NULL)
        chip->drives = file->drives = chip->ram_cells == 0
                                          ? g_strdup("bare frames")
                                          : g_strdup_printf("%s %u×%u", chip->lcd ? "LCD" : "LED",
                                                            chip->segments, chip->grids);
    return true;
}

SegChipFile *
seg_chip_file_parse(const char *text, size_t length, const char *name, SegChipFinder find,
                    GError **error)
{
    static const char *const none[] = {NULL};
    static const SegKeyFileKind kind = {"chip", none};
    g_autoptr(SegChipFile) file = g_new0(SegChipFile, 1);
    Parser parser = {file, find, NULL, error};

    file->name = g_strdup(name);
    file->chip = (SegChip){.limits = file->limits, .variant = file->variant, .file = file};
    file->keys = seg_key_file_load(&kind, text, length, name, error);
    if (file->keys == NULL || !check_version(&parser) || !check_sections(&parser) ||
        !read_identity(&parser))
        return NULL;
    file->chip.family = read_kinship(&parser);
    if (file->chip.family == NULL)
        return NULL;
    file->chip.bus.kind = file->chip.family->form.bus;
    gather_lines(&parser);
    for (guint i = 0; i < file->lines->len; i++) {
        if (!seg_chip_file_take(file, &g_array_index(file->lines, SegKeyLine, i), error))
            return NULL;
    }
    if (!check_bus(&parser) || !check_pins(&parser) || !complete(&parser))
        return NULL;
    return g_steal_pointer(&file);
}

void
seg_chip_file_free(SegChipFile *file)
{
    if (file == NULL)
        return;
    if (file->lines != NULL)
        g_array_unref(file->lines);
    for (size_t role = 0; role < SEG_ROLE_COUNT; role++)
        g_free(file->pin_names[role]);
    seg_key_file_free(file->keys);
    g_strfreev(file->aliases);
    g_free(file->chip_name);
    g_free(file->drives);
    g_free(file->name);
    g_free(file->id);
    g_free(file);
}

const SegChip *
seg_chip_file_chip(const SegChipFile *file)
{
    return &file->chip;
}

const char *
seg_chip_file_id(const SegChipFile *file)
{
    return file->id;
}

const char *
seg_chip_file_name(const SegChipFile *file)
{
    return file->name;
}

bool
seg_chip_file_equal(const SegChipFile *a, const SegChipFile *b)
{
    for (guint i = 0; i < a->lines->len && a->lines->len == b->lines->len; i++) {
        const SegKeyLine *one = &g_array_index(a->lines, SegKeyLine, i);
        const SegKeyLine *other = &g_array_index(b->lines, SegKeyLine, i);
        if (!seg_entry_equal(&one->entry, &other->entry) || strcmp(one->value, other->value) != 0)
            return false;
    }
    return a->lines->len == b->lines->len;
}

static void
append_section(GString *text, const SegChipFile *file, const char *section)
{
    bool opened = strcmp(section, "chip") == 0;

    for (guint i = 0; i < file->lines->len; i++) {
        const SegKeyLine *line = &g_array_index(file->lines, SegKeyLine, i);
        if (strcmp(line->entry.group, section) != 0 || !seg_chip_key_is_inherited(line->entry))
            continue;
        if (!opened)
            g_string_append_printf(text, "\n[%s]\n", section);
        opened = true;
        g_string_append_printf(text, "%s=%s\n", line->entry.key, line->value);
    }
}

/* The name and the description are comments, so that a new id or size is all that needs typing. */
char *
seg_chip_file_text(const SegChipFile *file)
{
    GString *text = g_string_new(NULL);

    g_string_printf(text,
                    "# The %s, as segscope models it. For a relative, change the id and what "
                    "differs.\n[chip]\nversion=%d\nid=%s\n# name=%s\n# drives=%s\nfamily=%s\n",
                    file->chip.name, SEG_CHIP_FILE_VERSION, file->id, file->chip.name,
                    file->chip.drives, file->chip.family->form.id);
    for (const char *const *section = seg_chip_file_sections; *section != NULL; section++)
        append_section(text, file, *section);
    return g_string_free(text, FALSE);
}
