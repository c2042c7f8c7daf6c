#include "src/firmware/pinout.h"

#include <string.h>

/* Each list has three characters to a pin: port, bit and a space. */
struct SegPinout {
    const char *mcus;
    const char *missing;   /* bits of its ports that have no pin */
    const char *functions; /* in the order of SegPinFunction */
    const char *digital;   /* Arduino's D0, D1, ... */
    const char *analog;    /* and A0, A1, ... */
};

static const SegPinout pinouts[] = {
    {
        .mcus = " atmega328p atmega328 atmega168 atmega168p atmega168pa atmega88 atmega88p "
                "atmega88pa atmega48 atmega48p atmega48pa atmega8 atmega8l ",
        .missing = "C7",
        .functions = "C5 C4 B5 B3 B4 B2",
        .digital = "D0 D1 D2 D3 D4 D5 D6 D7 B0 B1 B2 B3 B4 B5 C0 C1 C2 C3 C4 C5",
        .analog = "C0 C1 C2 C3 C4 C5",
    },
    {
        .mcus = " atmega32u4 ",
        .missing = "C0 C1 C2 C3 C4 C5 E0 E1 E3 E4 E5 E7 F2 F3",
        .functions = "D0 D1 B1 B2 B3 B0",
        .digital = "D2 D3 D1 D0 D4 C6 D7 E6 B4 B5 B6 B7 D6 C7 B3 B1 B2 B0 F7 F6 F5 F4 F1 F0",
        .analog = "F7 F6 F5 F4 F1 F0 D4 D7 B4 B5 B6 D6",
    },
    {
        .mcus = " atmega2560 atmega1280 ",
        .missing = "G6 G7",
        .functions = "D0 D1 B1 B2 B3 B0",
        .digital = "E0 E1 E4 E5 G5 E3 H3 H4 H5 H6 B4 B5 B6 B7 J1 J0 H1 H0 D3 D2 D1 D0 A0 A1 A2 A3 "
                   "A4 A5 A6 A7 C7 C6 C5 C4 C3 C2 C1 C0 D7 G2 G1 G0 L7 L6 L5 L4 L3 L2 L1 L0 B3 B2 "
                   "B1 B0 F0 F1 F2 F3 F4 F5 F6 F7 K0 K1 K2 K3 K4 K5 K6 K7",
        .analog = "F0 F1 F2 F3 F4 F5 F6 F7 K0 K1 K2 K3 K4 K5 K6 K7",
    },
    {
        .mcus = " attiny85 attiny45 attiny25 ",
        .missing = "B6 B7",
        .functions = "B2 B0 B2 B1 B0",
        .digital = "B0 B1 B2 B3 B4 B5",
        .analog = "B5 B2 B4 B3",
    },
    {
        .mcus = " atmega16 atmega32 atmega164 atmega164p atmega164pa atmega324 atmega324p "
                "atmega324a atmega324pa atmega644 atmega644p atmega1284 atmega1284p ",
        .functions = "C0 C1 B7 B5 B6 B4",
    },
    {
        .mcus = " atmega128 atmega128l atmega1281 ",
        .missing = "G6 G7",
        .functions = "D0 D1 B1 B2 B3 B0",
    },
    {0},
};

static int
pin_at(const char *list, size_t index)
{
    if (list == NULL || 3 * index >= strlen(list))
        return SEG_NO_PIN;
    return 8 * (list[3 * index] - 'A') + list[3 * index + 1] - '0';
}

static int
index_of(const char *list, int pin)
{
    for (size_t index = 0; pin_at(list, index) != SEG_NO_PIN; index++) {
        if (pin_at(list, index) == pin)
            return (int)index;
    }
    return -1;
}

const SegPinout *
seg_pinout_find(const char *mcu)
{
    g_autofree char *word = g_strdup_printf(" %s ", mcu);
    const SegPinout *pinout = pinouts;

    while (pinout->mcus != NULL && strstr(pinout->mcus, word) == NULL)
        pinout++;
    return pinout;
}

bool
seg_pinout_has(const SegPinout *pinout, int pin)
{
    return index_of(pinout->missing, pin) < 0;
}

int
seg_pinout_function(const SegPinout *pinout, SegPinFunction function)
{
    return pin_at(pinout->functions, function);
}

SegLabel
seg_pin_name(int pin)
{
    return (SegLabel){{'P', (char)('A' + pin / 8), (char)('0' + pin % 8)}};
}

SegLabel
seg_pinout_aliases(const SegPinout *pinout, int pin)
{
    static const char *const functions[] = {"SCL", "SDA", "SCK", "MOSI", "MISO", "SS"};
    const int digital = index_of(pinout->digital, pin);
    const int analog = index_of(pinout->analog, pin);
    g_autoptr(GString) names = g_string_new(NULL);
    SegLabel label;

    if (digital >= 0)
        g_string_append_printf(names, "D%d %d ", digital, digital);
    if (analog >= 0)
        g_string_append_printf(names, "A%d ", analog);
    for (size_t function = 0; function < SEG_PIN_FUNCTION_COUNT; function++) {
        if (seg_pinout_function(pinout, function) == pin)
            g_string_append_printf(names, "%s ", functions[function]);
    }
    g_strlcpy(label.text, g_strchomp(names->str), sizeof label.text);
    return label;
}
