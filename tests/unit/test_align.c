/* Frame lists side by side. A letter stands for a frame, and a dot for one that is aside. */
#include <string.h>

#include "src/analysis/diff/align.h"

typedef struct {
    const char *path, *good, *bad;
    const char *runs; /* the same; [differs]; (spare) */
} Case;

static const Case cases[] = {
    {"/align/same", "abc", "abc", "abc"},
    {"/align/empty", "", "ab", "[/ab]"},
    {"/align/missing", "abcd", "acd", "a[b/]cd"},
    {"/align/added", "acd", "abcd", "a[/b]cd"},
    {"/align/changed", "abcd", "axyd", "a[bc/xy]d"},
    {"/align/more-refreshes", "sabababcd", "sabcd", "sab(abab/)cd"},
    {"/align/refreshes-that-share-frames", "sxaxbxaxbxcxb", "sxaxbxcxb", "sxaxbx(axbx/)cxb"},
    {"/align/cut-in-a-refresh", "abcabcab", "abc", "abc(abcab/)"},
    {"/align/an-old-command-at-the-end", "fabn", "fabnf", "fabn[/f]"},
    {"/align/polls", "a..bc", "ab.c.", "a(../)b(/.)c(/.)"},
};

static uint64_t *
keys_of(const char *text)
{
    uint64_t *keys = g_new0(uint64_t, strlen(text) + 1);

    for (size_t i = 0; text[i] != '\0'; i++)
        keys[i] = text[i] == '.' ? SEG_KEY_ASIDE : (uint64_t)text[i];
    return keys;
}

static void
test_case(gconstpointer data)
{
    const Case *c = data;
    g_autofree uint64_t *good = keys_of(c->good);
    g_autofree uint64_t *bad = keys_of(c->bad);
    g_autoptr(GArray) runs = seg_align(good, strlen(c->good), bad, strlen(c->bad));
    g_autoptr(GString) text = g_string_new(NULL);

    for (guint i = 0; i < runs->len; i++) {
        const SegAlignedRun *run = &g_array_index(runs, SegAlignedRun, i);
        const char *brackets = run->kind == SEG_RUN_DIFFERS ? "[]" : "()";

        if (run->kind == SEG_RUN_SAME)
            g_string_append_len(text, c->good + run->first[SEG_GOOD], (gssize)run->count[SEG_GOOD]);
        else
            g_string_append_printf(text, "%c%.*s/%.*s%c", brackets[0], (int)run->count[SEG_GOOD],
                                   c->good + run->first[SEG_GOOD], (int)run->count[SEG_BAD],
                                   c->bad + run->first[SEG_BAD], brackets[1]);
    }
    g_assert_cmpstr(text->str, ==, c->runs);
}

/* Far longer than the window, with stretches of up to 100 frames taken out of one list. */
static void
test_long_lists(void)
{
    enum { COUNT = 20000 };
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    g_autofree uint64_t *good = g_new(uint64_t, COUNT);
    g_autofree uint64_t *bad = g_new(uint64_t, COUNT);
    size_t kept = 0;
    size_t next[SEG_SIDES] = {0};
    size_t same = 0;

    for (size_t i = 0; i < COUNT; i++)
        good[i] = i + 1;
    for (size_t i = 0; i < COUNT; i += i % 300 == 0 ? (size_t)g_rand_int_range(random, 1, 100) : 1)
        bad[kept++] = good[i];

    g_autoptr(GArray) runs = seg_align(good, COUNT, bad, kept);
    for (guint i = 0; i < runs->len; i++) {
        const SegAlignedRun *run = &g_array_index(runs, SegAlignedRun, i);
        for (SegSide side = 0; side < SEG_SIDES; side++) {
            g_assert_cmpuint(run->first[side], ==, next[side]);
            next[side] += run->count[side];
        }
        same += run->kind == SEG_RUN_SAME ? run->count[SEG_BAD] : 0;
    }
    g_assert_cmpuint(next[SEG_GOOD], ==, COUNT);
    g_assert_cmpuint(same, ==, kept);
}

int
main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        g_test_add_data_func(cases[i].path, &cases[i], test_case);
    g_test_add_func("/align/long-lists", test_long_lists);
    return g_test_run();
}
