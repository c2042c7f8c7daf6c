/* Finds the wires that firmware listens on. With nobody answering, no edge shows them. */
#include "src/firmware/avr/private.h"

#define LOOK_AHEAD 6
#define BYTE_EDGES 16

/* Which bits of register `reg` the code from `address` on goes on to test; 0 if that is unclear. */
static uint32_t
tested_bits(const avr_t *avr, avr_flashaddr_t address, uint32_t reg)
{
    uint32_t shifted = 0;

    for (uint32_t i = 0; i < LOOK_AHEAD; i++, address += 2) {
        const uint16_t opcode = seg_avr_opcode(avr, address);
        const uint32_t target = (opcode >> 4) & 31;
        const uint32_t source = ((opcode >> 5) & 16) | (opcode & 15);
        const bool tests_bit = (opcode & 0xFC08) == 0xFC00 || (opcode & 0xFE08) == 0xFA00;

        if (tests_bit && target == reg) /* SBRC, SBRS, BST */
            return 1U << (opcode & 7) << shifted;
        if ((opcode & 0xF000) == 0x7000 && (target | 16) == reg) /* ANDI */
            return (uint32_t)(((opcode >> 4) & 0xF0) | (opcode & 15)) << shifted;
        if ((opcode & 0xFC00) == 0x2000 && (target == reg) != (source == reg)) /* AND */
            return (uint32_t)avr->data[target == reg ? source : target] << shifted;
        if ((opcode & 0xFC00) == 0x2C00 && source == reg) /* MOV */
            reg = target;
        else if ((opcode & 0xFE0F) == 0x9406 && target == reg) /* LSR */
            shifted++;
        else if ((opcode & 0xFE0F) == 0x9402 && target == reg) /* SWAP */
            shifted ^= 4;
    }
    return 0;
}

static uint64_t
polled_wire(const avr_t *avr, const SegPort *port)
{
    const uint16_t opcode = seg_avr_opcode(avr, avr->pc);
    const bool skips_on_bit = (opcode & 0xFD00) == 0x9900;       /* SBIC, SBIS */
    const bool sets_bit = (opcode & 0xFD00) == 0x9800;           /* CBI, SBI */
    const uint32_t length = (opcode & 0xFE0F) == 0x9000 ? 4 : 2; /* LDS */
    const uint32_t bits =
        skips_on_bit ? 1U << (opcode & 7) : tested_bits(avr, avr->pc + length, (opcode >> 4) & 31);

    if (sets_bit || bits == 0 || bits > 0x80 || (bits & (bits - 1)) != 0)
        return 0;
    return port->wires[__builtin_ctz(bits)];
}

void
seg_habits_note_edges(SegMachine *machine, uint64_t wires)
{
    for (; wires != 0; wires &= wires - 1) {
        const int channel = __builtin_ctzll(wires);

        machine->edge_counts[channel]++;
        if (channel != machine->last_moved[0]) {
            machine->last_moved[1] = machine->last_moved[0];
            machine->last_moved[0] = channel;
        }
    }
}

void
seg_habits_note_listening(SegMachine *machine, uint64_t clock, uint64_t data)
{
    SegPins *pins = &machine->habits.listened.pins;

    if (pins->channel[SEG_ROLE_CLK] != SEG_NO_CHANNEL || clock == 0 || data == 0)
        return;
    machine->habits.listened.by_twi = machine->twi.enabled && clock == machine->twi.scl;
    pins->channel[SEG_ROLE_CLK] = (int8_t)__builtin_ctzll(clock);
    pins->channel[SEG_ROLE_DIO] = (int8_t)__builtin_ctzll(data);
}

void
seg_habits_note_input(SegMachine *machine, uint64_t wire)
{
    const SegCircuit *circuit = machine->circuit;

    if (machine->habits.read_channel == SEG_NO_CHANNEL && wire != 0 && circuit->responder != NULL &&
        seg_responder_is_sending(circuit->responder))
        machine->habits.read_channel = (int8_t)__builtin_ctzll(wire);
}

void
seg_habits_note_poll(SegMachine *machine, const SegPort *port)
{
    const uint64_t wire = polled_wire(machine->avr, port);

    if (wire == 0 || (wire & machine->circuit->clock))
        return;
    seg_habits_note_input(machine, wire);

    /* It has sent a byte on this wire, and the last other wire to move has clocked it. */
    const int data = __builtin_ctzll(wire);
    const int clock = machine->last_moved[machine->last_moved[0] == data];
    const uint32_t *counts = machine->edge_counts;
    if (counts[clock] >= BYTE_EDGES && counts[data] >= 2 && counts[data] < counts[clock])
        seg_habits_note_listening(machine, UINT64_C(1) << clock, wire);
}
