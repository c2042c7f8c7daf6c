/* What `drive` does: text, lines of text, scripts, key polling and the walking test. */
#pragma once

#include "src/board/board.h"
#include "src/replay/driver.h"
#include "src/replay/line_reader.h"
#include "src/replay/script_file.h"

typedef struct {
    const SegBoard *board;
    uint32_t units;          /* daisy-chained chips */
    SegWish wish;            /* the settings, and what is shown first */
    bool shows;              /* the wish is shown; without that, a script starts the chip itself */
    const SegScript *script; /* or NULL */
    SegLineReader *lines;    /* texts to show one after another, or NULL */
    bool walks;
    bool polls_keys;
    bool stays; /* polling and scanning go on until they are stopped, and not just briefly */
    int64_t interval_ns;             /* how long a line or a segment of the walk stays at least */
    int64_t duration_ns;             /* ends the job; 0 for no limit */
    uint64_t rounds;                 /* of the text, the script and the walk */
    void (*print)(const char *line); /* results: keys, and what the walk lights */
    void (*warn)(const char *line);
} SegDrive;

/* `skipped` counts the lines that a live display could not show; on a file, one is an error. */
bool seg_drive(const SegDrive *job, SegTarget *target, uint64_t *skipped, GError **error);
