#include "src/replay/line_reader.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

#define LINE_MAX_BYTES (1 << 20)
#define STOP_CHECK_MS 100

struct SegLineReader {
    int fd;
    char *name;
    const atomic_bool *stop;
    GString *buffer;
    size_t start; /* of the first line that was not handed out */
    uint32_t number;
    bool ended;
};

SegLineReader *
seg_line_reader_open(const char *path, const atomic_bool *stop, GError **error)
{
    const bool piped = strcmp(path, "-") == 0;
    const int fd =
        piped ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path, O_RDONLY | O_CLOEXEC);
    const char *name = piped ? "standard input" : path;

    if (fd < 0) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT, "cannot open %s: %s", name,
                    g_strerror(errno));
        return NULL;
    }

    SegLineReader *reader = g_new(SegLineReader, 1);
    *reader =
        (SegLineReader){.fd = fd, .name = g_strdup(name), .stop = stop, .buffer = g_string_new("")};
    return reader;
}

void
seg_line_reader_free(SegLineReader *reader)
{
    if (reader == NULL)
        return;
    close(reader->fd);
    g_free(reader->name);
    g_string_free(reader->buffer, TRUE);
    g_free(reader);
}

static SegLineStatus
fill(SegLineReader *reader, bool wait, GError **error)
{
    struct pollfd watch = {.fd = reader->fd, .events = POLLIN};
    char chunk[4096];

    if (poll(&watch, 1, wait ? STOP_CHECK_MS : 0) <= 0)
        return SEG_LINE_NOT_YET;

    const ssize_t length = read(reader->fd, chunk, sizeof chunk);
    if (length < 0 && (errno == EINTR || errno == EAGAIN))
        return SEG_LINE_NOT_YET;
    if (length < 0) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT, "cannot read %s: %s", reader->name,
                    g_strerror(errno));
        return SEG_LINE_FAILED;
    }
    g_string_erase(reader->buffer, 0, (gssize)reader->start);
    reader->start = 0;
    if (memchr(chunk, '\0', (size_t)length) != NULL || reader->buffer->len > LINE_MAX_BYTES) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "%s is not lines of plain text. Save it as UTF-8", reader->name);
        return SEG_LINE_FAILED;
    }
    g_string_append_len(reader->buffer, chunk, length);
    reader->ended = length == 0;
    if (reader->ended && reader->buffer->len > 0)
        g_string_append_c(reader->buffer, '\n');
    return SEG_LINE_READ;
}

static char *
take_line(SegLineReader *reader)
{
    static const char byte_order_mark[] = "\xef\xbb\xbf";
    char *line = reader->buffer->str + reader->start;
    char *end = strpbrk(line, "\r\n");

    /* A last CR may be the first half of a CR LF. */
    if (end == NULL || (end[0] == '\r' && end[1] == '\0'))
        return NULL;
    reader->start += (size_t)(end - line) + (end[0] == '\r' && end[1] == '\n' ? 2 : 1);
    *end = '\0';
    if (reader->number++ == 0 && g_str_has_prefix(line, byte_order_mark))
        line += strlen(byte_order_mark);
    return line;
}

SegLineStatus
seg_line_reader_next(SegLineReader *reader, bool wait, char **line, GError **error)
{
    while (reader->stop == NULL || !atomic_load(reader->stop)) {
        *line = take_line(reader);
        if (*line != NULL)
            return SEG_LINE_READ;
        if (reader->ended)
            break;

        const SegLineStatus status = fill(reader, wait, error);
        if (status == SEG_LINE_FAILED || (status == SEG_LINE_NOT_YET && !wait))
            return status;
    }
    return SEG_LINE_END;
}

void
seg_line_reader_blame(const SegLineReader *reader, GError **error)
{
    g_prefix_error(error, "%s:%u: ", reader->name, MAX(reader->number, 1));
}
