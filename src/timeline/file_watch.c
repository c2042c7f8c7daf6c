#include "src/timeline/file_watch.h"

#include <linux/magic.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/inotify.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#define REST_MS 150
#define POLL_MS 500
#define EVENTS (IN_CLOSE_WRITE | IN_MOVED_TO | IN_CREATE | IN_DELETE | IN_ATTRIB | IN_MOVE_SELF)
#define MISSING 0

struct SegFileWatch {
    char *path;
    int inotify;
    bool polling;
    uint64_t reported; /* fingerprints */
    uint64_t latest;
    int64_t latest_since;
};

static uint64_t
file_fingerprint(const char *path)
{
    struct stat facts;
    uint64_t sum = 0;

    if (stat(path, &facts) != 0)
        return MISSING;

    const uint64_t parts[] = {facts.st_ino, (uint64_t)facts.st_size, (uint64_t)facts.st_mtim.tv_sec,
                              (uint64_t)facts.st_mtim.tv_nsec};
    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++)
        sum = (sum + parts[i]) * UINT64_C(0x9E3779B97F4A7C15);
    return sum | 1;
}

/* Some analyzers export a folder, with a file for each channel. */
static uint64_t
fingerprint(const char *path)
{
    g_autoptr(GDir) folder = g_dir_open(path, 0, NULL);
    uint64_t sum = file_fingerprint(path);

    for (const char *name = NULL; folder != NULL && (name = g_dir_read_name(folder)) != NULL;) {
        g_autofree char *member = g_build_filename(path, name, NULL);
        sum += file_fingerprint(member);
    }
    return sum;
}

/* inotify hears nothing of what another machine writes, as into a share or a VM's host folder. */
static bool
is_remote(const char *folder)
{
    static const uint32_t kinds[] = {NFS_SUPER_MAGIC,
                                     V9FS_MAGIC,
                                     SMB_SUPER_MAGIC,
                                     0xFF534D42 /* CIFS */,
                                     0xFE534D42 /* SMB2 */,
                                     0x65735546 /* FUSE */,
                                     0x786F4256 /* VirtualBox */};
    struct statfs facts;

    if (statfs(folder, &facts) != 0)
        return true;
    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++) {
        if ((uint32_t)facts.f_type == kinds[i])
            return true;
    }
    return false;
}

/* A file is replaced through its folder, and the folder itself may have been made anew. */
static void
listen_around(SegFileWatch *watch)
{
    g_autofree char *target = realpath(watch->path, NULL);
    g_autofree char *beside = g_path_get_dirname(watch->path);
    g_autofree char *beside_target = g_path_get_dirname(target != NULL ? target : watch->path);

    watch->polling = target == NULL || is_remote(target) ||
                     inotify_add_watch(watch->inotify, beside, EVENTS) < 0 ||
                     inotify_add_watch(watch->inotify, beside_target, EVENTS) < 0 ||
                     inotify_add_watch(watch->inotify, target, EVENTS) < 0;
}

SegFileWatch *
seg_file_watch_new(const char *path)
{
    SegFileWatch *watch = g_new0(SegFileWatch, 1);

    watch->path = g_strdup(path);
    watch->inotify = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);
    listen_around(watch);
    watch->reported = watch->latest = fingerprint(path);
    return watch;
}

void
seg_file_watch_free(SegFileWatch *watch)
{
    if (watch == NULL)
        return;
    if (watch->inotify >= 0)
        close(watch->inotify);
    g_free(watch->path);
    g_free(watch);
}

static bool
take_events(const SegFileWatch *watch)
{
    char events[4096];
    bool any = false;

    while (read(watch->inotify, events, sizeof events) > 0)
        any = true;
    return any;
}

static bool
is_settling(const SegFileWatch *watch)
{
    return watch->latest != watch->reported && watch->latest != MISSING;
}

bool
seg_file_watch_check(SegFileWatch *watch)
{
    if (!take_events(watch) && !watch->polling && !is_settling(watch))
        return false;
    listen_around(watch);

    const uint64_t found = fingerprint(watch->path);
    const int64_t now = g_get_monotonic_time();

    if (found != watch->latest) {
        watch->latest = found;
        watch->latest_since = now;
    }
    if (!is_settling(watch) || now - watch->latest_since < REST_MS * INT64_C(1000))
        return false;
    watch->reported = found;
    return true;
}

int
seg_file_watch_descriptor(const SegFileWatch *watch)
{
    return watch->inotify;
}

int
seg_file_watch_patience(const SegFileWatch *watch)
{
    if (is_settling(watch))
        return REST_MS / 3;
    return watch->polling ? POLL_MS : -1;
}
