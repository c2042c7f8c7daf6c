/* Reads a ZIP member piece by piece, and checks it against its size and CRC. */
#pragma once

#include "src/capture/zip/archive.h"
#include "src/capture/zip/inflate.h"

typedef enum {
    SEG_MEMBER_MORE,
    SEG_MEMBER_SOUND,
    SEG_MEMBER_CUT, /* the file ends inside it: what came out is sound */
    /* After these, nothing that came out can be trusted. */
    SEG_MEMBER_BAD_CRC,
    SEG_MEMBER_CORRUPT,
} SegMemberStatus;

/* It can read one member after another. */
typedef struct SegMember SegMember;

SegMember *seg_member_new(size_t room); /* as for seg_inflate_new() */
void seg_member_free(SegMember *member);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegMember, seg_member_free)

/* `unit` is as for seg_inflate_start(). */
void seg_member_start(SegMember *member, const SegZip *zip, const SegZipEntry *entry,
                      uint32_t unit);
/* Gives a piece, perhaps an empty one, with every status. */
SegMemberStatus seg_member_next(SegMember *member, SegPiece *piece);
bool seg_member_holds_all(const SegMember *member); /* as seg_inflate_holds_all() */
void *seg_member_lend(SegMember *member);           /* as seg_inflate_lend() */
void seg_member_take_back(SegMember *member);
double seg_member_place(const SegMember *member); /* how far into the whole file, from 0 to 1 */

/* "has a bad CRC", to follow the member's name. */
const char *seg_member_problem(SegMemberStatus status);

/* A small member as text. */
char *seg_member_text(const SegZip *zip, const SegZipEntry *entry, uint32_t mib_max,
                      GError **error);
