/* Value change dumps: the changes that follow the header. */
#include "src/capture/provenance.h"
#include "src/capture/text/clock.h"
#include "src/capture/text/digits.h"
#include "src/capture/text/pump.h"
#include "src/capture/vcd/channels.h"

#define CODE_CHARS 128
/* How many tenths of a second a pipe must be idle before a timestamp is taken to be complete. */
#define PATIENCE 5

typedef struct {
    SegTicks since;
    double volts;
} Held;

typedef struct {
    SegPump pump;
    SegVcdHeader header;
    SegClock clock;
    uint32_t bits[SEG_CHANNEL_MAX];
    uint64_t scalars[256]; /* the channel of each one-bit signal with a one-character code */
    uint32_t short_codes[CODE_CHARS][CODE_CHARS]; /* a signal's number plus one */
    GString *code;
    uint64_t defined; /* channels that have had a 0, 1 or z */
    uint64_t analog;
    Held held[SEG_CHANNEL_MAX];
    bool in_comment;
    bool dump_off;
    SegTicks latest;    /* the last timestamp since $dumpoff */
    bool line_is_whole; /* the text so far ends with a line like "#10 1!" */
} Vcd;

typedef struct {
    const char *start;
    size_t length;
} Word;

static Word
word_at(const char *start)
{
    const char *end = start;

    while (!seg_text_is_space(*end))
        end++;
    return (Word){start, (size_t)(end - start)};
}

static bool
word_is(Word word, const char *keyword)
{
    return word.length == strlen(keyword) &&
           g_ascii_strncasecmp(word.start, keyword, word.length) == 0;
}

static const SegVcdSignal *
find_signal(Vcd *vcd, Word code)
{
    const uint8_t first = (uint8_t)code.start[0];
    const uint8_t second = code.length == 2 ? (uint8_t)code.start[1] : 0;
    uint32_t number = 0;

    if (code.length <= 2 && first < CODE_CHARS && second < CODE_CHARS) {
        number = vcd->short_codes[second][first];
    } else {
        g_string_append_len(g_string_truncate(vcd->code, 0), code.start, (gssize)code.length);
        number = GPOINTER_TO_UINT(g_hash_table_lookup(vcd->header.codes, vcd->code->str));
    }
    return number != 0 ? &g_array_index(vcd->header.signals, SegVcdSignal, number - 1) : NULL;
}

/* A file that stops in a code may have lost the rest of it. */
static bool
may_be_cut(Vcd *vcd, Word code)
{
    GHashTableIter iterator;
    void *known = NULL;

    if (!seg_text_is_cut(&vcd->pump.text, code.start))
        return false;
    g_hash_table_iter_init(&iterator, vcd->header.codes);
    while (g_hash_table_iter_next(&iterator, &known, NULL)) {
        if (strlen(known) > code.length && memcmp(known, code.start, code.length) == 0)
            return true;
    }
    return false;
}

typedef enum { LEVEL_NONE, LEVEL_LOW, LEVEL_HIGH, LEVEL_UNKNOWN } Level;

/* Nothing drives a z, so the pull-up of an open-drain line wins. The other letters are VHDL's. */
static const uint8_t levels_of[256] = {
    ['0'] = LEVEL_LOW,     ['l'] = LEVEL_LOW,     ['L'] = LEVEL_LOW,     ['1'] = LEVEL_HIGH,
    ['h'] = LEVEL_HIGH,    ['H'] = LEVEL_HIGH,    ['z'] = LEVEL_HIGH,    ['Z'] = LEVEL_HIGH,
    ['x'] = LEVEL_UNKNOWN, ['X'] = LEVEL_UNKNOWN, ['u'] = LEVEL_UNKNOWN, ['U'] = LEVEL_UNKNOWN,
    ['w'] = LEVEL_UNKNOWN, ['W'] = LEVEL_UNKNOWN, ['-'] = LEVEL_UNKNOWN,
};

static void
set_bits(Vcd *vcd, const SegVcdSignal *signal, Word value)
{
    /* A short value is filled out on the left: with zeros after a 1, else with its first digit. */
    const char filler = value.start[0] == '1' ? '0' : value.start[0];

    for (uint64_t left = signal->channels; left != 0; left &= left - 1) {
        const unsigned channel = (unsigned)__builtin_ctzll(left);
        const uint64_t mask = UINT64_C(1) << channel;
        const uint32_t bit = vcd->bits[channel];
        const char digit = bit < value.length ? value.start[value.length - 1 - bit] : filler;
        const Level level = levels_of[(uint8_t)digit];

        if (level == LEVEL_NONE) {
            seg_pump_damage(&vcd->pump, "a value has a digit that is no level");
            return;
        }
        if (level == LEVEL_UNKNOWN) {
            if ((vcd->defined & mask) != 0 && !vcd->dump_off)
                seg_pump_warn_undefined(&vcd->pump, channel);
            continue;
        }
        vcd->pump.changes.levels =
            (vcd->pump.changes.levels & ~mask) | (level == LEVEL_HIGH ? mask : 0);
        vcd->defined |= mask;
    }
}

