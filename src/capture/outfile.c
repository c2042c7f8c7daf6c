#include "src/capture/outfile.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio_ext.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "decoders/units.h"

#define WRITEBACK_BYTES (1 << 20)

struct SegOutFile {
    char *path;
    char *target;    /* the path with links followed */
    char *temporary; /* NULL while the file has no name */
    FILE *stream;
    bool replaces;
    size_t unsent; /* bytes that the kernel was not yet asked to put on the disk */
    int trouble;   /* the errno of the first failed write */
    char buffer[1 << 16];
};

static bool
fail(const char *path, const char *cause, GError **error)
{
    g_set_error(error, SEG_ERROR, SEG_ERROR_OUTPUT, "cannot write %s: %s", path, cause);
    return false;
}

bool
seg_outfile_check(const char *path, const char *source, GError **error)
{
    struct stat target;
    struct stat origin;

    if (stat(path, &target) != 0)
        return true;
    if (!S_ISREG(target.st_mode))
        return fail(path, "it is not a regular file. Give another name", error);
    if (source != NULL &&
        (strcmp(source, "-") == 0 ? fstat(STDIN_FILENO, &origin) : stat(source, &origin)) == 0 &&
        origin.st_dev == target.st_dev && origin.st_ino == target.st_ino)
        return fail(path, "it is a file that is being read. Give another name", error);
    return access(path, W_OK) == 0 || fail(path, g_strerror(errno), error);
}

static char *
temporary_name(const char *target)
{
    g_autofree char *folder = g_path_get_dirname(target);

    return g_strdup_printf("%s/.segscope-%08x", folder, g_random_int());
}

/* A file without a name leaves nothing behind, however the program ends. */
static int
create(SegOutFile *file)
{
    g_autofree char *folder = g_path_get_dirname(file->target);
    int fd = access("/proc/self/fd", X_OK) == 0 ? open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666)
                                                : -1;

    if (fd < 0) {
        g_autofree char *name = temporary_name(file->target);
        fd = open(name, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
        if (fd >= 0)
            file->temporary = g_steal_pointer(&name);
    }
    return fd;
}

SegOutFile *
seg_outfile_open(const char *path, GError **error)
{
    g_autoptr(SegOutFile) file = g_new0(SegOutFile, 1);
    struct stat old;

    if (!seg_outfile_check(path, NULL, error))
        return NULL;
    file->path = g_strdup(path);
    file->target = realpath(path, NULL);
    if (file->target == NULL)
        file->target = g_strdup(path);

    const int fd = create(file);
    file->stream = fd >= 0 ? fdopen(fd, "w+") : NULL;
    if (file->stream == NULL) {
        fail(path, errno == ENOENT ? "its folder does not exist" : g_strerror(errno), error);
        if (fd >= 0)
            close(fd);
        return NULL;
    }
    setvbuf(file->stream, file->buffer, _IOFBF, sizeof file->buffer);
    file->replaces = stat(path, &old) == 0;
    if (file->replaces)
        fchmod(fd, old.st_mode & 0777);
    return g_steal_pointer(&file);
}

FILE *
seg_outfile_stream(SegOutFile *file)
{
    return file->stream;
}

void
seg_outfile_write(SegOutFile *file, const void *data, size_t size)
{
    fwrite(data, 1, size, file->stream);
    file->unsent += size;
    if (file->replaces && file->unsent >= WRITEBACK_BYTES) {
        sync_file_range(fileno(file->stream), 0, 0, SYNC_FILE_RANGE_WRITE);
        file->unsent = 0;
    }
}

bool
seg_outfile_is_sound(SegOutFile *file, GError **error)
{
    if (file->trouble == 0 && ferror(file->stream))
        file->trouble = errno != 0 ? errno : EIO;
    return file->trouble == 0 || fail(file->path, g_strerror(file->trouble), error);
}

bool
seg_outfile_filled_disk(const SegOutFile *file)
{
    return file->trouble == ENOSPC || file->trouble == EDQUOT;
}

uint64_t
seg_outfile_cut(SegOutFile *file, uint64_t size)
{
    const int fd = fileno(file->stream);
    struct stat status;

    fflush(file->stream);
    __fpurge(file->stream);
    if (fstat(fd, &status) != 0)
        return 0;
    size = MIN(size, (uint64_t)status.st_size);
    if (ftruncate(fd, (off_t)size) == 0 && fseeko(file->stream, (off_t)size, SEEK_SET) == 0) {
        clearerr(file->stream);
        file->trouble = 0;
    }
    return size;
}

static bool
give_name(SegOutFile *file)
{
    g_autofree char *link = g_strdup_printf("/proc/self/fd/%d", fileno(file->stream));
    g_autofree char *name = temporary_name(file->target);

    if (linkat(AT_FDCWD, link, AT_FDCWD, name, AT_SYMLINK_FOLLOW) != 0)
        return false;
    file->temporary = g_steal_pointer(&name);
    return true;
}

void
seg_outfile_rename(SegOutFile *file, const char *path)
{
    g_free(file->path);
    g_free(file->target);
    file->path = g_strdup(path);
    file->target = g_strdup(path);
}

bool
seg_outfile_commit(SegOutFile *file, GError **error)
{
    /* An old file must not give way to one that a power cut could still empty. */
    const bool replaces = access(file->target, F_OK) == 0;

    fflush(file->stream);
    if (!seg_outfile_is_sound(file, error))
        return false;
    if ((replaces && fsync(fileno(file->stream)) != 0) ||
        (file->temporary == NULL && !give_name(file)) || rename(file->temporary, file->target) != 0)
        return fail(file->path, g_strerror(errno), error);
    g_clear_pointer(&file->temporary, g_free);
    return true;
}

void
seg_outfile_free(SegOutFile *file)
{
    if (file == NULL)
        return;
    if (file->stream != NULL)
        fclose(file->stream);
    if (file->temporary != NULL)
        unlink(file->temporary);
    g_free(file->temporary);
    g_free(file->target);
    g_free(file->path);
    g_free(file);
}
