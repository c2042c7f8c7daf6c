#include "src/capture/gunzip.h"

#include <string.h>
#include <zlib.h>

#include "decoders/units.h"

struct SegGunzip {
    SegGunzipRead read;
    void *user;
    z_stream stream;
    bool between_members;
    uint8_t packed[SEG_INPUT_PEEK_MAX];
};

SegGunzip *
seg_gunzip_new(const uint8_t *head, size_t length, SegGunzipRead read, void *user)
{
    SegGunzip *gunzip = g_new0(SegGunzip, 1);

    gunzip->read = read;
    gunzip->user = user;
    if (inflateInit2(&gunzip->stream, MAX_WBITS + 16) != Z_OK)
        g_error("cannot start zlib");
    memcpy(gunzip->packed, head, length);
    gunzip->stream.next_in = gunzip->packed;
    gunzip->stream.avail_in = (uInt)length;
    return gunzip;
}

void
seg_gunzip_free(SegGunzip *gunzip)
{
    if (gunzip == NULL)
        return;
    inflateEnd(&gunzip->stream);
    g_free(gunzip);
}

static SegInputStatus
refill_packed(SegGunzip *gunzip, GError **error)
{
    size_t count = 0;
    const SegInputStatus status =
        gunzip->read(gunzip->user, gunzip->packed, sizeof gunzip->packed, &count, error);

    gunzip->stream.next_in = gunzip->packed;
    gunzip->stream.avail_in = (uInt)count;
    if (status != SEG_INPUT_END || gunzip->between_members)
        return status;
    g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT, "the gzip data is cut short");
    return SEG_INPUT_DAMAGED;
}

SegInputStatus
seg_gunzip_read(SegGunzip *gunzip, void *buffer, size_t size, size_t *length, GError **error)
{
    z_stream *gzip = &gunzip->stream;

    gzip->next_out = buffer;
    gzip->avail_out = (uInt)MIN(size, 1U << 30);
    for (;;) {
        /* Members may be joined, and tape archivers pad the last one with zeros. */
        while (gunzip->between_members && gzip->avail_in > 0 && *gzip->next_in == 0) {
            gzip->next_in++;
            gzip->avail_in--;
        }
        if (gzip->avail_in > 0)
            gunzip->between_members = false;

        const int result = gunzip->between_members ? Z_OK : inflate(gzip, Z_SYNC_FLUSH);
        if (result == Z_STREAM_END) {
            gunzip->between_members = true;
            inflateReset(gzip);
        }
        /* An error persists in the stream, so it is met again after the sound bytes. */
        *length = (size_t)(gzip->next_out - (uint8_t *)buffer);
        if (*length > 0)
            return SEG_INPUT_DATA;
        if (result != Z_OK && result != Z_BUF_ERROR && result != Z_STREAM_END) {
            g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                        "the gzip data is corrupt (%s), and what came before may be wrong too",
                        gzip->msg != NULL ? gzip->msg : "no detail");
            return SEG_INPUT_DAMAGED;
        }
        const SegInputStatus status =
            gzip->avail_in > 0 ? SEG_INPUT_DATA : refill_packed(gunzip, error);
        if (status != SEG_INPUT_DATA)
            return status;
    }
}
