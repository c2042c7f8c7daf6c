#include "src/capture/vcd/channels.h"

#include <stdlib.h>
#include <string.h>

#define SHARED GUINT_TO_POINTER(SEG_VCD_NONE)

typedef struct {
    uint32_t variable;
    uint32_t signal;
    uint32_t bit;
    const char *asked_as; /* the user's name for it, or NULL */
} Pick;

typedef struct {
    SegVcdHeader *header;
    Pick picks[SEG_CHANNEL_MAX];
    uint32_t count;
} Choice;

/* Where not everything fits, signals are taken in this order. */
typedef enum { RANK_BUS_NAME, RANK_SINGLE, RANK_VECTOR, RANK_REAL, RANK_INTEGER, RANK_NEVER } Rank;

static const SegVcdVariable *
variable_at(const SegVcdHeader *header, uint32_t index)
{
    return &g_array_index(header->variables, SegVcdVariable, index);
}

static SegVcdSignal *
signal_of(const SegVcdHeader *header, const SegVcdVariable *variable)
{
    return &g_array_index(header->signals, SegVcdSignal, variable->signal);
}

static const SegVcdScope *
scope_at(const SegVcdHeader *header, uint32_t index)
{
    return &g_array_index(header->scopes, SegVcdScope, index);
}

static uint32_t
channels_in(const SegVcdSignal *signal)
{
    return signal->kind == SEG_VCD_OTHER ? 0 : signal->kind == SEG_VCD_REAL ? 1 : signal->width;
}

static Pick *
pick(Choice *choice, uint32_t variable, uint32_t bit)
{
    const uint32_t signal = variable_at(choice->header, variable)->signal;

    for (uint32_t i = 0; i < choice->count; i++) {
        if (choice->picks[i].signal == signal && choice->picks[i].bit == bit)
            return &choice->picks[i];
    }
    if (choice->count == SEG_CHANNEL_MAX)
        return NULL;
    choice->picks[choice->count] = (Pick){.variable = variable, .signal = signal, .bit = bit};
    return &choice->picks[choice->count++];
}

/* Whether the first `length` bytes of `path` are the variable's name, after none or more scopes. */
static bool
path_fits(const SegVcdHeader *header, const SegVcdVariable *variable, const char *path,
          size_t length)
{
    const char *name = variable->name;

    for (uint32_t scope = variable->scope;;) {
        const size_t size = strlen(name);
        if (size > length || memcmp(path + length - size, name, size) != 0)
            return false;
        length -= size;
        if (length == 0)
            return true;
        if (path[--length] != '.')
            return false;
        while (scope != SEG_VCD_NONE && *scope_at(header, scope)->name == '\0')
            scope = scope_at(header, scope)->parent;
        if (scope == SEG_VCD_NONE)
            return false;
        name = scope_at(header, scope)->name;
        scope = scope_at(header, scope)->parent;
    }
}

/* The bit that `path` names, or SEG_VCD_NONE. */
static uint32_t
bit_named(const SegVcdHeader *header, const SegVcdVariable *variable, const char *path)
{
    const uint32_t count = channels_in(signal_of(header, variable));
    const char *bracket = strrchr(path, '[');

    if (count == 1)
        return path_fits(header, variable, path, strlen(path)) ? 0 : SEG_VCD_NONE;
    if (bracket == NULL || !path_fits(header, variable, path, (size_t)(bracket - path)))
        return SEG_VCD_NONE;

    char *end = NULL;
    const gint64 index = g_ascii_strtoll(bracket + 1, &end, 10);
    if (strcmp(end, "]") != 0 || index < INT32_MIN || index > INT32_MAX)
        return SEG_VCD_NONE;
    const gint64 bit = (index - variable->low_index) * (variable->ascending ? -1 : 1);
    return bit >= 0 && bit < count ? (uint32_t)bit : SEG_VCD_NONE;
}

/* A name that fits several signals keeps a few, so that the list in the refusal shows them. */
static void
pick_wanted(Choice *choice, const char *path)
{
    const uint32_t most = MIN(choice->count + 8, SEG_CHANNEL_MAX);
    Pick *only = NULL;
    bool several = false;

    for (uint32_t i = 0; i < choice->header->variables->len && choice->count < most; i++) {
        const uint32_t bit = bit_named(choice->header, variable_at(choice->header, i), path);
        Pick *found = bit != SEG_VCD_NONE ? pick(choice, i, bit) : NULL;
        if (found != NULL) {
            several |= only != NULL && only != found;
            only = found;
        }
    }
    if (only != NULL && !several && only->asked_as == NULL)
        only->asked_as = path;
}

static Rank
rank_of(const SegVcdHeader *header, const SegVcdVariable *variable)
{
    static const char *const bus_names[] = {"scl", "sda", "dio", "din",  "dout", "stb", "clk",
                                            "sck", "cs",  "ce",  "mosi", "data", "load"};
    const SegVcdSignal *signal = signal_of(header, variable);

    if (channels_in(signal) == 0)
        return RANK_NEVER;
    if (signal->kind == SEG_VCD_REAL)
        return RANK_REAL;
    if (signal->kind == SEG_VCD_INTEGER || channels_in(signal) > 1)
        return signal->kind == SEG_VCD_INTEGER ? RANK_INTEGER : RANK_VECTOR;
    for (size_t i = 0; i < G_N_ELEMENTS(bus_names); i++) {
        if (g_ascii_strncasecmp(variable->name, bus_names[i], strlen(bus_names[i])) == 0)
            return RANK_BUS_NAME;
    }
    return RANK_SINGLE;
}

typedef struct {
    uint32_t order; /* by rank, then from the top scope down */
    uint32_t variable;
} Candidate;

