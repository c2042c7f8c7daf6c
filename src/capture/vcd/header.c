#include "src/capture/vcd/header.h"

#include "decoders/units.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#define HEADER_MAX (64 << 20)
#define VARIABLE_MAX 1000000
#define DEPTH_MAX 256
#define WIDTH_MAX (SEG_TEXT_PIECE_MAX - 1)
#define KEPT_WORDS 64 /* of one declaration; a comment may have more */

typedef struct {
    SegVcdHeader *header;
    SegText *text;
    GError **error;
    GString *word;
    GString *body; /* the words of a declaration, joined by spaces */
    bool clipped;  /* some did not fit */
    uint32_t scope;
} Parser;

guint
seg_vcd_hash(gconstpointer text)
{
    uint64_t hash = UINT64_C(0xcbf29ce484222325);

    for (const uint8_t *at = text; *at != 0; at++)
        hash = (hash ^ *at) * UINT64_C(0x100000001b3);
    return (guint)(hash ^ hash >> 32);
}

G_GNUC_PRINTF(2, 3)
static bool
fail(Parser *parser, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *what = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_autofree char *printable = seg_printable(what);
    g_set_error(parser->error, SEG_ERROR, SEG_ERROR_INPUT, "line %" PRIu64 ": %s",
                seg_text_line_number(parser->text), printable);
    return false;
}

static bool
next_word(Parser *parser)
{
    SegText *text = parser->text;

    for (;;) {
        if (seg_text_offset(text) > HEADER_MAX)
            return fail(parser, "the VCD header is larger than the limit of 64 MiB. Dump only the "
                                "scope that holds the bus");
        while (text->at < text->limit && seg_text_is_space(*text->at))
            text->at++;
        if (text->at < text->limit)
            break;
        const SegInputStatus status = seg_text_fill(text, parser->error);
        if (status == SEG_INPUT_FAILED)
            return false;
        if (status == SEG_INPUT_END)
            return fail(parser, "the file ends inside the VCD header, before any levels. It was "
                                "cut short, or lacks $enddefinitions: export it again");
    }

    const char *start = text->at;
    while (!seg_text_is_space(*text->at))
        text->at++;
    g_string_append_len(g_string_truncate(parser->word, 0), start, text->at - start);
    return true;
}

static bool
word_is(const Parser *parser, const char *keyword)
{
    return g_ascii_strcasecmp(parser->word->str, keyword) == 0;
}

static bool
read_body(Parser *parser)
{
    g_string_truncate(parser->body, 0);
    parser->clipped = false;
    for (size_t count = 0; next_word(parser); count++) {
        if (word_is(parser, "$end"))
            return true;
        parser->clipped |=
            count >= KEPT_WORDS || parser->body->len + parser->word->len > SEG_VCD_NAME_MAX;
        if (parser->clipped)
            continue;
        if (count > 0)
            g_string_append_c(parser->body, ' ');
        g_string_append(parser->body, parser->word->str);
    }
    return false;
}

static bool
check_length(Parser *parser)
{
    return !parser->clipped ||
           fail(parser,
                "a declaration lacks its $end, or is past the limit of %d bytes or %d "
                "words. Shorten the name",
                SEG_VCD_NAME_MAX, KEPT_WORDS);
}

static bool
read_timescale(Parser *parser)
{
    static const char *const units[] = {"fs", "ps", "ns", "us", "ms", "s"};
    char *unit = NULL;
    const double count = g_ascii_strtod(g_strdelimit(parser->body->str, ",", '.'), &unit);

    g_strchug(unit);
    for (size_t i = 0; i < G_N_ELEMENTS(units); i++) {
        const double fs = round(count * pow(1000, (double)i));
        if (g_ascii_strcasecmp(unit, units[i]) == 0 && fs >= 1 && fs <= 1e18) {
            parser->header->tick_fs = (uint64_t)fs;
            return true;
        }
    }
    return fail(parser, "cannot read the $timescale \"%.40s\". Write it like 1 ns or 100 ps",
                parser->body->str);
}

static bool
read_timezero(Parser *parser)
{
    gint64 zero = 0;

    if (!g_ascii_string_to_signed(parser->body->str, 10, -G_MAXINT64, G_MAXINT64, &zero, NULL))
        return fail(parser, "cannot read the $timezero \"%.40s\". It should be a whole number",
                    parser->body->str);
    parser->header->zero = zero;
    return true;
}

