#include "src/capture/log/guess.h"

#include <math.h>
#include <string.h>

#include "decoders/decoder.h"

#define TRIED_FRAMES 64
/* A score is about the share of the frames that a chip understands. */
#define ENOUGH 0.7
#define CLOSE 0.02

typedef struct {
    uint32_t frames;
    uint32_t understood; /* frames that wrote, set or read something, and lost nothing */
    uint32_t complaints; /* a fault counts twice */
} Trial;

static const SegChip *
chip_of_word(const char *word)
{
    for (size_t i = 0; i < seg_chip_count(); i++) {
        const SegChip *chip = seg_chip_at(i);
        const bool named = strcmp(chip->id, word) == 0 ||
                           (chip->aliases != NULL && g_strv_contains(chip->aliases, word));
        if (named && chip->ram_cells > 0 && strpbrk(word, "0123456789") != NULL)
            return seg_chip_find(word, NULL);
    }
    return NULL;
}

const SegChip *
seg_log_named_chip(char *const *lines)
{
    const SegChip *chip = NULL;

    for (size_t n = 0; n < TRIED_FRAMES && lines[n] != NULL && chip == NULL; n++) {
        g_autofree char *lower =
            g_strcanon(g_ascii_strdown(lines[n], -1), G_CSET_a_2_z G_CSET_DIGITS, ' ');
        g_auto(GStrv) words = g_strsplit(lower, " ", -1);
        for (char **word = words; *word != NULL && chip == NULL; word++)
            chip = strlen(*word) > 4 ? chip_of_word(*word) : NULL;
    }
    return chip;
}

static void
on_frame(void *user, const SegFrameReport *report)
{
    const uint32_t did = report->effect.did;

    ((Trial *)user)->understood +=
        (did & (SEG_DID_WRITE | SEG_DID_SET | SEG_DID_KEYS | SEG_DID_READ | SEG_DID_RESET)) != 0 &&
        (did & (SEG_DID_DROP | SEG_DID_FOREIGN)) == 0;
}

static void
on_event(void *user, const SegEvent *event)
{
    if (g_str_has_prefix(seg_rule_info(event->rule)->id, "protocol."))
        ((Trial *)user)->complaints += event->severity == SEG_SEVERITY_NOTE ? 1 : 2;
}

/* Of chips with the same commands, the one whose digits, from the first, hold the lit bits. */
static double
digit_fit(const SegChip *chip, const SegRam *ram)
{
    uint32_t lit = 0;
    uint32_t lit_in_digits = 0;
    uint32_t written_digits = 0;
    uint32_t lit_digits = 0;
    bool from_first = false;

    for (uint32_t cell = 0; cell < ram->size; cell++)
        lit += (uint32_t)__builtin_popcount(ram->cell[cell]);
    for (uint32_t digit = 0; digit < seg_chip_digit_count(chip); digit++) {
        const uint32_t before = lit_in_digits;
        uint32_t cell = 0;
        uint32_t bit = 0;
        for (uint32_t segment = 0; segment < 8; segment++) {
            seg_chip_digit_bit(chip, digit, segment, &cell, &bit);
            lit_in_digits += ram->cell[cell] >> bit & 1;
        }
        written_digits += ram->known[cell] != 0;
        from_first |= digit == 0 && ram->known[cell] != 0;
        lit_digits += lit_in_digits > before;
    }
    return lit > 0 ? (double)lit_in_digits / lit + (double)lit_digits / MAX(written_digits, 1) +
                         from_first / 2.0
                   : 0;
}

static double
score(char *const *text, const SegLogStyle *style)
{
    const SegChip *chip = style->chip;
    SegDecoderConfig config = {.chip = chip, .timebase = {1, 1, SEG_TIMES_UNKNOWN}};
    g_autoptr(GArray) edges = g_array_new(FALSE, FALSE, sizeof(SegEdge));
    Trial trial = {0};
    SegLogLines lines;

    seg_log_lines_init(&lines, style);
    for (size_t n = 0; text[n] != NULL && trial.frames < TRIED_FRAMES; n++) {
        g_autofree char *line = g_strdup(text[n]);
        const SegHexLine kind = seg_log_lines_play(&lines, line, n, edges, NULL);
        trial.frames += kind == SEG_HEX_BYTES || kind == SEG_HEX_BROKEN;
    }
    seg_log_lines_clear(&lines);
    if (edges->len == 0)
        return 0;
    for (SegRole role = 0; role < SEG_ROLE_COUNT; role++)
        config.pins.channel[role] = role < seg_line_count(chip) ? (int)role : SEG_NO_CHANNEL;

    const SegEdge *first = &g_array_index(edges, SegEdge, 0);
    g_autoptr(SegDecoder) decoder =
        seg_decoder_new(&config, &(SegSink){.frame = on_frame, .event = on_event, .user = &trial});
    seg_decoder_push(decoder, &(SegBatch){first, edges->len, first[edges->len - 1].time});
    seg_decoder_finish(decoder);

    /* An address that the chip answers to says more than commands, which many chips share. */
    const double share =
        (trial.understood - fmin(trial.complaints, 2.0 * trial.frames) / 4) / trial.frames;
    return share * (chip->address != 0 ? 1.3 : 1) +
           (share > 0 ? digit_fit(chip, &seg_decoder_state(decoder)->ram) / 20 : 0);
}

/* Scores the better way to read the lines as this chip's, and leaves it in `style`. */
static double
try_chip(char *const *lines, const SegChip *chip, SegLogStyle *style)
{
    const SegLogStyle plain = {chip, style->is_script, false, style->frame_labels};
    const SegLogStyle other = {chip, style->is_script, true, style->frame_labels};
    const bool suits_wire = seg_bus_has_i2c_bytes(&chip->bus);
    const double plain_score = score(lines, &plain);
    const double other_score = suits_wire && !style->is_script ? score(lines, &other) - CLOSE : 0;

    *style = other_score > MAX(plain_score, 0) ? other : plain;
    return MAX(plain_score, other_score);
}

static bool
is_twin(const SegChip *a, const SegChip *b)
{
    const bool same_bus = a->bus.kind == b->bus.kind && a->bus.ninth == b->bus.ninth;

    return (same_bus || a->ram_cells == b->ram_cells) && a->digits == b->digits &&
           seg_chip_digit_step(a) == seg_chip_digit_step(b);
}

bool
seg_log_guess(char *const *lines, SegLogStyle *style, const SegChip **rival)
{
    g_autofree double *scores = g_new0(double, seg_chip_count());
    double best = ENOUGH;

    *rival = NULL;
    if (style->chip != NULL) {
        try_chip(lines, style->chip, style);
        return true;
    }
    for (size_t i = 0; i < seg_chip_count(); i++) {
        SegLogStyle tried = *style;
        if (seg_chip_at(i)->ram_cells > 0 && strcmp(seg_chip_at(i)->id, "shift") != 0)
            scores[i] = try_chip(lines, seg_chip_at(i), &tried);
        if (scores[i] > best) {
            *style = tried;
            best = scores[i];
        }
    }
    if (style->chip == NULL) {
        style->chip = seg_chip_find("spi", NULL);
        return false;
    }
    for (size_t i = seg_chip_count(); i-- > 0;) {
        if (scores[i] >= best - CLOSE && !is_twin(seg_chip_at(i), style->chip))
            *rival = seg_chip_at(i);
    }
    return true;
}