static void
set_volts(Vcd *vcd, unsigned channel, Word value)
{
    SegPump *pump = &vcd->pump;
    const SegTimebase *timebase = &vcd->clock.timebase;
    const uint64_t mask = UINT64_C(1) << channel;
    const SegTicks now = pump->changes.time;
    const SegTicks before = now - (SegTicks)MAX(timebase->period_ns / seg_tick_ns(timebase), 1);
    Held *held = &vcd->held[channel];
    char *end = NULL;
    const double volts = value.length > 0 ? g_ascii_strtod(value.start, &end) : 0;

    if (end != value.start + value.length) {
        seg_pump_damage(pump, "a real value is no number");
        return;
    }
    /* A value holds until the next one: the time between them is no slope. */
    if ((vcd->defined & mask) != 0 && before > held->since)
        seg_pump_volts(pump, channel, before, held->volts);
    pump->changes.levels =
        (pump->changes.levels & ~mask) | seg_pump_volts(pump, channel, now, volts);
    *held = (Held){now, volts};
    vcd->defined |= mask;
}

static void
read_change(Vcd *vcd, char kind, Word value, Word code)
{
    const SegVcdSignal *signal = code.length > 0 ? find_signal(vcd, code) : NULL;

    if (signal == NULL || may_be_cut(vcd, code)) {
        seg_pump_damage(&vcd->pump, "a change names no declared signal");
        return;
    }
    /* Values that come before the first timestamp hold from time zero. */
    if (vcd->pump.changes.state == SEG_CHANGES_EMPTY)
        seg_changes_at(&vcd->pump.changes, seg_clock_ticks(&vcd->clock, vcd->header.zero));
    if (signal->channels == 0)
        return;
    if (kind == 'b' && value.length > 0 && signal->kind != SEG_VCD_REAL)
        set_bits(vcd, signal, value);
    else if (kind == 'r' && signal->kind == SEG_VCD_REAL)
        set_volts(vcd, (unsigned)__builtin_ctzll(signal->channels), value);
    else if (signal->kind != SEG_VCD_INTEGER) /* a parameter may hold anything */
        seg_pump_damage(&vcd->pump, "a value does not fit its signal");
}

static void
read_timestamp(Vcd *vcd, Word word)
{
    const bool negative = word.start[1] == '-';
    const char *digits = word.start + 1 + negative;
    uint64_t units = 0;

    while (digits[0] == '0' && g_ascii_isdigit(digits[1]))
        digits++;
    const char *end = seg_read_digits(digits, &units);
    const ptrdiff_t count = end - digits;
    if (*end == '.')
        end += 1 + strspn(end + 1, "0");

    if (count == 0 || end != word.start + word.length) {
        seg_pump_damage(&vcd->pump, "a timestamp is no whole number");
    } else if (count > SEG_DIGITS_MAX || units > (uint64_t)vcd->clock.most) {
        seg_pump_damage(&vcd->pump, "a timestamp overflows");
    } else {
        vcd->latest =
            seg_clock_ticks(&vcd->clock, (int64_t)units * (negative ? -1 : 1) + vcd->header.zero);
        if (!vcd->dump_off)
            seg_pump_at(&vcd->pump, vcd->latest);
    }
}

static void
read_keyword(Vcd *vcd, Word word)
{
    if (word_is(word, "$comment")) {
        vcd->in_comment = true;
    } else if (word_is(word, "$dumpoff")) {
        vcd->dump_off = true;
        vcd->latest = vcd->pump.changes.time;
    } else if (word_is(word, "$dumpon")) {
        if (vcd->dump_off && vcd->latest > vcd->pump.changes.time) {
            seg_changes_hole(&vcd->pump.changes, SEG_GAP_DAMAGED,
                             seg_text_line_number(&vcd->pump.text),
                             "nothing was recorded between $dumpoff and $dumpon");
            seg_changes_at(&vcd->pump.changes, vcd->latest);
        }
        vcd->dump_off = false;
    } else if (!word_is(word, "$end") && !word_is(word, "$dumpvars") &&
               !word_is(word, "$dumpall")) {
        seg_pump_damage(&vcd->pump, "a keyword does not belong among the changes");
    }
}

