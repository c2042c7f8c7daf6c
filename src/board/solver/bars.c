/*
 * Branch and bound over the 8! orders: the dot gets its line, then A to G. A pattern can be worth
 * no more than the best shape with its bars so far and as many others as it has lines left.
 */
#include "src/board/solver/bars.h"

#include <math.h>
#include <string.h>

#include "src/board/font.h"
#include "src/board/solver/legibility.h"

#define BARS 7
#define LINES 8
#define USUAL_WORTH 0.01

typedef struct {
    const uint8_t *patterns;
    uint32_t count;
    const uint8_t *usual;
    SegShapeWorth shapes[1U << BARS];
    float hope[BARS + 1][LINES]
              [1U << BARS];         /* by bars placed, bars lit in all, and those lit so far */
    uint8_t lit_count[1U << LINES]; /* of each pattern, without the dot */
    uint8_t lit[BARS + 1][1U << LINES];
    uint8_t order[LINES];
    double best;
    uint8_t *best_order;
} Search;

static void
fill_hopes(Search *search)
{
    seg_seven_segment_worths(search->shapes);
    for (size_t i = 0; i < sizeof search->hope / sizeof(float); i++)
        search->hope[i / (LINES << BARS)][i / (1U << BARS) % LINES][i % (1U << BARS)] = -INFINITY;
    for (uint32_t shape = 0; shape < 1U << BARS; shape++) {
        for (uint32_t placed = 0; placed <= BARS; placed++) {
            float *hope =
                &search->hope[placed][__builtin_popcount(shape)][shape & ((1U << placed) - 1)];
            *hope = MAX(*hope, (float)search->shapes[shape].worth);
        }
    }
}

/* A numeral counts once, however many patterns show it. */
static void
finish(Search *search, double score)
{
    uint16_t numerals = 0;

    for (uint32_t i = 0; i < search->count; i++) {
        const SegShapeWorth *shape = &search->shapes[search->lit[BARS][i]];
        score += (numerals & shape->numeral) != 0 ? 0 : shape->worth;
        numerals |= shape->numeral;
    }
    if (score > search->best) {
        search->best = score;
        memcpy(search->best_order, search->order, LINES);
    }
}

/* Its depth is the number of bars. */
static void
place(Search *search, uint32_t bar, uint32_t free_lines,
      double score) /* NOLINT(misc-no-recursion) */
{
    if (bar == BARS) {
        finish(search, score);
        return;
    }
    for (uint32_t step = 0; step < LINES; step++) {
        const uint32_t line = (search->usual[bar] + step) % LINES;
        if (((free_lines >> line) & 1) == 0)
            continue;

        const double earned = score + (search->usual[bar] == line ? USUAL_WORTH : 0);
        double hope = earned + USUAL_WORTH * (BARS - 1 - bar);
        for (uint32_t i = 0; i < search->count; i++) {
            const uint8_t lit =
                (uint8_t)(search->lit[bar][i] | ((search->patterns[i] >> line) & 1U) << bar);
            search->lit[bar + 1][i] = lit;
            hope += search->hope[bar + 1][search->lit_count[i]][lit];
        }
        search->order[line] = (uint8_t)bar;
        if (hope > search->best + USUAL_WORTH / 2)
            place(search, bar + 1, free_lines & ~(1U << line), earned);
    }
}

void
seg_best_order(const uint8_t *patterns, uint32_t count, const uint8_t *usual, uint8_t *best_order)
{
    g_autofree Search *search = g_new0(Search, 1);

    search->patterns = patterns;
    search->count = count;
    search->usual = usual;
    search->best = -INFINITY;
    search->best_order = best_order;
    fill_hopes(search);
    for (uint32_t step = 0; step < LINES; step++) {
        const uint32_t dot = (usual[SEG_SEGMENT_DOT] + step) % LINES;
        double score = usual[SEG_SEGMENT_DOT] == dot ? USUAL_WORTH : 0;

        for (uint32_t i = 0; i < count; i++) {
            search->lit_count[i] = (uint8_t)__builtin_popcount(patterns[i] & ~(1U << dot));
            score += ((patterns[i] >> dot) & 1U) * SEG_DOT_WORTH;
        }
        search->order[dot] = SEG_SEGMENT_DOT;
        place(search, 0, 0xFFU & ~(1U << dot), score);
    }
}
