#include "src/capture/zip/member.h"

#include <libdeflate.h>
#include <string.h>
#include <zlib.h>

#include "decoders/units.h"

#define UNIT_MAX 64
#define DOUBLINGS 24 /* keeps lengths within a 32-bit z_off_t */

/* The CRCs of one sample repeated 1, 2, 4, ... times. An idle bus rests at the same one. */
typedef struct {
    uint8_t sample[UNIT_MAX];
    uint32_t unit;
    uint32_t crcs[DOUBLINGS];
} RunCrcs;

struct SegMember {
    const SegZip *zip;
    const SegZipEntry *entry;
    uint32_t unit;
    bool located;
    uint64_t offset;
    uint64_t packed_left;
    uint64_t size;
    uint32_t crc;
    SegInflate *inflate;
    RunCrcs run;
};

SegMember *
seg_member_new(size_t room)
{
    SegMember *member = g_new0(SegMember, 1);

    member->inflate = seg_inflate_new(room);
    return member;
}

void
seg_member_free(SegMember *member)
{
    if (member == NULL)
        return;
    seg_inflate_free(member->inflate);
    g_free(member);
}

static size_t
read_packed(void *user, uint8_t *buffer, size_t size)
{
    SegMember *member = user;
    const size_t count =
        seg_zip_read(member->zip, member->offset, buffer, (size_t)MIN(size, member->packed_left));

    member->offset += count;
    member->packed_left -= count;
    return count;
}

void
seg_member_start(SegMember *member, const SegZip *zip, const SegZipEntry *entry, uint32_t unit)
{
    member->zip = zip;
    member->entry = entry;
    member->unit = unit;
    member->located = seg_zip_locate(zip, entry, &member->offset);
    member->packed_left = entry->packed;
    member->size = 0;
    member->crc = 0;
    seg_inflate_start(member->inflate, entry->stored, unit, read_packed, member);
}

static uint32_t
append_run(const RunCrcs *run, uint32_t crc, int doublings)
{
    return (uint32_t)crc32_combine(crc, run->crcs[doublings], (z_off_t)run->unit << doublings);
}

static void
check_run(SegMember *member, const uint8_t *sample, uint64_t repeats)
{
    RunCrcs *run = &member->run;

    if (run->unit != member->unit || memcmp(run->sample, sample, run->unit) != 0) {
        run->unit = member->unit;
        memcpy(run->sample, sample, run->unit);
        run->crcs[0] = libdeflate_crc32(0, sample, run->unit);
        for (int i = 1; i < DOUBLINGS; i++)
            run->crcs[i] = append_run(run, run->crcs[i - 1], i - 1);
    }
    for (int i = DOUBLINGS - 1; i >= 0; i--) {
        for (; repeats >> i != 0; repeats -= UINT64_C(1) << i)
            member->crc = append_run(run, member->crc, i);
    }
}

SegMemberStatus
seg_member_next(SegMember *member, SegPiece *piece)
{
    const SegZipEntry *entry = member->entry;

    *piece = (SegPiece){0};
    if (!member->located)
        return SEG_MEMBER_CORRUPT;

    const SegInflateStatus status = seg_inflate_next(member->inflate, piece);
    member->crc = libdeflate_crc32(member->crc, piece->data, piece->length);
    if (piece->repeats > 0)
        check_run(member, piece->repeated, piece->repeats);
    member->size += piece->length + piece->repeats * member->unit;

    if (status == SEG_INFLATE_CORRUPT || member->size > entry->size)
        return SEG_MEMBER_CORRUPT;
    if (status == SEG_INFLATE_MORE)
        return SEG_MEMBER_MORE;
    if (entry->cut)
        return SEG_MEMBER_CUT;
    if (status == SEG_INFLATE_CUT || member->size != entry->size)
        return SEG_MEMBER_CORRUPT;
    return member->crc == entry->crc ? SEG_MEMBER_SOUND : SEG_MEMBER_BAD_CRC;
}

bool
seg_member_holds_all(const SegMember *member)
{
    return seg_inflate_holds_all(member->inflate);
}

void *
seg_member_lend(SegMember *member)
{
    return seg_inflate_lend(member->inflate);
}

void
seg_member_take_back(SegMember *member)
{
    seg_inflate_take_back(member->inflate);
}

double
seg_member_place(const SegMember *member)
{
    return (double)member->offset / (double)member->zip->size;
}

const char *
seg_member_problem(SegMemberStatus status)
{
    if (status == SEG_MEMBER_CUT)
        return "is cut short";
    return status == SEG_MEMBER_BAD_CRC ? "has a bad CRC" : "is corrupt";
}

char *
seg_member_text(const SegZip *zip, const SegZipEntry *entry, uint32_t mib_max, GError **error)
{
    g_autoptr(SegMember) member = seg_member_new(0);
    g_autoptr(GString) text = g_string_new(NULL);
    SegMemberStatus status = SEG_MEMBER_MORE;

    seg_member_start(member, zip, entry, 0);
    while (status == SEG_MEMBER_MORE && text->len <= (size_t)mib_max << 20) {
        SegPiece piece;
        status = seg_member_next(member, &piece);
        g_string_append_len(text, (const char *)piece.data, (gssize)piece.length);
    }
    if (text->len > (size_t)mib_max << 20)
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "its %s is larger than the limit of %u MiB. Save the capture again",
                    entry->name, mib_max);
    else if (status != SEG_MEMBER_SOUND)
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "it is damaged: its %s %s. Save or copy the capture again", entry->name,
                    seg_member_problem(status));
    else
        return g_string_free(g_steal_pointer(&text), FALSE);
    return NULL;
}
