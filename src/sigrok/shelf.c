#include "src/sigrok/shelf.h"

#include "decoders/units.h"

#include <string.h>

typedef struct {
    SegTicks start;
    SegTicks end;
    SegTicks reach; /* the latest end up to here, which rises even where annotations overlap */
    char *text;     /* both interned: a bus says the same few things over and over */
    char *brief;
} Item;

struct SegPdShelf {
    GArray *items;
};

static void
clear_item(void *data)
{
    Item *item = data;

    g_ref_string_release(item->text);
    g_ref_string_release(item->brief);
}

SegPdShelf *
seg_pd_shelf_new(void)
{
    SegPdShelf *shelf = g_new(SegPdShelf, 1);

    shelf->items = g_array_new(FALSE, FALSE, sizeof(Item));
    g_array_set_clear_func(shelf->items, clear_item);
    return shelf;
}

void
seg_pd_shelf_free(SegPdShelf *shelf)
{
    g_array_unref(shelf->items);
    g_free(shelf);
}

size_t
seg_pd_shelf_count(const SegPdShelf *shelf)
{
    return shelf->items->len;
}

static Item *
item_at(const SegPdShelf *shelf, guint index)
{
    return &g_array_index(shelf->items, Item, index);
}

void
seg_pd_shelf_add(SegPdShelf *shelf, const SegAnnotation *annotation)
{
    const SegTicks start = MIN(annotation->start, INT64_MAX - 1);
    Item item = {
        .start = start,
        .end = MAX(annotation->end, start + 1),
        .text = g_ref_string_new_intern(annotation->text),
        .brief = g_ref_string_new_intern(annotation->brief),
    };
    guint index = shelf->items->len;

    /* They arrive nearly in order. */
    while (index > 0 && item_at(shelf, index - 1)->start > start)
        index--;
    item.reach = index > 0 ? MAX(item.end, item_at(shelf, index - 1)->reach) : item.end;
    g_array_insert_val(shelf->items, index, item);
    while (++index < shelf->items->len)
        item_at(shelf, index)->reach = MAX(item_at(shelf, index)->reach, item.reach);
}

void
seg_pd_shelf_drop_oldest(SegPdShelf *shelf, size_t count)
{
    SegTicks reach = INT64_MIN;

    g_array_remove_range(shelf->items, 0, (guint)MIN(count, shelf->items->len));
    for (guint i = 0; i < shelf->items->len; i++) {
        reach = MAX(reach, item_at(shelf, i)->end);
        item_at(shelf, i)->reach = reach;
    }
}

static void
copy_printable(char *to, size_t size, const char *text)
{
    g_autofree char *printable = seg_printable(text);
    const char *end = NULL;

    g_strlcpy(to, printable, size);
    g_utf8_validate(to, -1, &end); /* the cut may have split a character */
    to[end - to] = '\0';
}

bool
seg_pd_shelf_find(const SegPdShelf *shelf, SegTicks time, SegPdSpan *span)
{
    guint low = 0;
    guint high = shelf->items->len;

    while (low < high) {
        const guint middle = low + (high - low) / 2;
        if (item_at(shelf, middle)->reach > time)
            high = middle;
        else
            low = middle + 1;
    }
    if (low == shelf->items->len)
        return false;

    const Item *item = item_at(shelf, low);
    span->start = item->start;
    span->end = item->end;
    copy_printable(span->text, sizeof span->text, item->text);
    copy_printable(span->brief, sizeof span->brief, item->brief);
    return true;
}
