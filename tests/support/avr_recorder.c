/*
 * Runs ATmega328P firmware in simavr and prints "CYCLE LEVELS" at each change of the named pins.
 * Every line has a pull-up. Until cycle ACK_LIMIT, the first two pins are the clock and data of a
 * two-wire bus, and a chip on it acknowledges every byte. See avr.py.
 */
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>

enum { PINS_MAX = 16, CLOCK = 1 << 0, DATA = 1 << 1 };

/* Each port has these three registers in a row, from port B on. */
enum { PINB = 0x23, INPUT = 0, DIRECTION = 1, OUTPUT = 2, PORT_SIZE = 3 };

typedef struct {
    uint8_t *port;
    uint8_t mask;
} Pin;

typedef struct {
    bool in_frame;
    uint32_t clocks;
    bool pulls_low;
} Responder;

static bool
parse_pin(avr_t *avr, const char *name, Pin *pin)
{
    if (strlen(name) != 2 || !strchr("BCD", name[0]) || !strchr("01234567", name[1]))
        return false;
    pin->port = &avr->data[PINB + PORT_SIZE * (name[0] - 'B')];
    pin->mask = 1U << (name[1] - '0');
    return true;
}

static uint32_t
driven_levels(const Pin *pins, int count)
{
    uint32_t levels = 0;

    for (int i = 0; i < count; i++) {
        if (!(pins[i].port[DIRECTION] & ~pins[i].port[OUTPUT] & pins[i].mask))
            levels |= 1U << i;
    }
    return levels;
}

static void
feed_inputs(const Pin *pins, int count, uint32_t levels)
{
    for (int i = 0; i < count; i++) {
        pins[i].port[INPUT] &= ~pins[i].mask;
        if (levels >> i & 1)
            pins[i].port[INPUT] |= pins[i].mask;
    }
}

/* The ACK lasts from the eighth falling clock edge to the ninth. */
static void
respond(Responder *chip, uint32_t before, uint32_t after)
{
    if (before & after & CLOCK) {
        if ((before ^ after) & DATA)
            *chip = (Responder){.in_frame = !(after & DATA)};
    } else if (after & CLOCK) {
        chip->clocks++;
    } else if (before & CLOCK) {
        chip->pulls_low = chip->in_frame && chip->clocks % 9 == 8;
    }
}

static int
record(avr_t *avr, const Pin *pins, int count, uint64_t ack_limit, uint64_t cycle_limit)
{
    Responder chip = {0};
    uint32_t previous = driven_levels(pins, count);
    int state = cpu_Running;

    printf("0 %u\n", previous);
    while (state != cpu_Done && state != cpu_Crashed && avr->cycle < cycle_limit) {
        feed_inputs(pins, count, previous);
        state = avr_run(avr);
        uint32_t levels = driven_levels(pins, count) & ~(chip.pulls_low ? DATA : 0U);
        if (levels == previous)
            continue;
        printf("%llu %u\n", (unsigned long long)avr->cycle, levels);
        if (avr->cycle < ack_limit || chip.pulls_low)
            respond(&chip, previous, levels);
        previous = levels;
    }
    printf("%llu %u\n", (unsigned long long)avr->cycle, previous);
    return state == cpu_Crashed ? EXIT_FAILURE : EXIT_SUCCESS;
}

static void
log_to_stderr(avr_t *avr, int level, const char *format, va_list arguments)
{
    if (level <= LOG_WARNING)
        vfprintf(stderr, format, arguments);
}

int
main(int argc, char **argv)
{
    enum { FIRMWARE = 1, HERTZ, CYCLE_LIMIT, ACK_LIMIT, FIRST_PIN };
    static elf_firmware_t firmware;
    Pin pins[PINS_MAX];
    int count = argc - FIRST_PIN;

    avr_global_logger_set(log_to_stderr);
    if (count < 1 || count > PINS_MAX || elf_read_firmware(argv[FIRMWARE], &firmware) != 0) {
        fputs("usage: avr_recorder FIRMWARE.elf HERTZ CYCLE_LIMIT ACK_LIMIT PIN...\n", stderr);
        return EXIT_FAILURE;
    }
    avr_t *avr = avr_make_mcu_by_name("atmega328p");
    avr_init(avr);
    firmware.frequency = strtoul(argv[HERTZ], NULL, 10);
    avr_load_firmware(avr, &firmware);
    for (int i = 0; i < count; i++) {
        if (!parse_pin(avr, argv[FIRST_PIN + i], &pins[i])) {
            fprintf(stderr, "%s is not a pin such as B0\n", argv[FIRST_PIN + i]);
            return EXIT_FAILURE;
        }
    }
    return record(avr, pins, count, strtoull(argv[ACK_LIMIT], NULL, 10),
                  strtoull(argv[CYCLE_LIMIT], NULL, 10));
}