/* sigrok states the true rate only as "Acquisition with 2/8 channels at 24 MHz". */
static bool
read_comment(Parser *parser)
{
    static const char lead[] = " channels at ";
    const char *found = strcasestr(parser->body->str, lead);

    if (g_str_has_prefix(parser->body->str, "segscope ") && parser->header->provenance == NULL)
        parser->header->provenance = g_strdup(parser->body->str);
    if (found != NULL && strcasestr(parser->body->str, "Acquisition with ") != NULL) {
        g_auto(GStrv) words = g_strsplit(found + strlen(lead), " ", 3);
        if (g_strv_length(words) >= 2) {
            g_autofree char *rate = g_strconcat(words[0], words[1], NULL);
            seg_parse_rate(rate, &parser->header->samplerate, NULL);
        }
    }
    return true;
}

static bool
read_version(Parser *parser)
{
    if (parser->header->writer == NULL && parser->body->len > 0)
        parser->header->writer = seg_text_name(g_string_truncate(parser->body, 60)->str);
    return true;
}

static const char *
keep_name(Parser *parser, const char *name)
{
    g_autofree char *valid = seg_text_name(name);

    return g_string_chunk_insert(parser->header->strings, valid);
}

static bool
read_scope(Parser *parser)
{
    GArray *scopes = parser->header->scopes;
    const char *space = strchr(parser->body->str, ' ');
    const SegVcdScope scope = {
        .name = keep_name(parser, space != NULL ? space + 1 : ""),
        .parent = parser->scope,
        .depth = g_array_index(scopes, SegVcdScope, parser->scope).depth + 1,
    };

    if (scope.depth > DEPTH_MAX)
        return fail(parser, "scopes nest deeper than the limit of %d. Dump fewer levels",
                    DEPTH_MAX);
    if (scopes->len > VARIABLE_MAX)
        return fail(parser, "more scopes than the limit of %d. Dump fewer levels", VARIABLE_MAX);
    parser->scope = scopes->len;
    g_array_append_val(scopes, scope);
    return check_length(parser);
}

static bool
read_upscope(Parser *parser)
{
    if (parser->scope != 0)
        parser->scope = g_array_index(parser->header->scopes, SegVcdScope, parser->scope).parent;
    return true;
}

static SegVcdKind
kind_of(const char *type)
{
    static const struct {
        const char *type;
        SegVcdKind kind;
    } kinds[] = {
        {"real", SEG_VCD_REAL},       {"realtime", SEG_VCD_OTHER},    {"shortreal", SEG_VCD_REAL},
        {"string", SEG_VCD_OTHER},    {"event", SEG_VCD_OTHER},       {"time", SEG_VCD_INTEGER},
        {"integer", SEG_VCD_INTEGER}, {"parameter", SEG_VCD_INTEGER}, {"int", SEG_VCD_INTEGER},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++) {
        if (g_ascii_strcasecmp(type, kinds[i].type) == 0)
            return kinds[i].kind;
    }
    return SEG_VCD_BITS;
}

/* Takes "[7:0]" off the end of a name, and closes up "dat [7]". */
static void
split_range(char *name, SegVcdVariable *variable)
{
    char *bracket = strrchr(name, '[');

    if (bracket == NULL || bracket == name)
        return;
    if (bracket[-1] == ' ') {
        memmove(bracket - 1, bracket, strlen(bracket) + 1);
        bracket--;
    }

    char *end = NULL;
    const gint64 first = g_ascii_strtoll(bracket + 1, &end, 10);
    if (*end != ':')
        return;
    const gint64 last = g_ascii_strtoll(end + 1, &end, 10);
    if (strcmp(end, "]") == 0 && last > INT32_MIN / 2 && last < INT32_MAX / 2) {
        variable->low_index = (int32_t)last;
        variable->ascending = first < last;
        *bracket = '\0';
    }
}

static uint32_t
find_signal(SegVcdHeader *header, const char *code, const SegVcdSignal *fresh)
{
    const guint known = GPOINTER_TO_UINT(g_hash_table_lookup(header->codes, code));

    if (known != 0)
        return known - 1;
    g_array_append_vals(header->signals, fresh, 1);
    g_hash_table_insert(header->codes, g_string_chunk_insert(header->strings, code),
                        GUINT_TO_POINTER(header->signals->len));
    return header->signals->len - 1;
}

