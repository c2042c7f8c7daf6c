#include "src/capture/input.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "decoders/units.h"
#include "src/capture/busy.h"
#include "src/capture/gunzip.h"
#include "src/capture/markers.h"

#define IDLE_MS 100
#define SILENCE_US 500000   /* a shorter pause may only be a busy writer */
#define START_UP_US 2000000 /* how long a writer may take over its first byte */
#define SPOOL_MAX_GIB 16
#define READ_MIN (2 * (size_t)SEG_MARKER_MAX) /* room to tell a marker in */

struct SegInput {
    char *path;
    int fd;
    const atomic_bool *stop;
    bool stream;
    uint64_t origin; /* standard input can be a file that was partly read */
    uint64_t size;
    uint64_t offset;
    bool spooled;
    GError *spool_damage; /* how the original of the temporary copy ended */

    int64_t deadline_us; /* 0: none */
    int64_t opened_us, first_byte_us, last_byte_us;
    bool timed_out;

    SegGunzip *gzip;
    bool drops_markers;
    SegMarkerTail tail;

    uint8_t *head;
    size_t head_length;
    size_t head_used;
    bool past_head;
    SegInputStatus ending; /* SEG_INPUT_DATA until the end was met */
    GError *ending_error;
};

static SegInputStatus
fail(GError **error, const char *doing)
{
    g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT, "cannot %s: %s", doing, g_strerror(errno));
    return SEG_INPUT_FAILED;
}

static bool
past_deadline(const SegInput *input)
{
    const int64_t now = g_get_monotonic_time();

    if (input->deadline_us == 0)
        return false;
    if (input->first_byte_us == 0)
        return now - input->opened_us >= input->deadline_us + START_UP_US;
    return now - input->first_byte_us >= input->deadline_us &&
           now - input->last_byte_us >= SILENCE_US;
}

static SegInputStatus
read_pipe(SegInput *input, void *buffer, size_t size, size_t *length, GError **error)
{
    struct pollfd wanted = {.fd = input->fd, .events = POLLIN};
    const int ready = poll(&wanted, 1, IDLE_MS);

    if (ready == 0) {
        input->timed_out = past_deadline(input);
        return input->timed_out ? SEG_INPUT_END : SEG_INPUT_IDLE;
    }
    const ssize_t count = ready < 0 ? -1 : read(input->fd, buffer, size);
    if (count < 0)
        return errno == EINTR || errno == EAGAIN ? SEG_INPUT_IDLE : fail(error, "read it");
    input->last_byte_us = g_get_monotonic_time();
    if (input->first_byte_us == 0)
        input->first_byte_us = input->last_byte_us;
    *length = (size_t)count;
    return count > 0 ? SEG_INPUT_DATA : SEG_INPUT_END;
}

static SegInputStatus
read_stored(void *user, void *buffer, size_t size, size_t *length, GError **error)
{
    SegInput *input = user;

    *length = 0;
    if (input->stop != NULL && atomic_load(input->stop))
        return SEG_INPUT_END;
    if (input->stream)
        return read_pipe(input, buffer, size, length, error);

    const ssize_t count = pread(input->fd, buffer, size, (off_t)(input->origin + input->offset));
    if (count < 0)
        return fail(error, "read it");
    input->offset += (uint64_t)count;
    *length = (size_t)count;
    if (count == 0 && input->spool_damage != NULL) {
        g_propagate_error(error, g_error_copy(input->spool_damage));
        return SEG_INPUT_DAMAGED;
    }
    return count > 0 ? SEG_INPUT_DATA : SEG_INPUT_END;
}

/* The end, and its error, are kept: looking at the head must not use them up. */
static SegInputStatus
read_fresh(SegInput *input, void *buffer, size_t size, size_t *length)
{
    *length = 0;
    if (input->ending != SEG_INPUT_DATA)
        return input->ending;

    const SegInputStatus status =
        input->gzip != NULL
            ? seg_gunzip_read(input->gzip, buffer, size, length, &input->ending_error)
            : read_stored(input, buffer, size, length, &input->ending_error);
    if (status != SEG_INPUT_IDLE)
        input->ending = status;
    return status;
}

static SegInputStatus
release_tail(SegMarkerTail *tail, uint8_t *buffer, size_t size, size_t *length)
{
    *length = MIN(size, tail->length);
    memcpy(buffer, tail->bytes, *length);
    tail->length -= *length;
    memmove(tail->bytes, tail->bytes + *length, tail->length);
    return SEG_INPUT_DATA;
}

