/* Each distinct pattern counts once, so that a value which stands for long proves no more. */
#include "src/analysis/history/content.h"

#include <string.h>

#include "src/board/font.h"

#define DOT 0x80
#define PATTERNS 256

typedef struct {
    bool seen[PATTERNS]; /* blank is left out */
    uint32_t count;
    bool all_seven; /* the board has nothing but seven-segment digits */
    uint32_t fullest_count;
    const SegState *fullest;
} Survey;

/* One way to read a digit: the character that the driver meant, or 0. */
typedef gunichar (*Reader)(uint8_t pattern, uint8_t byte, bool *dot);

static uint8_t
pattern_of(const SegDigit *digit)
{
    return (uint8_t)((digit->lit & 0xFF) | ((digit->lit & SEG_MASK_MARKS) != 0 ? DOT : 0));
}

static void
survey_state(Survey *survey, const SegBoard *board, const SegState *state)
{
    SegFace face;
    uint32_t lit = 0;

    seg_board_face(board, state, &face);
    survey->all_seven &= face.rows == 0;
    for (uint32_t i = 0; i < face.digit_count; i++) {
        const uint8_t pattern = pattern_of(&face.digits[i]);
        survey->all_seven &= (face.digits[i].wired & SEG_MASK_INNER) == 0;
        if (pattern == 0 || face.digits[i].unknown != 0)
            continue;
        survey->count += !survey->seen[pattern];
        survey->seen[pattern] = true;
        lit++;
    }
    if (lit >= survey->fullest_count) {
        survey->fullest_count = lit;
        survey->fullest = state;
    }
}

static Survey
survey_all(const SegSamples *samples, const SegBoard *board, const SegState *last)
{
    Survey survey = {.all_seven = true};

    for (uint32_t i = 0; i < samples->count; i++)
        survey_state(&survey, board, &samples->states[i]);
    survey_state(&survey, board, last);
    return survey;
}

static gunichar
character_of(uint8_t pattern)
{
    return seg_font_read(seg_font_for(SEG_MASK_SEVEN), pattern & SEG_MASK_SEVEN);
}

static uint32_t
count_legible(const Survey *survey)
{
    uint32_t legible = 0;
    uint32_t dotted = 0;

    /* The last pattern is also an inverted blank. */
    for (uint32_t pattern = 1; pattern < PATTERNS - 1; pattern++) {
        legible += survey->seen[pattern] && character_of((uint8_t)pattern) != 0;
        dotted += survey->seen[pattern] && (pattern & DOT) && character_of((uint8_t)pattern) != 0 &&
                  !g_unichar_isdigit(character_of((uint8_t)pattern));
    }
    /* A dot after a numeral is usual. One after every letter is not. */
    return dotted >= 2 ? legible - dotted : legible;
}

static bool
is_garbled(const Survey *survey)
{
    return survey->count >= 2 && count_legible(survey) * 10 <= survey->count * 7;
}

static gunichar
read_inverted(uint8_t pattern, uint8_t byte, bool *dot)
{
    *dot = !(pattern & DOT);
    return character_of((uint8_t)~pattern);
}

/* The seven segments are inverted, and the dot is not. */
static gunichar
read_inverted_seven(uint8_t pattern, uint8_t byte, bool *dot)
{
    return read_inverted(pattern ^ DOT, byte, dot);
}

static gunichar
read_ascii(uint8_t pattern, uint8_t byte, bool *dot)
{
    const char code = (char)(byte & ~DOT);

    *dot = (byte & DOT) != 0;
    if (code == 0)
        return ' ';
    return g_ascii_isalnum(code) || strchr(" .,:-+%", code) != NULL ? (gunichar)code : 0;
}

static gunichar
read_number(uint8_t pattern, uint8_t byte, bool *dot)
{
    *dot = (byte & DOT) != 0;
    return (byte & ~DOT) < 16 ? (gunichar) "0123456789AbCdEF"[byte & ~DOT] : 0;
}

/* The byte that the driver sent for this pattern, in the chip's plain layout. */
static uint8_t
byte_of(const SegChip *chip, uint8_t pattern)
{
    if (chip->digits == SEG_DIGITS_REVERSED)
        return (uint8_t)((pattern & DOT) | seg_reverse_bits(pattern) >> 1);
    if (chip->digits == SEG_DIGITS_NIBBLES && !chip->bus.counts_bits)
        return seg_reverse_bits(pattern);
    return pattern;
}

