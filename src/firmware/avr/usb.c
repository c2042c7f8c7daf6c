/*
 * The ATmega32U4's USB, as far as a sketch's Serial needs it: a host that sets the device up and
 * opens the port, sends nothing, and takes every byte of a bulk endpoint at once.
 */
#include <string.h>

#include "src/firmware/avr/private.h"

enum {
    USBCON = 0xD8,
    UDCON = 0xE0,
    UEINTX = 0xE8,
    UENUM = 0xE9,
    UECFG0X = 0xEC,
    UESTA0X = 0xEE,
    UEDATX = 0xF1,
    UEINT = 0xF4,
};
enum { TXINI = 0x01, RXSTPI = 0x08, RWAL = 0x20, FIFOCON = 0x80 }; /* UEINTX */
enum { DETACH = 0x01, CFGOK = 0x80, USBE_BIT = 7, ENDPOINT_IN = 0x01, BULK_IN = 0x81 };

#define ENDPOINT_VECTOR 11
#define SETUP_BYTES 8
#define REQUESTS_PER_SECOND 500

static const uint8_t requests[][SETUP_BYTES] = {
    {0x00, 0x09, 1}, /* SET_CONFIGURATION */
    {0x21, 0x22, 3}, /* SET_CONTROL_LINE_STATE, with DTR and RTS */
};

static uint32_t
endpoint(const avr_t *avr)
{
    return avr->data[UENUM] & 7;
}

static avr_cycle_count_t
send_request(avr_t *avr, avr_cycle_count_t when, void *user)
{
    SegMachine *machine = user;
    SegUsb *usb = &machine->usb;

    if (!usb->setup_waits) {
        if (usb->requests_sent == G_N_ELEMENTS(requests))
            return 0;
        usb->requests_sent++;
        usb->setup_left = SETUP_BYTES;
        usb->setup_waits = true;
        machine->lib->avr_raise_interrupt(avr, &usb->vector);
    }
    return when + avr->frequency / REQUESTS_PER_SECOND;
}

static uint8_t
read_register(avr_t *avr, avr_io_addr_t address, void *user)
{
    SegUsb *usb = &((SegMachine *)user)->usb;

    if (address == UESTA0X)
        return CFGOK;
    if (address == UEDATX && endpoint(avr) == 0 && usb->setup_left > 0)
        return requests[usb->requests_sent - 1][SETUP_BYTES - usb->setup_left--];
    if (address == UEINTX && endpoint(avr) == 0)
        return usb->setup_waits ? TXINI | RXSTPI : TXINI;
    if (address == UEINTX && (usb->endpoint_kinds[endpoint(avr)] & ENDPOINT_IN))
        return TXINI | RWAL | FIFOCON;
    return 0;
}

static void
write_register(avr_t *avr, avr_io_addr_t address, uint8_t value, void *user)
{
    SegMachine *machine = user;
    SegUsb *usb = &machine->usb;

    avr->data[address] = value;
    if (address == UDCON && !(value & DETACH))
        machine->lib->avr_cycle_timer_register(avr, avr->frequency / REQUESTS_PER_SECOND,
                                               send_request, machine);
    else if (address == UECFG0X)
        usb->endpoint_kinds[endpoint(avr)] = value;
    else if (address == UEINTX && endpoint(avr) == 0 && !(value & RXSTPI))
        usb->setup_waits = false;
    else if (address == UEDATX && usb->endpoint_kinds[endpoint(avr)] == BULK_IN)
        machine->config.serial(machine->config.user, value);
}

void
seg_usb_attach(SegMachine *machine)
{
    if (strcmp(machine->config.mcu, "atmega32u4") != 0)
        return;
    for (int address = USBCON; address <= UEINT; address++) {
        const bool computed = address == UEINTX || address == UESTA0X || address == UEDATX;
        seg_avr_take_register(machine, address, computed ? read_register : NULL, write_register,
                              machine);
    }
    machine->usb.vector = (avr_int_vector_t){
        .vector = ENDPOINT_VECTOR,
        .enable = {.reg = USBCON, .bit = USBE_BIT, .mask = 1},
    };
    machine->lib->avr_register_vector(machine->avr, &machine->usb.vector);
}

void
seg_usb_reset(SegMachine *machine)
{
    SegUsb *usb = &machine->usb;

    usb->requests_sent = usb->setup_left = 0;
    usb->setup_waits = false;
    memset(usb->endpoint_kinds, 0, sizeof usb->endpoint_kinds);
}