static SegInputStatus
read_clean(SegInput *input, uint8_t *buffer, size_t size, size_t *length)
{
    SegMarkerTail *tail = &input->tail;

    if (!input->drops_markers || size < READ_MIN)
        return tail->length > 0 ? release_tail(tail, buffer, size, length)
                                : read_fresh(input, buffer, size, length);
    do {
        const SegInputStatus status =
            read_fresh(input, buffer + tail->length, size - tail->length, length);
        if (status != SEG_INPUT_DATA)
            return status == SEG_INPUT_IDLE || tail->length == 0
                       ? status
                       : release_tail(tail, buffer, size, length);
        memcpy(buffer, tail->bytes, tail->length);
        *length = seg_markers_drop(buffer, tail->length + *length, tail);
    } while (*length == 0);
    return SEG_INPUT_DATA;
}

static SegInputStatus
extend_head(SegInput *input)
{
    size_t count = 0;

    if (input->past_head || input->head_length + READ_MIN > SEG_INPUT_PEEK_MAX)
        return SEG_INPUT_END;
    const SegInputStatus status = read_clean(input, input->head + input->head_length,
                                             SEG_INPUT_PEEK_MAX - input->head_length, &count);
    input->head_length += count;
    input->head[input->head_length] = '\0';
    return status;
}

bool
seg_input_grow_head(SegInput *input)
{
    SegInputStatus status = SEG_INPUT_IDLE;

    while (status == SEG_INPUT_IDLE)
        status = extend_head(input);
    return status == SEG_INPUT_DATA;
}

static void
start_gzip(SegInput *input)
{
    input->gzip = seg_gunzip_new(input->head, input->head_length, read_stored, input);
    input->head_length = 0;
    if (input->ending == SEG_INPUT_END && !input->timed_out)
        input->ending = SEG_INPUT_DATA;
}

/* Whether the head starts with `magic`, waiting only while it still might. */
static bool
head_starts_with(SegInput *input, const char *magic)
{
    const size_t length = strlen(magic);

    while (memcmp(input->head, magic, MIN(length, input->head_length)) == 0) {
        if (input->head_length >= length)
            return true;
        if (!seg_input_grow_head(input))
            break;
    }
    return false;
}

static void
load_head(SegInput *input)
{
    if (input->head != NULL)
        return;
    input->head = g_malloc(SEG_INPUT_PEEK_MAX + 1);
    input->head[0] = '\0';
    if (!input->spooled && head_starts_with(input, "\x1f\x8b\x08")) {
        start_gzip(input);
        seg_input_grow_head(input);
    }
    /* What an archive or a program holds is its own business. */
    input->drops_markers = !head_starts_with(input, "PK") && !head_starts_with(input, "\177ELF");
    if (input->drops_markers)
        input->head_length = seg_markers_drop(input->head, input->head_length, &input->tail);
    input->head[input->head_length] = '\0';
    if (input->head_length == 0)
        seg_input_grow_head(input);

    const int64_t enough = g_get_monotonic_time() + IDLE_MS * G_TIME_SPAN_MILLISECOND;
    while (extend_head(input) == SEG_INPUT_DATA) {
        if (input->stream && g_get_monotonic_time() > enough)
            break;
    }
}

const uint8_t *
seg_input_head(SegInput *input, size_t *length)
{
    load_head(input);
    *length = input->head_length;
    return input->head;
}

SegInputStatus
seg_input_read(SegInput *input, void *buffer, size_t size, size_t *length, GError **error)
{
    load_head(input);
    if (input->head_used < input->head_length) {
        *length = MIN(size, input->head_length - input->head_used);
        memcpy(buffer, input->head + input->head_used, *length);
        input->head_used += *length;
        return SEG_INPUT_DATA;
    }
    input->past_head = true;

    const SegInputStatus status = read_clean(input, buffer, size, length);
    if (status != SEG_INPUT_DATA && input->ending_error != NULL)
        g_propagate_error(error, g_error_copy(input->ending_error));
    return status;
}

SegInput *
seg_input_open(const char *path, const atomic_bool *stop, GError **error)
{
    g_autoptr(SegInput) input = g_new0(SegInput, 1);
    struct stat status;

    input->path = g_strdup(path);
    input->stop = stop;
    input->opened_us = g_get_monotonic_time();
    /* Without O_NONBLOCK, opening a FIFO would wait for its writer beyond any deadline. */
    input->fd = strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 3)
                                       : open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK);
    if (input->fd < 0 || fstat(input->fd, &status) != 0) {
        fail(error, "open it");
        return NULL;
    }
    input->stream = !S_ISREG(status.st_mode);
    if (!input->stream) {
        const off_t position = lseek(input->fd, 0, SEEK_CUR);
        input->origin = (uint64_t)CLAMP(position, 0, status.st_size);
        input->size = (uint64_t)status.st_size - input->origin;
    }
    return g_steal_pointer(&input);
}

