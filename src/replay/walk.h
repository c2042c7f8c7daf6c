/* The walking test: one RAM bit lit at a time. */
#pragma once

#include "src/board/wiring.h"
#include "src/replay/driver.h"
#include "src/replay/line_reader.h"

typedef struct {
    SegWire wire;
    char *name; /* what the board says that it lights: "digit 2, segment f" */
} SegWalkStop;

/*
 * A GArray of SegWalkStop that owns its names, in the order of reading. Without a board of its own,
 * it goes on to the bits that the plain layout leaves out.
 */
GArray *seg_walk_plan(const SegBoard *board, const SegWish *wish);

/* Whether a pin shows this bit with the wish's settings, in any mode if it chose none. */
bool seg_walk_can_light(const SegChip *chip, const SegWish *wish, SegWire wire);

/* Darkens all of `ram` but this bit, which may be SEG_NO_WIRE. */
void seg_walk_light(SegRam *ram, SegWire wire);

/* The way back: the user says what each bit lit, and that makes a board. */
typedef struct {
    SegWish wish; /* the settings, and the RAM's size */
    SegLineReader *answers;
    bool asks_again; /* after a bad answer, as suits a person; otherwise that is an error */
    void (*ask)(const char *question);
    void (*warn)(const char *line);
} SegSurvey;

/* Ends early, with the board so far, on "done" or at the end of the answers. */
SegBoard *seg_walk_survey(const SegSurvey *job, SegTarget *target, GError **error);

extern const char seg_walk_instructions[];
