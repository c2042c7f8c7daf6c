/* Makes a chip of each format of shift-register display that turns up. */
#include <string.h>

#include "decoders/chips/shift.h"

/* TI's SN74HC595 (SCLS041J) at 4.5 V and 25 °C. The bus does not say which part listens. */
#define SHARED_LIMITS                                                                              \
    [SEG_LIMIT_CLK_HIGH] = SEG_STATED(16, "tw (HC595)"),                                           \
    [SEG_LIMIT_CLK_LOW] = SEG_STATED(16, "tw (HC595)"),                                            \
    [SEG_LIMIT_CLK_PERIOD] = SEG_UNSOURCED(200), [SEG_LIMIT_HOLD] = SEG_UNSOURCED(10)

static const SegLimit latched_limits[SEG_LIMIT_COUNT] = {
    SHARED_LIMITS,
    [SEG_LIMIT_SETUP] = SEG_STATED(20, "tsu (HC595)"),
    [SEG_LIMIT_CLK_TO_STB] = SEG_STATED(15, "tsu (HC595)"),
};

/* Philips's 74HC164, which has no latch, at 4.5 V. */
static const SegLimit paused_limits[SEG_LIMIT_COUNT] = {
    SHARED_LIMITS,
    [SEG_LIMIT_SETUP] = SEG_STATED(12, "tsu (HC164)"),
};

static const SegShiftFormat one_digit = {
    .framing = {.bits = 8},
    .repeats = 1,
    .digits = {1, {{0, 1, 2, 3, 4, 5, 6, 7}}},
};

const SegChip seg_any_shift_chip = {
    .id = "shift",
    .name = "shift register",
    .drives = "LED or VFD, static or multiplexed",
    .aliases = SEG_NAMES("74hc595", "74hc164", "max6921", "sn75518"),
    .pin_names = {"srclk", "ser", "rclk"},
    .bus = {.kind = &seg_latched_bus,
            .strobe_high = true,
            .counts_bits = true,
            .clock_idles_low = true},
    .ram_cells = 1,
    .cell_bits = 8,
    .grids = 1,
    .segments = 8,
    .digits = SEG_DIGITS_BYTES,
    .limits = latched_limits,
    .family = &seg_shift_family,
    .variant = &one_digit,
};

typedef struct {
    SegChip chip;
    SegShiftFormat format;
} Instance;

void
seg_shift_chip_init(SegChip *chip, const SegShiftFormat *format)
{
    const uint32_t rows = format->scan.rows;

    *chip = seg_any_shift_chip;
    chip->variant = format;
    chip->bus.strobe_high = format->framing.latch == SEG_LATCH_RISING;
    if (format->framing.latch == SEG_LATCH_NONE) {
        chip->bus.kind = &seg_paused_bus;
        chip->pin_names[SEG_ROLE_STB] = NULL;
        chip->limits = paused_limits;
    }
    chip->ram_cells = (uint16_t)(MAX(rows, 1) * seg_shift_row_cells(format));
    chip->grids = rows > 0 ? (uint16_t)rows : chip->ram_cells;
    chip->segments = rows > 0 ? (uint8_t)format->framing.bits : 8;
}

const SegChip *
seg_shift_chip(const SegShiftFormat *format)
{
    static GMutex lock;
    static GSList *instances;
    G_GNUC_UNUSED g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&lock);

    for (const GSList *each = instances; each != NULL; each = each->next) {
        const Instance *instance = each->data;
        /* Padding that differs only costs a second copy. */
        if (memcmp((const char *)&instance->format, (const char *)format, sizeof *format) == 0)
            return &instance->chip;
    }

    Instance *instance = g_new(Instance, 1);
    memcpy(&instance->format, format, sizeof *format);
    seg_shift_chip_init(&instance->chip, &instance->format);
    instances = g_slist_prepend(instances, instance);
    return &instance->chip;
}

bool
seg_chip_is_shift(const SegChip *chip)
{
    return chip != NULL && chip->family == &seg_shift_family;
}

const SegShiftFormat *
seg_shift_format(const SegChip *chip)
{
    return chip->variant;
}

bool
seg_shift_is_scanned(const SegChip *chip)
{
    return seg_chip_is_shift(chip) && seg_shift_format(chip)->scan.rows > 0;
}

uint64_t
seg_shift_select_mask(const SegShiftScan *scan)
{
    const uint32_t count = scan->address_bits > 0 ? scan->address_bits : scan->rows;
    uint64_t mask = 0;

    for (uint32_t i = 0; i < count; i++)
        mask |= UINT64_C(1) << scan->select[i];
    return mask;
}

int32_t
seg_shift_row(const SegShiftScan *scan, uint64_t word)
{
    int32_t row = 0;

    if (scan->address_bits > 0) {
        for (uint32_t i = 0; i < scan->address_bits; i++)
            row |= (int32_t)((word >> scan->select[i]) & 1) << i;
        return row;
    }
    while (row < scan->rows && ((word >> scan->select[row]) & 1) == scan->select_low)
        row++;
    return row < scan->rows ? row : -1;
}

uint64_t
seg_shift_lit(const SegShiftFormat *format, uint32_t row, uint64_t word)
{
    const SegShiftScan *scan = &format->scan;
    /* A later select bit that idles at the unlit level may really be a segment, so it is kept. */
    const bool idle_unlit = scan->address_bits == 0 && scan->select_low == format->lit_low;
    const uint64_t selects =
        idle_unlit ? UINT64_C(1) << scan->select[row] : seg_shift_select_mask(scan);

    return (format->lit_low ? ~word : word) & seg_low_bits(format->framing.bits) & ~selects &
           ~scan->held;
}

char *
seg_shift_describe(const SegShiftFormat *format)
{
    static const char *const latches[] = {"latched on a rising edge", "latched on a falling edge",
                                          "framed by a pause"};
    const SegShiftScan *scan = &format->scan;
    GString *text = g_string_new(NULL);

    g_string_printf(text, "%u-bit words, %s; ", format->framing.bits,
                    latches[format->framing.latch]);
    if (scan->rows == 0)
        g_string_append(text, "static");
    else if (scan->address_bits > 0)
        g_string_append_printf(text, "multiplexed by a %u-bit address", scan->address_bits);
    else
        g_string_append_printf(text, "multiplexed by %u select bits, active %s", scan->rows_seen,
                               scan->select_low ? "low" : "high");
    g_string_append_printf(text, "; segments lit when %s", format->lit_low ? "low" : "high");
    return g_string_free(text, false);
}
