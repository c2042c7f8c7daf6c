#include "ui/tui/firmware.h"

#include <stdlib.h>
#include <string.h>

#include "ui/tui/moves.h"

#define SERIAL_LINES_MAX 2000

static int
compare_names(const void *a, const void *b, void *board)
{
    return strverscmp(seg_board_key_name(board, *(const uint32_t *)a).text,
                      seg_board_key_name(board, *(const uint32_t *)b).text);
}

int
seg_bench_keys(const SegTui *tui, uint32_t keys[SEG_BENCH_KEYS_MAX])
{
    const SegBoard *board = tui->contents->board;
    uint64_t named = 0;
    int count = 0;

    if (!seg_tui_runs_firmware(tui) || board == NULL)
        return 0;

    const uint64_t wired = seg_firmware_keys(seg_tui_firmware(tui));
    for (uint64_t rest = wired; rest != 0; rest &= rest - 1) {
        const uint32_t key = (uint32_t)__builtin_ctzll(rest);
        if (strcmp(seg_board_key_name(board, key).text,
                   seg_chip_key_name(seg_board_chip(board), key).text) != 0)
            named |= UINT64_C(1) << key;
    }
    for (uint64_t rest = named != 0 ? named : wired; rest != 0; rest &= rest - 1)
        keys[count++] = (uint32_t)__builtin_ctzll(rest);
    qsort_r(keys, (size_t)count, sizeof *keys, compare_names, (void *)board);
    return count;
}

static void
run_on(SegTui *tui)
{
    tui->bench.paused = false;
    seg_firmware_pause(seg_tui_firmware(tui), false);
    seg_step_end(tui, 1);
}

static bool
has_ended(SegTui *tui)
{
    if (!tui->contents->reading)
        seg_tui_say(tui, SEG_TONE_PLAIN, "The run has ended. Press r to start it again");
    return !tui->contents->reading;
}

/* Whoever presses a key wants to see what it does. */
static void
watch_the_effect(SegTui *tui)
{
    if (has_ended(tui))
        return;
    if (tui->bench.paused)
        seg_tui_say(tui, SEG_TONE_PLAIN, "The firmware will see it once it runs. Press Space");
    else if (!tui->following)
        seg_step_end(tui, 1);
}

void
seg_bench_tap(SegTui *tui, uint32_t key)
{
    seg_firmware_tap(seg_tui_firmware(tui), key);
    watch_the_effect(tui);
}

static void
hold(SegTui *tui, uint32_t key)
{
    seg_firmware_hold(seg_tui_firmware(tui), key,
                      ((tui->bench.latched | tui->bench.pointed) >> key & 1) != 0);
}

void
seg_bench_latch(SegTui *tui, uint32_t key)
{
    tui->bench.latched ^= UINT64_C(1) << key;
    hold(tui, key);
    watch_the_effect(tui);
}

void
seg_bench_release(SegTui *tui)
{
    const uint64_t pointed = tui->bench.pointed;

    tui->bench.pointed = 0;
    if (pointed != 0)
        hold(tui, (uint32_t)__builtin_ctzll(pointed));
}

void
seg_bench_point(SegTui *tui, uint32_t key)
{
    seg_bench_release(tui);
    tui->bench.pointed = UINT64_C(1) << key;
    tui->bench.latched &= ~tui->bench.pointed;
    hold(tui, key);
    seg_bench_tap(tui, key);
}

void
seg_bench_pause(SegTui *tui, int unused)
{
    if (!tui->contents->reading) {
        seg_play_toggle(tui, 0);
    } else if (tui->bench.paused || !tui->following) {
        run_on(tui);
    } else {
        tui->bench.paused = true;
        seg_firmware_pause(seg_tui_firmware(tui), true);
    }
}

void
seg_bench_reset(SegTui *tui, int unused)
{
    if (has_ended(tui))
        return;
    seg_firmware_reset(seg_tui_firmware(tui));
    run_on(tui);
    seg_tui_say(tui, SEG_TONE_PLAIN, "Reset. The chip keeps its state; r cycles the power too");
}

static void
add_line(SegBench *bench, char *line)
{
    if (bench->serial->len == SERIAL_LINES_MAX)
        g_ptr_array_remove_range(bench->serial, 0, SERIAL_LINES_MAX / 4);
    g_ptr_array_add(bench->serial, line);
    bench->serial_back += bench->serial_back > 0;
}

void
seg_bench_settle(SegTui *tui)
{
    SegFirmware *firmware = seg_tui_firmware(tui);

    for (char *line = NULL;
         firmware != NULL && (line = seg_firmware_take_serial(firmware)) != NULL;)
        add_line(&tui->bench, line);
}

void
seg_bench_start_over(SegBench *bench)
{
    *bench = (SegBench){.serial = bench->serial};
    g_ptr_array_set_size(bench->serial, 0);
}
