/*
 * Wirings in which all digits share their segment lines. The search gives each segment a line,
 * which narrows the lines that each digit can be on, and a matching then places the digits.
 */
#include <string.h>

#include "src/board/solver/puzzle.h"

#define LINE_WORDS SEG_WORDS(SEG_RAM_MAX)
#define STEP_BUDGET 20000 /* a search that needs more leaves its question open */
#define UNPLACED (-1)

typedef struct {
    const SegGeometry *geometry;
    uint32_t digits;
    uint32_t count; /* of segments */
    SegSegment segments[SEG_SEGMENT_COUNT];
    uint32_t usual[SEG_SEGMENT_COUNT];
    size_t words;   /* in a set of digit lines */
    size_t stride;  /* words in such a set for every digit */
    uint64_t *fits; /* for each segment and its line: where each digit can be */
    uint64_t *room; /* for each depth: where each digit can still be */
    int32_t line[SEG_SEGMENT_COUNT];
    SegMatching *matching;
    int32_t budget;
} Search;

static uint64_t *
fits_at(const Search *search, uint32_t segment, uint32_t line)
{
    return search->fits + (segment * search->geometry->segment_lines + line) * search->stride;
}

static void
search_init(Search *search, const SegPuzzle *puzzle, const SegGeometry *geometry, bool with_dots)
{
    const uint16_t wanted = puzzle->bars | (with_dots ? SEG_MASK(SEG_SEGMENT_DOT) : 0);

    *search = (Search){.geometry = geometry, .digits = puzzle->digits, .budget = STEP_BUDGET};
    for (SegSegment segment = 0; segment < SEG_SEGMENT_COUNT; segment++) {
        if ((wanted & SEG_MASK(segment)) == 0)
            continue;
        search->usual[search->count] = seg_geometry_usual_line(geometry, puzzle->chip, segment);
        search->segments[search->count++] = segment;
    }
    search->words = SEG_WORDS(geometry->digit_lines);
    search->stride = search->words * search->digits;
    search->fits = g_new0(uint64_t, search->stride * search->count * geometry->segment_lines);
    search->room = g_new(uint64_t, search->stride * (search->count + 1));
    search->matching = seg_matching_new(search->digits, geometry->digit_lines);

    for (uint32_t i = 0; i < search->count * geometry->segment_lines; i++) {
        const uint32_t segment = i / geometry->segment_lines;
        const uint32_t line = i % geometry->segment_lines;
        uint64_t *fits = fits_at(search, segment, line);
        for (uint32_t at = 0; at < geometry->digit_lines; at++) {
            const SegWire wire = seg_geometry_wire(geometry, at, line);
            for (uint32_t digit = 0; digit < search->digits; digit++) {
                if (seg_puzzle_fits(puzzle, seg_slot(digit, search->segments[segment]), wire))
                    seg_set_add(fits + digit * search->words, at);
            }
        }
    }
}

static void
search_clear(Search *search)
{
    g_free(search->fits);
    g_free(search->room);
    seg_matching_free(search->matching);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Search, search_clear)

static bool
is_viable(const Search *search, const uint64_t *room, uint32_t segment, uint32_t line)
{
    const uint64_t *fits = fits_at(search, segment, line);

    for (uint32_t other = 0; other < search->count; other++) {
        if (search->line[other] == (int32_t)line)
            return false;
    }
    for (size_t first = 0; first < search->stride; first += search->words) {
        uint64_t left = 0;
        for (size_t word = first; word < first + search->words; word++)
            left |= room[word] & fits[word];
        if (left == 0)
            return false;
    }
    return true;
}

/* The unplaced segment with the fewest lines left. */
static uint32_t
tightest_segment(const Search *search, const uint64_t *room)
{
    uint32_t tightest = 0;
    uint32_t fewest = UINT32_MAX;

    for (uint32_t segment = 0; segment < search->count && fewest > 0; segment++) {
        uint32_t count = 0;
        if (search->line[segment] != UNPLACED)
            continue;
        for (uint32_t line = 0; line < search->geometry->segment_lines && count < fewest; line++)
            count += is_viable(search, room, segment, line);
        if (count < fewest) {
            fewest = count;
            tightest = segment;
        }
    }
    return tightest;
}

static void
place(Search *search, uint32_t depth, uint32_t segment, uint32_t line)
{
    uint64_t *room = search->room + depth * search->stride;
    const uint64_t *fits = fits_at(search, segment, line);

    search->line[segment] = (int32_t)line;
    for (size_t word = 0; word < search->stride; word++)
        room[search->stride + word] = room[word] & fits[word];
}

/* Its depth is at most the number of segments. */
static bool
descend(Search *search, uint32_t depth) /* NOLINT(misc-no-recursion) */
{
    const uint64_t *room = search->room + depth * search->stride;
    const uint32_t lines = search->geometry->segment_lines;

    memcpy(search->matching->allowed, room, search->stride * sizeof(uint64_t));
    if (search->budget-- <= 0 || !seg_matching_solve(search->matching))
        return false;
    if (depth == search->count)
        return true;

    const uint32_t segment = tightest_segment(search, room);
    for (uint32_t i = 0; i < lines && search->budget > 0; i++) {
        const uint32_t line = (search->usual[segment] + i) % lines;
        if (!is_viable(search, room, segment, line))
            continue;
        place(search, depth, segment, line);
        if (descend(search, depth + 1))
            return true;
        search->line[segment] = UNPLACED;
    }
    return false;
}

static void
restart(Search *search)
{
    memset(search->room, 0xFF, search->stride * sizeof(uint64_t));
    if (search->geometry->digit_lines % 64 != 0) {
        for (uint32_t digit = 1; digit <= search->digits; digit++)
            search->room[digit * search->words - 1] >>= 64 - search->geometry->digit_lines % 64;
    }
    for (uint32_t segment = 0; segment < search->count; segment++)
        search->line[segment] = UNPLACED;
}

