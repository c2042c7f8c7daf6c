#include <string.h>

#include "decoders/units.h"
#include "src/sigrok/spool.h"

#define RECORDS 20000

typedef struct {
    SegTicks time;
    uint32_t serial;
    uint32_t size;
} Record;

static void
add(SegSpool *spool, SegTicks time, uint32_t serial, uint32_t padding)
{
    const Record record = {time, serial, (uint32_t)sizeof record + padding};
    g_autofree char *data = g_malloc(record.size);

    memset(data, (uint8_t)serial, record.size);
    memcpy(data, &record, sizeof record);
    seg_spool_add(spool, time, data, record.size);
}

static void
collect(void *user, const char *data, uint32_t size)
{
    Record record;

    memcpy(&record, data, sizeof record);
    g_assert_cmpuint(size, ==, record.size);
    if (size > sizeof record)
        g_assert_cmpuint((uint8_t)data[size - 1], ==, (uint8_t)record.serial);
    g_array_append_val((GArray *)user, record);
}

static void
assert_in_order(const GArray *records)
{
    g_assert_cmpuint(records->len, ==, RECORDS);
    for (uint32_t i = 1; i < records->len; i++) {
        const Record *before = &g_array_index(records, Record, i - 1);
        const Record *record = &g_array_index(records, Record, i);
        g_assert_cmpint(before->time, <=, record->time);
        if (before->time == record->time)
            g_assert_cmpuint(before->serial, <, record->serial);
    }
}

static void
test_sorts(gconstpointer memory)
{
    g_autoptr(SegSpool) spool = seg_spool_new(GPOINTER_TO_SIZE(memory));
    g_autoptr(GArray) records = g_array_new(FALSE, FALSE, sizeof(Record));
    g_autoptr(GRand) random = g_rand_new_with_seed(1);

    for (uint32_t i = 0; i < RECORDS; i++)
        add(spool, g_rand_int_range(random, -500, 500), i, i % 5000 == 0 ? 100000 : i % 50);
    g_assert_true(seg_spool_drain(spool, INT64_MAX, collect, records, NULL));
    assert_in_order(records);
}

static void
test_drains_behind_a_stream(gconstpointer memory)
{
    g_autoptr(SegSpool) spool = seg_spool_new(GPOINTER_TO_SIZE(memory));
    g_autoptr(GArray) records = g_array_new(FALSE, FALSE, sizeof(Record));
    g_autoptr(GRand) random = g_rand_new_with_seed(2);
    const SegTicks lateness = 100;

    for (uint32_t i = 0; i < RECORDS; i++) {
        add(spool, (SegTicks)i - g_rand_int_range(random, 0, lateness), i, i % 50);
        if (i % 333 == 332) {
            g_assert_true(seg_spool_drain(spool, i - lateness, collect, records, NULL));
            g_assert_cmpuint(records->len, >, i - lateness);
            g_assert_cmpuint(records->len, <, i);
        }
    }
    g_assert_true(seg_spool_drain(spool, INT64_MAX, collect, records, NULL));
    assert_in_order(records);
}

int
main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_data_func("/spool/sorts/in-memory", GSIZE_TO_POINTER(1 << 26), test_sorts);
    g_test_add_data_func("/spool/sorts/on-disk", GSIZE_TO_POINTER(50000), test_sorts);
    g_test_add_data_func("/spool/stream/in-memory", GSIZE_TO_POINTER(1 << 26),
                         test_drains_behind_a_stream);
    g_test_add_data_func("/spool/stream/on-disk", GSIZE_TO_POINTER(9000),
                         test_drains_behind_a_stream);
    return g_test_run();
}