static void
forget_reading(SegInput *input)
{
    g_clear_pointer(&input->gzip, seg_gunzip_free);
    g_clear_pointer(&input->head, g_free);
    g_clear_error(&input->ending_error);
    input->past_head = input->drops_markers = false;
    input->tail.length = 0;
    input->head_length = input->head_used = 0;
    input->offset = 0;
    input->ending = SEG_INPUT_DATA;
}

void
seg_input_free(SegInput *input)
{
    if (input == NULL)
        return;
    forget_reading(input);
    if (input->fd >= 0)
        close(input->fd);
    g_clear_error(&input->spool_damage);
    g_free(input->path);
    g_free(input);
}

bool
seg_input_rewind(SegInput *input, GError **error)
{
    if (!input->past_head) {
        input->head_used = 0;
        return true;
    }
    if (input->stream) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "a pipe can be read only once. Save it to a file first");
        return false;
    }
    forget_reading(input);
    return true;
}

static bool
write_all(int fd, const uint8_t *data, size_t length)
{
    while (length > 0) {
        const ssize_t count = write(fd, data, length);
        if (count < 0 && errno != EINTR)
            return false;
        data += MAX(count, 0);
        length -= (size_t)MAX(count, 0);
    }
    return true;
}

static bool
copy_to(SegInput *input, int fd, uint64_t *size, GError **error)
{
    g_autofree uint8_t *buffer = g_malloc(SEG_INPUT_PEEK_MAX);

    for (*size = 0; *size < (uint64_t)SPOOL_MAX_GIB << 30;) {
        g_autoptr(GError) problem = NULL;
        size_t length = 0;
        const SegInputStatus status =
            seg_input_read(input, buffer, SEG_INPUT_PEEK_MAX, &length, &problem);
        if (status == SEG_INPUT_FAILED) {
            g_propagate_error(error, g_steal_pointer(&problem));
            return false;
        }
        if (status == SEG_INPUT_DAMAGED && input->spool_damage == NULL)
            input->spool_damage = g_steal_pointer(&problem);
        if (status == SEG_INPUT_END || status == SEG_INPUT_DAMAGED)
            return true;
        if (!write_all(fd, buffer, length)) {
            fail(error, "copy it to a temporary file (set TMPDIR to a folder with room)");
            return false;
        }
        *size += length;
        seg_busy("copying", seg_input_progress(input));
    }
    g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                "this format needs a temporary copy, and it passes the limit of %d GiB. "
                "Save it as a plain file first",
                SPOOL_MAX_GIB);
    return false;
}

int
seg_temporary_file(GError **error)
{
    g_autofree char *path = g_build_filename(g_get_tmp_dir(), "segscope-XXXXXX", NULL);
    const int fd = g_mkstemp_full(path, O_RDWR | O_CLOEXEC, 0600);

    if (fd < 0)
        fail(error, "make a temporary copy (set TMPDIR to a writable folder)");
    else
        unlink(path);
    return fd;
}

int
seg_input_spool(SegInput *input, uint64_t *size, GError **error)
{
    load_head(input);
    if (input->stream || input->gzip != NULL || input->origin != 0) {
        const int fd = seg_temporary_file(error);
        if (fd < 0)
            return -1;
        if (!seg_input_rewind(input, error) || !copy_to(input, fd, size, error)) {
            close(fd);
            return -1;
        }
        forget_reading(input);
        close(input->fd);
        input->fd = fd;
        input->size = *size;
        input->origin = 0;
        input->stream = false;
        input->spooled = true;
    }
    *size = input->size;
    return input->fd;
}

void
seg_input_set_deadline(SegInput *input, int64_t ns)
{
    input->deadline_us = ns > 0 ? ns / 1000 + 1 : 0;
}

bool
seg_input_timed_out(const SegInput *input)
{
    return input->timed_out;
}

const char *
seg_input_damage(const SegInput *input)
{
    if (input->spool_damage != NULL)
        return input->spool_damage->message;
    return input->ending == SEG_INPUT_DAMAGED ? input->ending_error->message : NULL;
}

bool
seg_input_is_stream(const SegInput *input)
{
    return input->stream;
}

const char *
seg_input_path(const SegInput *input)
{
    return input->path;
}

double
seg_input_progress(const SegInput *input)
{
    if (input->stream)
        return -1;
    return input->offset >= input->size ? 1 : (double)input->offset / (double)input->size;
}
