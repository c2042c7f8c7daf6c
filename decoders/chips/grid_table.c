/* The parts that take the 40 / 80 / C0 commands. Limits are from each part's own datasheet. */
#include "decoders/chips/grid.h"

#define TWO_WIRE_LIMITS(period)                                                                    \
    [SEG_LIMIT_CLK_HIGH] = SEG_STATED(400, "PWCLK"),                                               \
    [SEG_LIMIT_CLK_LOW] = SEG_STATED(400, "PWCLK"),                                                \
    [SEG_LIMIT_CLK_PERIOD] = SEG_STATED(period, "Fmax"),                                           \
    [SEG_LIMIT_SETUP] = SEG_STATED(100, "tSETUP"), [SEG_LIMIT_HOLD] = SEG_STATED(100, "tHOLD")

#define STROBED_LIMITS(phase)                                                                      \
    [SEG_LIMIT_CLK_HIGH] = SEG_STATED(phase, "PWCLK"),                                             \
    [SEG_LIMIT_CLK_LOW] = SEG_STATED(phase, "PWCLK"),                                              \
    [SEG_LIMIT_CLK_PERIOD] = SEG_STATED(1000, "Fmax"),                                             \
    [SEG_LIMIT_SETUP] = SEG_STATED(100, "tSETUP"), [SEG_LIMIT_HOLD] = SEG_STATED(100, "tHOLD"),    \
    [SEG_LIMIT_STB_HIGH] = SEG_STATED(1000, "PWSTB"),                                              \
    [SEG_LIMIT_CLK_TO_STB] = SEG_STATED(1000, "tCLK-STB")

static const SegLimit sdi1640_limits[SEG_LIMIT_COUNT] = {TWO_WIRE_LIMITS(1000)};

/* The TM1637 datasheet lists a wait time too, but does not say where it applies. */
static const SegLimit tm1637_limits[SEG_LIMIT_COUNT] = {
    TWO_WIRE_LIMITS(2000),
    [SEG_LIMIT_READ_PERIOD] = SEG_STATED(4000, NULL),
    [SEG_LIMIT_READ_WAIT] = SEG_UNSOURCED(1000),
};

/* The datasheet prints TWCE and TWAIT as "1 s", having lost the µ. */
static const SegLimit bct72328_limits[SEG_LIMIT_COUNT] = {
    [SEG_LIMIT_CLK_HIGH] = SEG_STATED(500, "TWCLK"),
    [SEG_LIMIT_CLK_LOW] = SEG_STATED(500, "TWCLK"),
    [SEG_LIMIT_SETUP] = SEG_STATED(20, "TDSET"),
    [SEG_LIMIT_HOLD] = SEG_STATED(20, "TDHLD"),
    [SEG_LIMIT_STB_HIGH] = SEG_STATED(1000, "TWCE"),
    [SEG_LIMIT_STB_TO_CLK] = SEG_STATED(20, "TCECLK"),
    [SEG_LIMIT_CLK_TO_STB] = SEG_STATED(20, "TCLKCE"),
    [SEG_LIMIT_READ_WAIT] = SEG_STATED(1000, "TWAIT"),
};

static const SegLimit tm1638_limits[SEG_LIMIT_COUNT] = {
    STROBED_LIMITS(400),
    [SEG_LIMIT_READ_WAIT] = SEG_STATED(1000, "tWAIT"),
};

static const SegLimit tm1628_limits[SEG_LIMIT_COUNT] = {
    STROBED_LIMITS(500),
    [SEG_LIMIT_READ_WAIT] = SEG_STATED(2000, "tWAIT"),
};

static const SegLimit fd628_limits[SEG_LIMIT_COUNT] = {
    STROBED_LIMITS(500),
    [SEG_LIMIT_READ_WAIT] = SEG_STATED(1000, "tWAIT"),
};

static const SegLimit pt6964_limits[SEG_LIMIT_COUNT] = {
    [SEG_LIMIT_CLK_HIGH] = SEG_STATED(400, "PWCLK"),
    [SEG_LIMIT_CLK_LOW] = SEG_STATED(400, "PWCLK"),
    [SEG_LIMIT_CLK_PERIOD] = SEG_UNSOURCED(1000),
    [SEG_LIMIT_SETUP] = SEG_STATED(100, "tSETUP"),
    [SEG_LIMIT_HOLD] = SEG_STATED(100, "tHOLD"),
    [SEG_LIMIT_STB_HIGH] = SEG_STATED(1000, "PWSTB"),
    [SEG_LIMIT_CLK_TO_STB] = SEG_STATED(1000, "tCLK-STB"),
    [SEG_LIMIT_READ_WAIT] = SEG_STATED(1000, "tWAIT"),
};

