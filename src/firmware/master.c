#include "src/firmware/master.h"

void
seg_master_rest(SegMaster *master, bool clock, bool data)
{
    master->clock = clock;
    master->data = data;
    master->due = SEG_NEVER;
    master->step_count = master->next = 0;
}

static void
add(SegMaster *master, SegTicks wait, bool clock, bool data, bool samples)
{
    master->steps[master->step_count++] = (SegMasterStep){wait, clock, data, samples};
}

static void
begin(SegMaster *master, SegTicks now, SegTicks wait, bool clock, bool data)
{
    master->step_count = master->next = master->heard = 0;
    master->due = now + wait;
    add(master, wait, clock, data, false);
}

void
seg_master_i2c_start(SegMaster *master, SegTicks now, SegTicks period)
{
    begin(master, now, period / 4, master->clock, true);
    add(master, period / 2 - period / 4, true, true, false);
    add(master, master->clock ? 1 : period / 2, true, false, false);
    add(master, period / 2, false, false, false);
}

void
seg_master_i2c_stop(SegMaster *master, SegTicks now, SegTicks period)
{
    begin(master, now, period / 4, false, false);
    add(master, period / 2 - period / 4, true, false, false);
    add(master, period / 2, true, true, false);
    add(master, period / 2, true, true, false);
}

void
seg_master_i2c_byte(SegMaster *master, SegTicks now, SegTicks period, uint8_t byte, bool ninth)
{
    const uint32_t bits = (uint32_t)byte << 1 | ninth;

    begin(master, now, 0, false, master->data);
    for (uint32_t i = 9; i-- > 0;) {
        const bool bit = (bits >> i) & 1;
        add(master, period / 4, false, bit, false);
        add(master, period / 2 - period / 4, true, bit, true);
        add(master, period - period / 2, false, bit, false);
    }
}

void
seg_master_spi_byte(SegMaster *master, SegTicks now, SegTicks period, uint32_t mode, uint8_t byte)
{
    const bool idle = (mode & 2) != 0;
    const bool late = (mode & 1) != 0; /* data moves on the leading edge, not the trailing one */

    begin(master, now, 0, idle, late ? master->data : byte >> 7);
    for (uint32_t i = 8; i-- > 0;) {
        const bool bit = (byte >> i) & 1;
        const bool next = late || i == 0 ? bit : (byte >> (i - 1)) & 1;
        add(master, period / 2, !idle, bit, !late);
        add(master, period - period / 2, idle, next, late);
    }
}

bool
seg_master_step(SegMaster *master, bool input)
{
    const SegMasterStep *step = &master->steps[master->next++];
    const bool done = master->next == master->step_count;

    master->clock = step->clock;
    master->data = step->data;
    if (step->samples)
        master->heard = master->heard << 1 | input;
    master->due = done ? SEG_NEVER : master->due + step[1].wait;
    return done;
}
