/* A source together with the display on it: what every command starts from. */
#pragma once

#include "decoders/decoder.h"
#include "src/analysis/pins.h"
#include "src/board/board.h"
#include "src/capture/source.h"
#include "src/search/candidate.h"

/* What the user asked for. Whatever is NULL or zero is detected or has its default. */
typedef struct {
    const char *source;
    SegSourceOptions options;
    const char *chip;
    const char *pins; /* "clk=D1,dio=D0" */
    const char *board;
    uint8_t address;
    uint32_t display; /* which of several, from 1 */
    bool from_power_on;
    bool unanswered; /* the chip is left out on purpose: ninth bits and read data are no evidence */
} SegRequest;

typedef struct SegSession SegSession;

/* Opens the source and checks the request, but reads no edges. The request is copied. */
SegSession *seg_session_open(const SegRequest *request, GError **error);
void seg_session_free(SegSession *session);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegSession, seg_session_free)

/*
 * Settles chip, pins and board, reading as far as detection needs. seg_session_read() still
 * starts at the beginning, also after a failure with SEG_ERROR_NO_CHIP.
 */
bool seg_session_identify(SegSession *session, GError **error);

/*
 * After a failure with SEG_ERROR_NO_CHIP: where a fault explains the traffic though it names no
 * chip, identifies the session with a chip that stands in. False if there is no such fault.
 */
bool seg_session_take_suspect(SegSession *session);
/* The two in turn. */
bool seg_session_identify_or_suspect(SegSession *session, GError **error);
bool seg_session_is_guess(const SegSession *session);

/* Before identifying: where `like`'s chip fits too, or nothing does, take its chip and pins. */
void seg_session_follow(SegSession *session, const SegSession *like);

/* Instead of identifying: reads to the end, and leaves every display in the candidates. */
bool seg_session_survey(SegSession *session, GError **error);

SegSource *seg_session_source(const SegSession *session);
const SegSourceInfo *seg_session_info(const SegSession *session);
const char *seg_session_name(const SegSession *session);

/* These are NULL until seg_session_identify() has succeeded. */
const SegDecoderConfig *seg_session_config(const SegSession *session);
const SegBoard *seg_session_board(const SegSession *session);
/* " (detected)", " (pins detected)" or the like; "" where the user named chip and pins. */
const char *seg_session_choice(const SegSession *session);
/* The defect that is read through, such as "clk inverted", or NULL. */
const char *seg_session_defect(const SegSession *session);
/* Of SegCandidate. */
const GArray *seg_session_candidates(const SegSession *session);

/* As seg_source_read(). */
SegRead seg_session_read(SegSession *session, SegBatch *batch, GError **error);
/* Starts a file again, keeping the chip and pins. */
bool seg_session_rewind(SegSession *session, GError **error);

/* Finishes a decoder, adding what the source knows: slopes, and the search's defects. */
void seg_session_finish(SegSession *session, SegDecoder *decoder);

/* From here on busy channels that are not the display's are left out, unless a tap needs every
 * channel. */
void seg_session_narrow(SegSession *session);

/* Reads to the end, watching only the display's pins, and returns the finished decoder. */
SegDecoder *seg_session_decode(SegSession *session, const SegSink *sink, GError **error);

/* The damage and losses met so far, in words: a few at most. Ends with NULL. */
const char *const *seg_session_damage(const SegSession *session);

typedef enum {
    SEG_TAP_ARRIVING, /* each batch as it comes from the source, during detection too */
    SEG_TAP_READ,     /* each batch that seg_session_read() hands out, once its user is done */
} SegTapPoint;

typedef struct {
    SegTapPoint point;
    bool all_channels; /* no channel is left out of what the session reads */
    bool (*batch)(void *user, const SegBatch *batch, GError **error); /* false fails the read */
    bool (*end)(void *user, GError **error); /* once, from seg_session_close(); may be NULL */
    GDestroyNotify free;                     /* may be NULL */
    void *user;
} SegTap;

void seg_session_add_tap(SegSession *session, const SegTap *tap);
/* Ends the taps, so that a recording is put in place. */
bool seg_session_close(SegSession *session, GError **error);