/* The lines that segments and digits are known to have in some solution. */
typedef struct {
    uint64_t segment[SEG_SEGMENT_COUNT][LINE_WORDS];
    uint64_t digit[SEG_SOLVER_DIGIT_MAX][LINE_WORDS];
} Lines;

static void
note_solution(const Search *search, Lines *lines)
{
    for (uint32_t segment = 0; segment < search->count; segment++)
        seg_set_add(lines->segment[segment], (uint32_t)search->line[segment]);
    for (uint32_t digit = 0; digit < search->digits; digit++) {
        uint64_t options[LINE_WORDS];
        seg_matching_options(search->matching, digit, options);
        for (size_t word = 0; word < search->words; word++)
            lines->digit[digit][word] |= options[word];
    }
}

static void
try_line(Search *search, uint32_t depth, Lines *lines, uint64_t *set, uint32_t line)
{
    if (descend(search, depth))
        note_solution(search, lines);
    else if (search->budget <= 0)
        seg_set_add(set, line);
}

static void
explore(Search *search, Lines *lines)
{
    for (uint32_t segment = 0; segment < search->count; segment++) {
        for (uint32_t line = 0; line < search->geometry->segment_lines; line++) {
            restart(search);
            if (seg_set_has(lines->segment[segment], line) ||
                !is_viable(search, search->room, segment, line))
                continue;
            place(search, 0, segment, line);
            try_line(search, 1, lines, lines->segment[segment], line);
        }
    }
    for (uint32_t digit = 0; digit < search->digits; digit++) {
        for (uint32_t line = 0; line < search->geometry->digit_lines; line++) {
            if (seg_set_has(lines->digit[digit], line))
                continue;
            restart(search);
            memset(search->room + digit * search->words, 0, search->words * sizeof(uint64_t));
            seg_set_add(search->room + digit * search->words, line);
            try_line(search, 0, lines, lines->digit[digit], line);
        }
    }
}

static void
list_options(const Search *search, const SegPuzzle *puzzle, const Lines *lines, SegFit *fit)
{
    for (uint32_t i = 0; i < search->digits * search->count; i++) {
        const uint32_t digit = i / search->count;
        const uint32_t segment = i % search->count;
        const uint32_t slot = seg_slot(digit, search->segments[segment]);

        for (uint32_t at = 0; at < search->geometry->digit_lines; at++) {
            for (uint32_t line = 0;
                 seg_set_has(lines->digit[digit], at) && line < search->geometry->segment_lines;
                 line++) {
                const SegWire wire = seg_geometry_wire(search->geometry, at, line);
                if (seg_set_has(lines->segment[segment], line) &&
                    seg_puzzle_fits(puzzle, slot, wire))
                    seg_set_add(fit->options[slot], wire);
            }
        }
    }
}

static bool
shows_a_dot(const SegPuzzle *puzzle)
{
    bool shown = false;
    for (uint32_t digit = 0; digit < puzzle->digits; digit++)
        shown |= seg_signature_was_on(&puzzle->slots[seg_slot(digit, SEG_SEGMENT_DOT)]);
    return shown;
}

bool
seg_fit_shared(const SegPuzzle *puzzle, const SegGeometry *geometry, bool with_dots, bool thorough,
               SegFit *fit)
{
    if (puzzle->digits > geometry->digit_lines ||
        (uint32_t)__builtin_popcount(puzzle->bars) + with_dots > geometry->segment_lines)
        return false;

    g_auto(Search) search;
    Lines lines = {0};
    search_init(&search, puzzle, geometry, with_dots);
    restart(&search);
    if (!descend(&search, 0))
        return false;

    if (thorough) {
        note_solution(&search, &lines);
        seg_prefer_digit_order(search.matching, puzzle, geometry);
    }
    seg_fit_clear(fit, puzzle->digits);
    const bool dots_unseen = with_dots && !shows_a_dot(puzzle);
    for (uint32_t digit = 0; digit < search.digits; digit++) {
        for (uint32_t i = 0; i < search.count; i++)
            fit->choice[seg_slot(digit, search.segments[i])] = seg_geometry_wire(
                geometry, (uint32_t)search.matching->place[digit], (uint32_t)search.line[i]);
        fit->unseen[seg_slot(digit, SEG_SEGMENT_DOT)] = dots_unseen;
    }
    if (thorough) {
        explore(&search, &lines);
        list_options(&search, puzzle, &lines, fit);
    }
    return true;
}

void
seg_prefer_digit_order(SegMatching *digits, const SegPuzzle *puzzle, const SegGeometry *geometry)
{
    int32_t step = seg_geometry_usual_step(geometry, puzzle->chip);
    int32_t anchor = -1;

    /* The last two digits that are certain set the direction. */
    for (int32_t digit = 0; digit < (int32_t)digits->items; digit++) {
        uint64_t options[LINE_WORDS];
        seg_matching_options(digits, (uint32_t)digit, options);
        if (seg_set_count(options, digits->words) > 1)
            continue;
        if (anchor >= 0 && (digits->place[digit] < digits->place[anchor]) != (step < 0))
            step = -step;
        anchor = digit;
    }

    int32_t wanted = step > 0 ? 0 : (int32_t)digits->places - 1;
    if (anchor >= 0)
        wanted = digits->place[anchor] - step * anchor;
    for (uint32_t digit = 0; digit < digits->items; digit++) {
        seg_matching_prefer(digits, digit, wanted);
        wanted = digits->place[digit] + step;
    }
}