static int
compare_numbers(uint32_t a, uint32_t b)
{
    return (a > b) - (a < b);
}

static int
compare_candidates(const void *first, const void *second)
{
    const Candidate *a = first;
    const Candidate *b = second;

    return a->order != b->order ? compare_numbers(a->order, b->order)
                                : compare_numbers(a->variable, b->variable);
}

static void
pick_the_rest(Choice *choice, bool with_reals)
{
    const SegVcdHeader *header = choice->header;
    g_autofree Candidate *candidates = g_new(Candidate, header->variables->len + 1);
    g_autofree bool *taken = g_new0(bool, header->signals->len + 1);

    for (uint32_t i = 0; i < header->variables->len; i++) {
        const SegVcdVariable *variable = variable_at(header, i);
        const uint32_t rank = rank_of(header, variable);
        candidates[i] = (Candidate){rank << 16 | scope_at(header, variable->scope)->depth, i};
    }
    qsort(candidates, header->variables->len, sizeof *candidates, compare_candidates);

    for (uint32_t i = 0; i < header->variables->len && choice->count < SEG_CHANNEL_MAX; i++) {
        const SegVcdVariable *variable = variable_at(header, candidates[i].variable);
        const uint32_t count = channels_in(signal_of(header, variable));
        if (taken[variable->signal] ||
            (choice->count > 0 && count > SEG_CHANNEL_MAX - choice->count))
            continue;
        if (signal_of(header, variable)->kind == SEG_VCD_REAL && !with_reals)
            continue;
        taken[variable->signal] = true;
        for (uint32_t bit = 0; bit < MIN(count, SEG_CHANNEL_MAX); bit++)
            pick(choice, candidates[i].variable, bit);
    }
}

static int
compare_picks(const void *first, const void *second)
{
    const Pick *a = first;
    const Pick *b = second;

    return a->signal != b->signal ? compare_numbers(a->signal, b->signal)
                                  : compare_numbers(a->bit, b->bit);
}

/* From each picked name to SHARED, if more than one signal bears it. */
static GHashTable *
find_shared_names(const Choice *choice)
{
    const SegVcdHeader *header = choice->header;
    GHashTable *names = g_hash_table_new(seg_vcd_hash, g_str_equal);

    for (uint32_t i = 0; i < choice->count; i++)
        g_hash_table_insert(names, (char *)variable_at(header, choice->picks[i].variable)->name,
                            GUINT_TO_POINTER(choice->picks[i].signal + 1));
    for (uint32_t i = 0; i < header->variables->len; i++) {
        const SegVcdVariable *variable = variable_at(header, i);
        const void *bearer = g_hash_table_lookup(names, variable->name);
        if (bearer != NULL && bearer != GUINT_TO_POINTER(variable->signal + 1))
            g_hash_table_insert(names, (char *)variable->name, SHARED);
    }
    return names;
}

static char *
name_of(const SegVcdHeader *header, const Pick *picked, GHashTable *shared_names)
{
    if (picked->asked_as != NULL)
        return g_strdup(picked->asked_as);

    const SegVcdVariable *variable = variable_at(header, picked->variable);
    GString *name = g_string_new(variable->name);
    if (channels_in(signal_of(header, variable)) > 1)
        g_string_append_printf(name, "[%d]",
                               variable->low_index +
                                   (int32_t)picked->bit * (variable->ascending ? -1 : 1));
    if (g_hash_table_lookup(shared_names, variable->name) == SHARED) {
        for (uint32_t i = variable->scope; i != SEG_VCD_NONE && name->len < SEG_VCD_NAME_MAX;
             i = scope_at(header, i)->parent) {
            if (*scope_at(header, i)->name != '\0')
                g_string_prepend(g_string_prepend_c(name, '.'), scope_at(header, i)->name);
        }
    }
    return g_string_free(name, FALSE);
}

bool
seg_vcd_choose_channels(SegVcdHeader *header, const SegSourceOptions *options, SegReader *reader,
                        uint32_t bits[SEG_CHANNEL_MAX], GError **error)
{
    Choice choice = {.header = header};

    for (const char *const *path = options->wanted; path != NULL && *path != NULL; path++)
        pick_wanted(&choice, *path);
    for (const char *const *path = options->invert; path != NULL && *path != NULL; path++)
        pick_wanted(&choice, *path);
    /* A threshold needs the whole record, which would hold a live pipe up until it ends. */
    pick_the_rest(&choice, !reader->info.stream);
    if (choice.count == 0)
        pick_the_rest(&choice, true);
    if (choice.count == 0) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "the VCD file declares no signal with levels. Export it again with the bus's "
                    "channels switched on");
        return false;
    }
    qsort(choice.picks, choice.count, sizeof *choice.picks, compare_picks);

    g_autoptr(GHashTable) shared_names = find_shared_names(&choice);
    for (uint32_t i = 0; i < choice.count; i++) {
        g_autofree char *name = name_of(header, &choice.picks[i], shared_names);
        seg_reader_add_channel(reader, name);
        signal_of(header, variable_at(header, choice.picks[i].variable))->channels |= UINT64_C(1)
                                                                                      << i;
        bits[i] = choice.picks[i].bit;
    }

    uint64_t total = 0;
    for (uint32_t i = 0; i < header->signals->len; i++)
        total += channels_in(&g_array_index(header->signals, SegVcdSignal, i));
    if (total > choice.count)
        seg_reader_warn(reader,
                        "only %u of the %" G_GUINT64_FORMAT " channels are read. Name others with "
                        "--pins, as in clk=top.dut.scl",
                        choice.count, total);
    return true;
}
