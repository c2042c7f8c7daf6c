#include <string.h>

#include "src/sigrok/shelf.h"

#define COUNT 500

static void
add(SegPdShelf *shelf, SegTicks start, SegTicks end, const char *text)
{
    seg_pd_shelf_add(shelf,
                     &(SegAnnotation){.start = start, .end = end, .text = text, .brief = text});
}

/* Annotation n starts at 10 n, so the first that ends after a time is found by a plain search. */
static void
assert_finds(const SegPdShelf *shelf, const SegTicks *ends, SegTicks first)
{
    for (SegTicks time = -5; time < COUNT * 10 + 100; time++) {
        SegTicks expected = first;
        SegPdSpan span;
        while (expected < COUNT && ends[expected] <= time)
            expected++;
        g_assert_cmpint(seg_pd_shelf_find(shelf, time, &span), ==, expected < COUNT);
        if (expected < COUNT)
            g_assert_cmpint(span.start, ==, expected * 10);
    }
}

static void
test_overlapping_and_out_of_order(void)
{
    SegPdShelf *shelf = seg_pd_shelf_new();
    g_autoptr(GRand) random = g_rand_new_with_seed(3);
    SegTicks ends[COUNT];

    for (SegTicks i = 0; i < COUNT; i++) {
        const SegTicks n = i * 7 % COUNT;
        ends[n] = n * 10 + g_rand_int_range(random, 1, n % 9 == 0 ? 90 : 9);
        add(shelf, n * 10, ends[n], "x");
    }
    assert_finds(shelf, ends, 0);
    seg_pd_shelf_drop_oldest(shelf, 100);
    assert_finds(shelf, ends, 100);
    seg_pd_shelf_free(shelf);
}

static void
test_text_is_printable_and_cut_between_characters(void)
{
    SegPdShelf *shelf = seg_pd_shelf_new();
    SegPdSpan span;

    add(shelf, 5, 5, "\x1b[2Jzµµµµµµµµµµµµµµµµµµµµµµµµ");
    g_assert_true(seg_pd_shelf_find(shelf, 5, &span));
    g_assert_cmpint(span.end, ==, 6);
    g_assert_true(g_str_has_prefix(span.brief, "\\x1b[2Jzµ"));
    g_assert_true(g_str_has_suffix(span.brief, "µ"));
    seg_pd_shelf_free(shelf);
}

int
main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/shelf/overlapping-and-out-of-order", test_overlapping_and_out_of_order);
    g_test_add_func("/shelf/printable", test_text_is_printable_and_cut_between_characters);
    return g_test_run();
}
