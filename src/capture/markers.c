#include "src/capture/markers.h"

#include <glib.h>
#include <string.h>

#define STEM "FRAME-"

/* The length of the marker that these bytes start, though they may end before it does; or 0. */
static size_t
marker_at(const uint8_t *at, size_t left)
{
    static const char *const markers[] = {STEM "END\n", STEM "END\r\n", STEM "BEGIN\n",
                                          STEM "BEGIN\r\n"};

    for (size_t i = 0; i < G_N_ELEMENTS(markers); i++) {
        if (memcmp(at, markers[i], MIN(left, strlen(markers[i]))) == 0)
            return strlen(markers[i]);
    }
    return 0;
}

size_t
seg_markers_drop(uint8_t *data, size_t length, SegMarkerTail *tail)
{
    uint8_t *end = data + length;
    uint8_t *at = memchr(data, STEM[0], length); /* much quicker, and most buffers have none */

    while (at != NULL && (at = memmem(at, (size_t)(end - at), STEM, strlen(STEM))) != NULL) {
        const size_t size = marker_at(at, (size_t)(end - at));
        if (size == 0 || size > (size_t)(end - at)) {
            at++;
            continue;
        }
        end -= size;
        memmove(at, at + size, (size_t)(end - at));
    }
    tail->length = MIN((size_t)(end - data), SEG_MARKER_MAX);
    while (tail->length > 0 && marker_at(end - tail->length, tail->length) <= tail->length)
        tail->length--;
    memcpy(tail->bytes, end - tail->length, tail->length);
    return (size_t)(end - data) - tail->length;
}
