#include "src/firmware/serial.h"

#define LINE_BYTES_MAX 400
#define LINES_MAX 4096

void
seg_serial_init(SegSerial *serial)
{
    *serial = (SegSerial){.partial = g_string_new(NULL)};
    g_mutex_init(&serial->lock);
}

void
seg_serial_clear(SegSerial *serial)
{
    g_queue_clear_full(&serial->lines, g_free);
    g_string_free(serial->partial, TRUE);
    g_mutex_clear(&serial->lock);
}

static void
end_line(SegSerial *serial)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&serial->lock);

    if (serial->lines.length == LINES_MAX)
        g_free(g_queue_pop_head(&serial->lines));
    g_queue_push_tail(&serial->lines, seg_printable(serial->partial->str));
    g_string_truncate(serial->partial, 0);
}

void
seg_serial_add(void *user, uint8_t byte)
{
    SegSerial *serial = user;

    if (++serial->sent <= serial->heard)
        return;
    serial->heard = serial->sent;
    if (byte == '\0')
        g_string_append(serial->partial, "\\x00");
    else if (byte != '\r' && byte != '\n')
        g_string_append_c(serial->partial, byte == '\t' ? ' ' : (char)byte);
    if (byte == '\n' || serial->partial->len >= LINE_BYTES_MAX)
        end_line(serial);
}

void
seg_serial_flush(SegSerial *serial)
{
    if (serial->partial->len > 0)
        end_line(serial);
}

char *
seg_serial_take(SegSerial *serial)
{
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&serial->lock);

    return g_queue_pop_head(&serial->lines);
}