static bool
read_variable(Parser *parser)
{
    SegVcdHeader *header = parser->header;
    g_auto(GStrv) words = g_strsplit(parser->body->str, " ", 4);
    guint64 width = 0;

    if (!check_length(parser))
        return false;
    if (words[0] != NULL && g_ascii_strcasecmp(words[0], "port") == 0)
        return fail(parser, "this is an extended VCD (EVCD, from $dumpports), which is not read. "
                            "Dump the signals with $dumpfile and $dumpvars instead");
    if (g_strv_length(words) < 4 ||
        !g_ascii_string_to_unsigned(words[1], 10, 0, G_MAXUINT64, &width, NULL))
        return fail(parser, "cannot read \"$var %.60s\". It should be like $var wire 1 ! clk $end",
                    parser->body->str);
    if (width > WIDTH_MAX)
        return fail(parser, "%.60s is wider than the limit of %d bits. Leave it out of the dump",
                    words[3], WIDTH_MAX);
    if (header->variables->len == VARIABLE_MAX)
        return fail(parser,
                    "more variables than the limit of %d. Dump only the scope that holds "
                    "the bus",
                    VARIABLE_MAX);

    const SegVcdSignal signal = {.width = (uint32_t)width, .kind = kind_of(words[0])};
    SegVcdVariable variable = {
        .scope = parser->scope,
        .signal = find_signal(header, words[2], &signal),
    };
    split_range(words[3], &variable);
    variable.name = keep_name(parser, words[3]);
    g_array_append_val(header->variables, variable);
    return true;
}

static bool
read_declaration(Parser *parser)
{
    static const struct {
        const char *keyword;
        bool (*read)(Parser *parser);
    } readers[] = {
        {"$var", read_variable},        {"$scope", read_scope},     {"$upscope", read_upscope},
        {"$timescale", read_timescale}, {"$comment", read_comment}, {"$version", read_version},
        {"$timezero", read_timezero},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(readers); i++) {
        if (word_is(parser, readers[i].keyword))
            return read_body(parser) && readers[i].read(parser);
    }
    return word_is(parser, "$end") || read_body(parser);
}

/* sigrok-cli puts "META samplerate: 1000000" in front of what it converts. */
static bool
read_meta(Parser *parser)
{
    if (!next_word(parser))
        return false;
    const bool is_rate = word_is(parser, "samplerate:");
    if (!next_word(parser))
        return false;
    if (is_rate)
        seg_parse_rate(parser->word->str, &parser->header->samplerate, NULL);
    return true;
}

static bool
read_declarations(Parser *parser)
{
    while (next_word(parser)) {
        const char *word = parser->word->str;
        if (word_is(parser, "$enddefinitions"))
            return true;
        if (word_is(parser, "$dumpvars") || (word[0] == '#' && g_ascii_isdigit(word[1]))) {
            parser->text->at -= parser->word->len; /* some scripts leave $enddefinitions out */
            return true;
        }
        if (word[0] != '$' && !word_is(parser, "META") && parser->header->variables->len > 0)
            return fail(parser,
                        "\"%.40s\" is no VCD declaration. The header is damaged: export "
                        "the file again",
                        word);
        if (word[0] == '$' && !read_declaration(parser))
            return false;
        if (word_is(parser, "META") && !read_meta(parser))
            return false;
    }
    return false;
}

bool
seg_vcd_header_read(SegVcdHeader *header, SegText *text, GError **error)
{
    static const SegVcdScope root = {.name = "", .parent = SEG_VCD_NONE};
    g_autoptr(GString) word = g_string_new(NULL);
    g_autoptr(GString) body = g_string_new(NULL);
    Parser parser = {.header = header, .text = text, .error = error, .word = word, .body = body};

    *header = (SegVcdHeader){
        .signals = g_array_new(FALSE, FALSE, sizeof(SegVcdSignal)),
        .scopes = g_array_new(FALSE, FALSE, sizeof(SegVcdScope)),
        .variables = g_array_new(FALSE, FALSE, sizeof(SegVcdVariable)),
        .codes = g_hash_table_new(seg_vcd_hash, g_str_equal),
        .strings = g_string_chunk_new(4096),
    };
    g_array_append_vals(header->scopes, &root, 1);
    return read_declarations(&parser);
}

void
seg_vcd_header_clear(SegVcdHeader *header)
{
    g_clear_pointer(&header->provenance, g_free);
    g_clear_pointer(&header->writer, g_free);
    g_clear_pointer(&header->signals, g_array_unref);
    g_clear_pointer(&header->scopes, g_array_unref);
    g_clear_pointer(&header->variables, g_array_unref);
    g_clear_pointer(&header->codes, g_hash_table_unref);
    g_clear_pointer(&header->strings, g_string_chunk_free);
}