static const SegLimit tm1620_limits[SEG_LIMIT_COUNT] = {STROBED_LIMITS(500)};

static const SegLimit unsourced_limits[SEG_LIMIT_COUNT] = {
    [SEG_LIMIT_CLK_HIGH] = SEG_UNSOURCED(500),   [SEG_LIMIT_CLK_LOW] = SEG_UNSOURCED(500),
    [SEG_LIMIT_SETUP] = SEG_UNSOURCED(100),      [SEG_LIMIT_HOLD] = SEG_UNSOURCED(100),
    [SEG_LIMIT_STB_HIGH] = SEG_UNSOURCED(1000),  [SEG_LIMIT_CLK_TO_STB] = SEG_UNSOURCED(1000),
    [SEG_LIMIT_READ_WAIT] = SEG_UNSOURCED(2000),
};

#define LINES(...) ((const uint16_t[]){__VA_ARGS__})
#define MODES(...)                                                                                 \
    .modes = (const SegMode[]){__VA_ARGS__},                                                       \
    .mode_count = sizeof((const SegMode[]){__VA_ARGS__}) / sizeof(SegMode)

#define COMMON .cell_bits = 8, .brightness_levels = 8, .family = &seg_grid_family
#define ONE_BYTE_GRIDS(count)                                                                      \
    COMMON, .ram_cells = (count), .grids = (count), .segments = 8, .digits = SEG_DIGITS_BYTES
#define TWO_BYTE_GRIDS(count, lines)                                                               \
    COMMON, .ram_cells = 2 * (count), .grids = (count), .segments = (lines),                       \
            .digits = SEG_DIGITS_EVEN
#define STROBED .kind = &seg_strobed_bus, .lsb_first = true

static const SegGridVariant sdi1640 = {.address_mask = 0x0F, .lines = LINES(0xFF), .wraps = true};

static const SegGridVariant tm1628 = {
    .address_mask = 0x0F,
    .mode_mask = 3,
    .power_on_mode = 3,
    .lines = LINES(0x3BFF, 0x1BFF, 0x0BFF, 0x03FF),
    .keys = SEG_KEYS_TM1628,
};

#define LIKE_TM1628                                                                                \
    .drives = "LED 10×7 to 13×4, keys 10×2", .pin_names = {"clk", "dio", "stb"}, .bus = {STROBED}, \
    TWO_BYTE_GRIDS(7, 14), MODES({4, 13}, {5, 12}, {6, 11}, {7, 10}), .key_bytes = 5,              \
    .variant = &tm1628

const SegChip seg_grid_clones[] = {
    {.id = "tm1628", .name = "PT6964", LIKE_TM1628, .limits = pt6964_limits},
    {.id = "tm1628", .name = "FD628", LIKE_TM1628, .limits = fd628_limits},
    {.id = "tm1628", .name = "AiP1628", LIKE_TM1628, .limits = fd628_limits},
    {0},
};