typedef struct {
    uint32_t read;
    uint32_t numerals;
    uint32_t capitals;
    uint32_t smalls;
    uint32_t dotted;
    bool dots_only; /* each byte is one bit, as in an animation */
    bool bars_only; /* or a run from bit 0 up, as in a bar graph */
} Trial;

static Trial
try_reader(const Survey *survey, const SegChip *chip, Reader reader)
{
    Trial trial = {.dots_only = true, .bars_only = true};

    for (uint32_t pattern = 1; pattern < PATTERNS; pattern++) {
        const uint8_t byte = byte_of(chip, (uint8_t)pattern);
        bool dot = false;
        if (!survey->seen[pattern])
            continue;

        const gunichar character = reader((uint8_t)pattern, byte, &dot);
        trial.read += character != 0;
        trial.numerals += g_unichar_isdigit(character);
        trial.capitals += g_unichar_isupper(character);
        trial.smalls += g_unichar_islower(character);
        trial.dotted += dot;
        trial.dots_only &= (byte & (byte - 1)) == 0;
        trial.bars_only &= (byte & (byte + 1)) == 0;
    }
    return trial;
}

static uint32_t
count_plain_numerals(const Survey *survey)
{
    uint32_t numerals = 0;

    for (uint32_t pattern = 1; pattern < DOT; pattern++)
        numerals += survey->seen[pattern] && g_unichar_isdigit(character_of((uint8_t)pattern));
    return numerals;
}

static bool
is_inverted(const Survey *survey, const SegChip *chip, Reader reader)
{
    const Trial trial = try_reader(survey, chip, reader);
    const bool telling_dots = reader == read_inverted && trial.dotted * 3 <= survey->count;

    if (trial.read * 10 < survey->count * 9 || trial.dotted * 2 > survey->count ||
        count_plain_numerals(survey) > 1)
        return false;
    if (telling_dots && trial.read >= 3 && count_legible(survey) * 3 <= survey->count)
        return true;
    return trial.numerals >= (telling_dots ? 2U : 3U) && trial.numerals * 2 >= survey->count;
}

/*
 * The codes of numerals, with spaces. Several of them are also letters or bars in segments, so it
 * takes many, or one that is nothing else. 30, an upright bar, counts where it is all there is.
 */
static bool
is_ascii_number(const Survey *survey, const SegChip *chip)
{
    uint32_t numerals = 0;
    uint32_t telling = 0;
    uint32_t others = 0;

    for (uint32_t pattern = 1; pattern < PATTERNS; pattern++) {
        const uint8_t byte = byte_of(chip, (uint8_t)pattern);
        if (!survey->seen[pattern])
            continue;
        numerals += g_ascii_isdigit(byte);
        others += !g_ascii_isdigit(byte) && byte != ' ';
        telling += byte == ' ' || (byte != '6' && character_of((uint8_t)pattern) == 0);
    }

    const bool zeros = numerals == 1 && survey->seen['0'] && byte_of(chip, '0') == '0';
    return others == 0 && count_plain_numerals(survey) < numerals &&
           (numerals >= 4 || (!chip->lcd && survey->fullest_count >= 3 && (telling > 0 || zeros)));
}

/* Half of all bytes are letters or digits, so letters alone must look like a word. */
static bool
is_ascii(const Survey *survey, const SegChip *chip)
{
    const Trial trial = try_reader(survey, chip, read_ascii);
    /* 30 and 36 are also one upright bar and two. */
    const bool number = trial.numerals >= 3 || (trial.numerals == 2 && count_legible(survey) == 0);
    const bool word =
        trial.dotted == 0 && !chip->lcd &&
        (trial.smalls == 0 ? trial.capitals >= 3 : trial.capitals <= 1 && trial.smalls >= 4);

    return trial.read * 10 >= survey->count * 9 &&
           (word || (number && trial.numerals * 2 >= survey->count));
}

/* Four lamps make values up to 15 too, so only one may lie above 9, as for a unit. */
static bool
is_numbers(const Survey *survey, const SegChip *chip)
{
    const Trial trial = try_reader(survey, chip, read_number);
    const uint32_t needed = chip->lcd || count_legible(survey) > 0 ? 3 : 2;

    return trial.read == survey->count && trial.numerals >= needed &&
           trial.numerals + 1 >= survey->count && !trial.dots_only && !trial.bars_only;
}