/* Reads the word at the text's position. False if it needs the next word, which has not come. */
static bool
read_word(Vcd *vcd)
{
    SegText *text = &vcd->pump.text;
    const Word word = word_at(text->at);
    const Word rest = {word.start + 1, word.length - 1};
    const char kind = g_ascii_tolower(word.start[0]);
    const char *next = word.start + word.length;

    if (word.length == 0) {
        /* Zeros are what a file system leaves of lost blocks. Control-Z ends a DOS file. */
        if (!g_ascii_isspace(kind) && kind != '\x1a' && kind != '\v')
            seg_pump_damage(&vcd->pump, "binary data stands among the changes");
        do
            next++;
        while (next < text->limit && *next == kind);
    } else if (vcd->in_comment) {
        vcd->in_comment = !word_is(word, "$end");
    } else if (kind == '#') {
        read_timestamp(vcd, word);
    } else if (kind == '$') {
        read_keyword(vcd, word);
    } else if (levels_of[(uint8_t)kind] != LEVEL_NONE && rest.length > 0) {
        read_change(vcd, 'b', (Word){word.start, 1}, rest);
    } else if (kind == 'b' || kind == 'r' || kind == 's') {
        while (next < text->limit && g_ascii_isspace(*next))
            next++;
        if (next == text->limit)
            return false;
        const Word code = word_at(next);
        read_change(vcd, kind, rest, code);
        next += code.length;
    } else {
        seg_pump_damage(&vcd->pump, "a word is neither a timestamp nor a change");
    }
    text->at = next;
    return true;
}

static inline bool
is_blank(char c)
{
    return c == '\n' || c == ' ' || c == '\r';
}

/* Reads for as long as there are only plain timestamps and plain changes of single bits. */
static void
read_plain_words(Vcd *vcd)
{
    SegChanges *changes = &vcd->pump.changes;
    const SegClock clock = vcd->clock;
    const int64_t zero = vcd->header.zero;
    const char *at = vcd->pump.text.at;
    const char *const limit = vcd->pump.text.limit;
    uint64_t defined = 0;

    while (at < limit) {
        if (*at == '#') {
            uint64_t units = 0;
            const char *end = seg_read_digits(at + 1, &units);
            if (end - at > SEG_DIGITS_MAX || !is_blank(*end) || units > (uint64_t)clock.most)
                break;
            const SegTicks time = seg_clock_ticks(&clock, (int64_t)units + zero);
            if (time <= changes->time || end == at + 1 || seg_changes_due(changes))
                break;
            seg_changes_advance(changes, time);
            at = end + 1;
        } else if ((*at & ~1) == '0') {
            const uint64_t mask = vcd->scalars[(uint8_t)at[1]];
            if (mask == 0 || !is_blank(at[2]))
                break;
            changes->levels = (changes->levels & ~mask) | (-(uint64_t)(*at & 1) & mask);
            defined |= mask;
            at += 3;
        } else if (is_blank(*at)) {
            at++;
        } else {
            break;
        }
    }
    vcd->defined |= defined;
    vcd->pump.text.at = at;
}

static bool
ends_with_timestamp_line(const SegText *text)
{
    const char *end = text->at;

    if (end == text->buffer || !seg_text_is_line_end(end[-1]))
        return false;
    while (end > text->buffer && seg_text_is_space(end[-1]))
        end--;
    const char *start = end;
    while (start > text->buffer && !seg_text_is_line_end(start[-1]))
        start--;
    return *start == '#' && memchr(start, ' ', (size_t)(end - start)) != NULL;
}

static void
vcd_consume(SegPump *pump)
{
    Vcd *vcd = (Vcd *)pump;
    SegText *text = &pump->text;

    do {
        if (pump->changes.state == SEG_CHANGES_FLOWING && !vcd->in_comment && !vcd->dump_off &&
            !text->unterminated)
            read_plain_words(vcd);
    } while (text->at < text->limit && !seg_changes_due(&pump->changes) && read_word(vcd));
    vcd->line_is_whole = pump->reader.info.stream && ends_with_timestamp_line(text);
}

/*
 * Only the next timestamp proves that one's changes are complete, but on a live bus it may be long
 * in coming. A writer that puts them on the timestamp's own line is done at the end of that line;
 * any other is given half a second.
 */