const SegChip seg_grid_chips[] = {
    {
        .id = "sdi1640",
        .name = "SDI1640",
        .drives = "LED 8×16",
        .core = true,
        .supply = {4500, 5500, .vil.percent = 30, .vih.percent = 70},
        .pin_names = {"sclk", "din"},
        .bus = {&seg_two_wire_bus, .lsb_first = true},
        ONE_BYTE_GRIDS(16),
        .limits = sdi1640_limits,
        .variant = &sdi1640,
    },
    {
        .id = "bct72328",
        .name = "BCT72328",
        .drives = "LED 10×7 or 11×6, keys 10×2",
        .core = true,
        .pin_names = {"clk", "di", "ce", "do"},
        .bus = {STROBED, .has_dout = true},
        TWO_BYTE_GRIDS(7, 11),
        MODES({7, 8}, {7, 9}, {7, 10}, {6, 11}),
        .key_bytes = 3,
        .supply = {4500, 5500, .vil.mv = 500, .vih.mv = 2800},
        .key_scan_ns = 8000000,
        .limits = bct72328_limits,
        .variant =
            &(const SegGridVariant){
                .address_mask = 0x0F,
                .mode_mask = 3,
                .power_on_mode = 1,
                .lines = LINES(0x0FF, 0x1FF, 0x3FF, 0x7FF),
                .keys = SEG_KEYS_PACKED_2,
                .transposes = true,
                .fixed_key_bits = true,
                .scan_needs_on = true,
            },
    },
    {
        .id = "tm1640",
        .name = "TM1640",
        .drives = "LED 8×16",
        .aliases = SEG_NAMES("hbs640", "tm1640b"),
        .pin_names = {"sclk", "din"},
        .bus = {&seg_two_wire_bus, .lsb_first = true},
        ONE_BYTE_GRIDS(16),
        .limits = sdi1640_limits,
        .variant = &sdi1640,
    },
    {
        .id = "tm1637",
        .name = "TM1637",
        .drives = "LED 8×6, keys 8×2",
        .aliases = SEG_NAMES("tm1636", "tm1651"),
        .pin_names = {"clk", "dio"},
        .bus = {&seg_two_wire_bus, .ninth = SEG_NINTH_ACK, .lsb_first = true,
                .ack_ends_early = true},
        ONE_BYTE_GRIDS(6),
        .key_bytes = 1,
        .limits = tm1637_limits,
        .variant = &(const SegGridVariant){0x0F, .lines = LINES(0xFF), .keys = SEG_KEYS_CODE},
    },
    {
        .id = "tm1638",
        .name = "TM1638",
        .drives = "LED 10×8, keys 8×3",
        .pin_names = {"clk", "dio", "stb"},
        .bus = {STROBED},
        TWO_BYTE_GRIDS(8, 10),
        .key_bytes = 4,
        .limits = tm1638_limits,
        .variant = &(const SegGridVariant){0x0F, .lines = LINES(0x3FF), .keys = SEG_KEYS_TM1638},
    },
    {
        .id = "tm1628",
        .name = "TM1628",
        .aliases = SEG_NAMES("pt6964", "fd628", "aip1628", "tm1628a", "ht1628b"),
        LIKE_TM1628,
        .limits = tm1628_limits,
    },
    {
        .id = "tm1668",
        .name = "TM1668",
        LIKE_TM1628,
        .limits = unsourced_limits,
    },
    {
        .id = "tm1620",
        .name = "TM1620",
        .drives = "LED 8×6 to 10×4",
        .pin_names = {"clk", "din", "stb"},
        .bus = {STROBED},
        TWO_BYTE_GRIDS(6, 14),
        MODES({4, 10}, {5, 9}, {6, 8}),
        .limits = tm1620_limits,
        .variant = &(const SegGridVariant){0x0F, 3, SEG_UNKNOWN, LINES(0x30FF, 0x10FF, 0x00FF)},
    },
    {
        .id = "tm1618",
        .name = "TM1618",
        .drives = "LED 5×7 to 8×4, keys 5×1",
        .aliases = SEG_NAMES("aip1618"),
        .pin_names = {"clk", "dio", "stb"},
        .bus = {STROBED},
        TWO_BYTE_GRIDS(7, 14),
        MODES({4, 8}, {5, 7}, {6, 6}, {7, 5}),
        .key_bytes = 3,
        .limits = tm1638_limits,
        .variant = &(const SegGridVariant){0x0F, 3, SEG_UNKNOWN,
                                           LINES(0x381F, 0x181F, 0x081F, 0x001F), SEG_KEYS_TM1618},
    },
    {
        .id = "pt6312",
        .name = "PT6312",
        .drives = "VFD 11×11 to 16×4, keys 6×4",
        .aliases = SEG_NAMES("upd16312", "ad16312", "ht16512", "et16312"),
        .pin_names = {"clk", "din", "stb", "dout"},
        .bus = {STROBED, .has_dout = true},
        TWO_BYTE_GRIDS(11, 16),
        MODES({4, 16}, {5, 16}, {6, 16}, {7, 15}, {8, 14}, {9, 13}, {10, 12}, {11, 11}),
        .key_bytes = 3,
        .limits = unsourced_limits,
        .variant =
            &(const SegGridVariant){
                .address_mask = 0x1F,
                .mode_mask = 7,
                .power_on_mode = 7,
                .lines = LINES(0xFFFF, 0xFFFF, 0xFFFF, 0x7FFF, 0x3FFF, 0x1FFF, 0x0FFF, 0x07FF),
                .keys = SEG_KEYS_PACKED_4,
                .scan_needs_on = true,
                .has_ports = true,
            },
    },
    {0},
};