/* Small numbers light few segments, which often makes a sign or a letter by chance. */
static bool
is_counting(const Survey *survey, const SegChip *chip)
{
    const bool odd = count_legible(survey) < survey->count;
    const uint32_t needed = !odd ? 5 : count_plain_numerals(survey) > 0 ? 4 : 3;

    return survey->count >= needed &&
           try_reader(survey, chip, read_number).numerals == survey->count;
}

static char *
meant_text(const Survey *survey, const SegBoard *board, Reader reader)
{
    const SegChip *chip = seg_board_chip(board);
    GString *text = g_string_new(NULL);
    SegFace face;

    seg_board_face(board, survey->fullest, &face);
    uint32_t count = face.digit_count;
    /* Cells after the last digit were only cleared. For a number, a zero among them may be meant.
     */
    while (count > 0 && (face.digits[count - 1].unknown != 0 ||
                         (face.digits[count - 1].lit == 0 && (reader != read_number || count > 4))))
        count--;
    for (uint32_t i = 0; i < count; i++) {
        const uint8_t pattern = pattern_of(&face.digits[i]);
        bool dot = false;
        const gunichar character = reader(pattern, byte_of(chip, pattern), &dot);
        const bool unknown = face.digits[i].unknown != 0;
        g_string_append_unichar(text, unknown ? '?' : character != 0 ? character : '*');
        if (dot && !unknown)
            g_string_append_c(text, '.');
    }
    return g_strstrip(g_string_free(text, FALSE));
}

static void
raise_content(SegDecoder *decoder, SegRule rule, SegTicks time, const char *lead, char *meant)
{
    g_autofree char *text = g_strdup_printf("%s, and the driver means \"%s\"", lead, meant);

    g_free(meant);
    seg_decoder_raise(decoder, &(SegEvent){rule, SEG_SEVERITY_NOTE, time, time}, text);
}

/* A chip that can look numbers up itself may have been told to before the capture. */
static bool
may_decode(const SegDecoder *decoder)
{
    SegTotals totals;

    seg_decoder_totals(decoder, &totals);
    return seg_chip_has_setting(seg_decoder_config(decoder)->chip, SEG_SET_DECODE) &&
           seg_decoder_state(decoder)->setting[SEG_SET_DECODE] == SEG_UNKNOWN &&
           totals.startup == SEG_STARTUP_UNSEEN;
}

static void
judge_codes(const SegSamples *samples, bool garbled, SegTicks time, SegDecoder *decoder)
{
    const SegChip *chip = seg_decoder_config(decoder)->chip;
    g_autoptr(SegBoard) plain = seg_board_open(NULL, chip, NULL);
    const Survey survey = survey_all(samples, plain, seg_decoder_state(decoder));

    if (is_ascii_number(&survey, chip) || (garbled && is_ascii(&survey, chip)))
        raise_content(decoder, SEG_RULE_NOT_SEGMENTS, time,
                      "RAM holds ASCII codes rather than segment patterns",
                      meant_text(&survey, plain, read_ascii));
    else if ((garbled || is_counting(&survey, chip)) && is_numbers(&survey, chip) &&
             !may_decode(decoder))
        raise_content(decoder, SEG_RULE_NOT_SEGMENTS, time,
                      "RAM holds plain numbers rather than segment patterns",
                      meant_text(&survey, plain, read_number));
}

void
seg_content_judge(const SegSamples *samples, const SegBoard *board, SegTicks time,
                  SegDecoder *decoder)
{
    static const Reader inversions[] = {read_inverted, read_inverted_seven};
    const SegChip *chip = seg_decoder_config(decoder)->chip;

    if (chip->digits == SEG_DIGITS_CHARACTERS)
        return;

    const Survey survey = survey_all(samples, board, seg_decoder_state(decoder));
    if (!survey.all_seven)
        return;

    const bool garbled = is_garbled(&survey);
    for (size_t i = 0; garbled && i < G_N_ELEMENTS(inversions); i++) {
        if (is_inverted(&survey, chip, inversions[i])) {
            raise_content(decoder, SEG_RULE_DATA_INVERTED, time,
                          "RAM reads as digits only with its segment bits inverted",
                          meant_text(&survey, board, inversions[i]));
            return;
        }
    }
    if (garbled || count_plain_numerals(&survey) <= 3)
        judge_codes(samples, garbled, time, decoder);
}