static bool
vcd_is_complete(const SegPump *pump)
{
    return ((const Vcd *)pump)->line_is_whole || pump->idle_count >= PATIENCE;
}

static void
vcd_finish(SegPump *pump)
{
    if (pump->text.at < pump->text.limit)
        seg_pump_damage(pump, "the last line is cut short");
    else if (((Vcd *)pump)->in_comment)
        seg_pump_damage(pump, "the file ends inside a $comment");
    else if (pump->changes.state == SEG_CHANGES_EMPTY)
        seg_pump_damage(pump, "the file ends after its header, with no levels");
}

static void
vcd_free(SegReader *reader)
{
    Vcd *vcd = (Vcd *)reader;

    seg_pump_clear(&vcd->pump);
    seg_vcd_header_clear(&vcd->header);
    g_string_free(vcd->code, TRUE);
    g_free(vcd);
}

static void
index_code(void *key, void *value, void *data)
{
    Vcd *vcd = data;
    const uint8_t *code = key;
    const uint32_t number = GPOINTER_TO_UINT(value);
    const SegVcdSignal *signal = &g_array_index(vcd->header.signals, SegVcdSignal, number - 1);

    if (strlen(key) <= 2 && code[0] < CODE_CHARS && code[1] < CODE_CHARS)
        vcd->short_codes[code[1]][code[0]] = number;
    if (signal->kind == SEG_VCD_REAL)
        vcd->analog |= signal->channels;
    else if (strlen(key) == 1 && signal->width == 1)
        vcd->scalars[code[0]] = signal->channels;
}

static void
describe(Vcd *vcd, const SegSourceOptions *options)
{
    SegSourceInfo *info = &vcd->pump.reader.info;
    const SegVcdHeader *header = &vcd->header;
    const double rate = options->samplerate > 0 ? options->samplerate : header->samplerate;

    vcd->pump.reader.counts_samples = header->tick_fs == 0;
    vcd->clock =
        header->tick_fs != 0 ? seg_clock_new(header->tick_fs, 1, rate) : seg_clock_of_samples(rate);
    info->timebase = vcd->clock.timebase;
    info->samplerate = rate;
    info->dialect = g_strdup(header->writer);
    if (header->provenance != NULL)
        seg_provenance_read(header->provenance, info);
}

static bool
start(Vcd *vcd, const SegSourceOptions *options, GError **error)
{
    if (!seg_vcd_header_read(&vcd->header, &vcd->pump.text, error) ||
        !seg_vcd_choose_channels(&vcd->header, options, &vcd->pump.reader, vcd->bits, error))
        return false;
    g_hash_table_foreach(vcd->header.codes, index_code, vcd);
    describe(vcd, options);
    vcd->clock.most -= ABS(vcd->header.zero);
    if (vcd->clock.most <= 0) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT, "its $timezero overflows. Remove that line");
        return false;
    }
    if (!seg_pump_start(&vcd->pump, vcd->analog, options, error))
        return false;
    vcd->defined = 0;
    vcd->in_comment = vcd->dump_off = false;
    return true;
}

static SegReader *
vcd_open(SegInput *input, const SegSourceOptions *options, GError **error)
{
    static const SegReaderOps ops = {seg_pump_read, seg_pump_watch, NULL, vcd_free};
    static const SegPumpOps pump_ops = {vcd_consume, vcd_is_complete, vcd_finish};
    Vcd *vcd = g_new0(Vcd, 1);

    seg_reader_init(&vcd->pump.reader, &ops, "vcd");
    seg_text_init(&vcd->pump.text, input, SEG_TEXT_WORDS);
    vcd->code = g_string_new(NULL);
    vcd->pump.ops = &pump_ops;
    vcd->pump.reader.info.stream = seg_input_is_stream(input);
    if (!start(vcd, options, error)) {
        vcd_free(&vcd->pump.reader);
        return NULL;
    }
    return &vcd->pump.reader;
}

static int
vcd_sniff(const uint8_t *head, size_t length)
{
    g_autofree char *preview = seg_text_preview(head, length);

    if (preview == NULL)
        return 0;
    const char *start = g_strchug(preview);
    while (g_str_has_prefix(start, "META "))
        start += strcspn(start, "\r\n") + strspn(start + strcspn(start, "\r\n"), "\r\n");
    if (start[0] == '$' && g_ascii_isalpha(start[1]))
        return 90;
    return strcasestr(start, "$timescale") != NULL && strcasestr(start, "$end") != NULL ? 60 : 0;
}

const SegFormat seg_format_vcd = {.id = "vcd", .sniff = vcd_sniff, .open = vcd_open};
