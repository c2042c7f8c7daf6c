/* The list of chips: the built-in chip files, read on first use, and those added since. */
#include "decoders/chips/registry.h"

#include <string.h>

#include "decoders/chips/family.h"
#include "decoders/chips/shift.h"
#include "decoders/embedded.h"

#define LISTED_MAX 512

extern const SegFamily seg_digit_family, seg_grid_family, seg_bl55088_family, seg_ht16k33_family,
    seg_ht1621_family, seg_pcf8576_family, seg_max7219_family, seg_ccb_family, seg_upd16432b_family,
    seg_i2c_family, seg_spi_family;

const SegFamily *const seg_families[] = {
    &seg_digit_family,     &seg_grid_family,    &seg_bl55088_family, &seg_ht16k33_family,
    &seg_ht1621_family,    &seg_pcf8576_family, &seg_max7219_family, &seg_ccb_family,
    &seg_upd16432b_family, &seg_i2c_family,     &seg_spi_family,     NULL,
};

/* The files in parts/, in the order of their names, which is the order of rank. */
extern const SegEmbedded seg_builtin_chips[];

static struct {
    const SegChip *listed[LISTED_MAX];
    gint count;
    GPtrArray *files; /* of SegChipFile: every one, listed or not, the built-in ones first */
    guint builtin_count;
    GMutex lock; /* for `files`, and for writing the list */
} registry;

static size_t
listed_count(void)
{
    return (size_t)g_atomic_int_get(&registry.count);
}

static const SegChip *
listed_at(size_t index)
{
    return g_atomic_pointer_get(&registry.listed[index]);
}

static size_t
place_of(const char *id)
{
    size_t index = 0;

    while (index < listed_count() && g_ascii_strcasecmp(listed_at(index)->id, id) != 0)
        index++;
    return index;
}

static void
list(const SegChip *chip, bool replaces)
{
    const size_t place = place_of(chip->id);

    if (place < LISTED_MAX && (place == listed_count() || replaces))
        g_atomic_pointer_set(&registry.listed[place], chip);
    if (place < LISTED_MAX && place == listed_count())
        g_atomic_int_inc(&registry.count);
}

static bool
is_reported_as_another(const SegChipFile *file)
{
    return strcmp(seg_chip_file_id(file), seg_chip_file_chip(file)->id) != 0;
}

static const SegChip *
keep(SegChipFile *file, bool replaces)
{
    g_mutex_lock(&registry.lock);
    g_ptr_array_add(registry.files, file);
    if (!is_reported_as_another(file))
        list(seg_chip_file_chip(file), replaces);
    g_mutex_unlock(&registry.lock);
    return seg_chip_file_chip(file);
}

static const SegChip *
find_clone(const char *id)
{
    const SegChip *found = NULL;

    g_mutex_lock(&registry.lock);
    for (guint i = 0; i < registry.files->len; i++) {
        const SegChipFile *file = registry.files->pdata[i];
        if (g_ascii_strcasecmp(seg_chip_file_id(file), id) == 0 && is_reported_as_another(file))
            found = seg_chip_file_chip(file);
    }
    g_mutex_unlock(&registry.lock);
    return found;
}

/* An id comes before a clone with facts of its own, and that before an alias. */
static const SegChip *
find(const char *name, GError **error)
{
    const size_t place = place_of(name);
    const SegChip *known = place < listed_count() ? listed_at(place) : find_clone(name);

    if (known != NULL)
        return known;

    g_autoptr(GPtrArray) names = g_ptr_array_new();
    for (size_t i = 0; i < listed_count(); i++)
        g_ptr_array_add(names, (char *)listed_at(i)->id);
    for (size_t i = 0; i < listed_count(); i++) {
        for (const char *const *alias = listed_at(i)->aliases; alias && *alias; alias++) {
            if (g_ascii_strcasecmp(*alias, name) == 0)
                return listed_at(i);
            g_ptr_array_add(names, (char *)*alias);
        }
    }
    g_ptr_array_add(names, NULL);
    seg_set_unknown_error(error, "chip", name, (const char *const *)names->pdata,
                          "\"segscope chips\" lists them all");
    return NULL;
}

static void *
read_builtin(void *unused)
{
    registry.files = g_ptr_array_new();
    for (const SegEmbedded *part = seg_builtin_chips; part->name != NULL; part++) {
        GError *error = NULL;
        SegChipFile *file =
            seg_chip_file_parse(part->text, strlen(part->text), part->name, find, &error);

        g_assert_no_error(error);
        keep(file, false);
    }
    list(&seg_any_shift_chip, false);
    registry.builtin_count = registry.files->len;
    return NULL;
}

static void
prepare(void)
{
    static GOnce once = G_ONCE_INIT;

    g_once(&once, read_builtin, NULL);
}

size_t
seg_chip_count(void)
{
    prepare();
    return listed_count();
}

const SegChip *
seg_chip_at(size_t index)
{
    return index < seg_chip_count() ? listed_at(index) : NULL;
}

const SegChip *
seg_chip_find(const char *id_or_alias, GError **error)
{
    prepare();
    return find(id_or_alias, error);
}

const SegChip *
seg_chip_register(SegChipFile *file, bool replaces)
{
    prepare();
    return keep(file, replaces);
}

bool
seg_chip_is_added(const SegChip *chip)
{
    guint index = 0;

    prepare();
    g_mutex_lock(&registry.lock);
    const bool found = g_ptr_array_find(registry.files, chip->file, &index);
    g_mutex_unlock(&registry.lock);
    return found && index >= registry.builtin_count;
}
