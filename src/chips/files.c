#include "src/chips/files.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "decoders/chips/registry.h"
#include "src/capture/outfile.h"

#define FILE_BYTES_MAX 65536
#define SUFFIX ".chip"

/* Reads at most FILE_BYTES_MAX, or gives NULL with errno set. */
static char *
read_head(const char *path, size_t *length)
{
    FILE *file = fopen(path, "rb");

    if (file == NULL)
        return NULL;

    g_autofree char *text = g_malloc(FILE_BYTES_MAX + 1);
    *length = fread(text, 1, FILE_BYTES_MAX, file);
    text[*length] = '\0';

    const int cause = ferror(file) ? errno : 0;
    (void)fclose(file);
    errno = cause;
    return cause == 0 ? g_steal_pointer(&text) : NULL;
}

static SegChipFile *
read_chip_file(const char *path, GError **error)
{
    size_t length = 0;
    g_autofree char *text = read_head(path, &length);
    const char *cause = text == NULL ? g_strerror(errno) : "it is far too large to be one";

    if (text != NULL && length < FILE_BYTES_MAX)
        return seg_chip_file_parse(text, length, path, seg_chip_find, error);

    g_autofree char *printable = seg_printable(path);
    g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                "cannot read the chip file %s: %s. Give a chip file, or a name from \"segscope "
                "chips\"",
                printable, cause);
    return NULL;
}

char *
seg_user_chips_folder(void)
{
    return g_build_filename(g_get_user_config_dir(), "segscope", "chips", NULL);
}

static void
add_paths(GPtrArray *paths, const char *folder)
{
    g_autoptr(GDir) dir = g_dir_open(folder, 0, NULL);

    for (const char *name; dir != NULL && (name = g_dir_read_name(dir)) != NULL;) {
        g_autofree char *path = g_build_filename(folder, name, NULL);
        if (name[0] != '.' && g_str_has_suffix(name, SUFFIX) &&
            g_file_test(path, G_FILE_TEST_IS_REGULAR))
            g_ptr_array_add(paths, g_steal_pointer(&path));
    }
}

static int
compare_paths(gconstpointer a, gconstpointer b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

/* Takes the files that can be read off `paths`, and leaves a message for each of the others. */
static void
load_some(GPtrArray *paths, GPtrArray *mistakes)
{
    g_ptr_array_set_size(mistakes, 0);
    for (guint i = 0; i < paths->len;) {
        g_autoptr(GError) error = NULL;
        SegChipFile *file = read_chip_file(paths->pdata[i], &error);

        if (file != NULL) {
            seg_chip_register(file, true);
            g_ptr_array_remove_index(paths, i);
        } else {
            g_ptr_array_add(mistakes, g_strdup(error->message));
            i++;
        }
    }
}

static void *
load_folder(void *unused)
{
    g_autofree char *folder = seg_user_chips_folder();
    g_autofree char *above = g_path_get_dirname(folder);
    g_autoptr(GPtrArray) paths = g_ptr_array_new_with_free_func(g_free);
    GPtrArray *mistakes = g_ptr_array_new_with_free_func(g_free);

    add_paths(paths, folder);
    add_paths(paths, above);
    g_ptr_array_sort(paths, compare_paths);
    /* A file may be like one that comes after it, so go round until no more can be read. */
    for (guint before = 0; before != paths->len;) {
        before = paths->len;
        load_some(paths, mistakes);
    }
    g_ptr_array_add(mistakes, NULL);
    return g_ptr_array_free(mistakes, FALSE);
}

const char *const *
seg_load_user_chips(void)
{
    static GOnce once = G_ONCE_INIT;

    return g_once(&once, load_folder, NULL);
}

/* A pipe can be read only once, and a file that has been edited since is worth reading again. */
static const SegChip *
open_file(const char *path, GError **error)
{
    static GHashTable *opened; /* from a path to its latest chip */
    G_LOCK_DEFINE_STATIC(opened);
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&G_LOCK_NAME(opened));

    if (opened == NULL)
        opened = g_hash_table_new(g_str_hash, g_str_equal);

    const SegChip *known = g_hash_table_lookup(opened, path);
    if (known != NULL && !g_file_test(path, G_FILE_TEST_IS_REGULAR))
        return known;

    g_autoptr(SegChipFile) file = read_chip_file(path, error);
    if (file == NULL)
        return NULL;
    if (known != NULL && seg_chip_file_equal(known->file, file))
        return known;

    const SegChip *chip = seg_chip_register(g_steal_pointer(&file), false);
    g_hash_table_insert(opened, (char *)seg_chip_file_name(chip->file), (SegChip *)chip);
    return chip;
}

const SegChip *
seg_chip_open(const char *name_or_path, GError **error)
{
    seg_load_user_chips();

    const SegChip *chip = seg_chip_find(name_or_path, NULL);
    if (chip != NULL)
        return chip;
    if (strpbrk(name_or_path, "/.") != NULL || g_file_test(name_or_path, G_FILE_TEST_IS_REGULAR))
        return open_file(name_or_path, error);
    return seg_chip_find(name_or_path, error);
}

/* Even one with mistakes in it: its first line that is no comment says what it is. */
static bool
may_replace(const char *path)
{
    static const char opening[] = "\\A(\\xEF\\xBB\\xBF)?(\\s|#.*+)*+\\[ *chip *\\]";
    size_t length = 0;

    if (!g_file_test(path, G_FILE_TEST_IS_REGULAR))
        return true;

    g_autofree char *text = read_head(path, &length);
    return text != NULL &&
           (length == 0 || g_regex_match_simple(opening, text, G_REGEX_CASELESS | G_REGEX_RAW, 0));
}

bool
seg_chip_save(const SegChip *chip, const char *path, GError **error)
{
    if (chip->file == NULL) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "\"%s\" has no chip file, since a board file describes such a display. "
                    "\"segscope map --save\" writes one",
                    chip->id);
        return false;
    }
    if (!seg_outfile_check(path, NULL, error))
        return false;
    if (!may_replace(path)) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_OUTPUT,
                    "%s exists and is no chip file, so it is left as it is. Give another name, "
                    "such as mine" SUFFIX,
                    path);
        return false;
    }

    g_autofree char *text = seg_chip_file_text(chip->file);
    g_autoptr(SegOutFile) file = seg_outfile_open(path, error);
    if (file == NULL)
        return false;
    (void)fputs(text, seg_outfile_stream(file));
    return seg_outfile_commit(file, error);
}
