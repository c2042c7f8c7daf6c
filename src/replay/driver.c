#include "src/replay/driver.h"

#include <string.h>

#include "decoders/chips/shift.h"

/* Of a multiplexed display: a digit's turn, and a whole scan, which must not be seen to flicker. */
#define SLOT_MAX_NS 1000000
#define SCAN_MAX_NS 8000000
/* Enough for a reader of the bus to see which scan is the reading. */
#define FIRST_SCANS 4

struct SegDriver {
    SegTarget *target;
    const SegChip *chip;
    SegWish wish;
    GArray *sent[SEG_STEP_READ_KEYS + 1]; /* of SegMessage: each step's frames, as last sent */
};

SegDriver *
seg_driver_new(SegTarget *target)
{
    SegDriver *driver = g_new0(SegDriver, 1);

    driver->target = target;
    driver->chip = seg_target_config(target)->pace.chip;
    for (size_t step = 0; step < G_N_ELEMENTS(driver->sent); step++)
        driver->sent[step] = g_array_new(FALSE, TRUE, sizeof(SegMessage));
    return driver;
}

void
seg_driver_free(SegDriver *driver)
{
    if (driver == NULL)
        return;
    for (size_t step = 0; step < G_N_ELEMENTS(driver->sent); step++)
        g_array_unref(driver->sent[step]);
    g_free(driver);
}

static bool
same_messages(const GArray *these, const GArray *those)
{
    for (guint i = 0; i < these->len && these->len == those->len; i++) {
        const SegMessage *a = &g_array_index(these, SegMessage, i);
        const SegMessage *b = &g_array_index(those, SegMessage, i);
        if (a->bits != b->bits || memcmp(a->bytes, b->bytes, (a->bits + 7U) / 8) != 0)
            return false;
    }
    return these->len == those->len;
}

/* Returns whether the step's frames differ from the last time. */
static bool
prepare(SegDriver *driver, SegStep step)
{
    g_autoptr(GArray) before = driver->sent[step];

    driver->sent[step] = g_array_new(FALSE, TRUE, sizeof(SegMessage));
    seg_chip_encode(driver->chip, step, &driver->wish, driver->sent[step]);
    return !same_messages(before, driver->sent[step]);
}

static bool
send_message(SegDriver *driver, const SegMessage *message, GError **error)
{
    uint8_t idle[UINT8_MAX];
    const SegTransfer transfer = {.bytes = message->bytes,
                                  .bits = message->bits,
                                  .reply = idle,
                                  .reply_bytes = message->read_bytes};

    memset(idle, seg_idle_reply(driver->chip), message->read_bytes);
    return seg_target_send(driver->target, &transfer, error);
}

static bool
scan(void *user, GError **error)
{
    SegDriver *driver = user;
    const GArray *words = driver->sent[SEG_STEP_RAM];
    const int64_t slot_ns = MIN(SLOT_MAX_NS, SCAN_MAX_NS / words->len);

    for (guint i = 0; i < words->len; i++) {
        const int64_t end_ns = seg_target_elapsed_ns(driver->target) + slot_ns;

        if (!send_message(driver, &g_array_index(words, SegMessage, i), error) ||
            !seg_target_wait(driver->target, end_ns - seg_target_elapsed_ns(driver->target), error))
            return false;
    }
    return true;
}

bool
seg_driver_hold(SegDriver *driver, int64_t ns, GError **error)
{
    SegTarget *target = driver->target;

    if (!seg_shift_is_scanned(driver->chip) || driver->sent[SEG_STEP_RAM]->len == 0 || ns <= 0)
        return seg_target_wait(target, ns, error);
    return seg_target_repeat(target, SEG_FOR_EVER,
                             ns == INT64_MAX ? ns : seg_target_now_ns(target) + ns, scan, driver,
                             error);
}

static bool
send_step(SegDriver *driver, SegStep step, uint64_t *keys, GError **error)
{
    for (guint i = 0; i < driver->sent[step]->len; i++) {
        if (!send_message(driver, &g_array_index(driver->sent[step], SegMessage, i), error))
            return false;

        const GByteArray *reply = seg_target_reply(driver->target);
        if (keys != NULL && reply->len > 0)
            *keys = seg_chip_keys(driver->chip, reply->data, reply->len);
    }
    return true;
}

bool
seg_driver_show(SegDriver *driver, const SegWish *wish, GError **error)
{
    /* A lone STOP ends whatever power-up made an I²C chip think it was in the middle of. */
    static const SegTransfer lone_stop = {.continued = true};
    const bool first = driver->sent[SEG_STEP_RAM]->len == 0;

    if (first && seg_bus_is_i2c(driver->chip) &&
        !seg_target_send(driver->target, &lone_stop, error))
        return false;
    driver->wish = *wish;

    /* A change of mode switches the display off, so a new set-up needs the control step again. */
    const bool set_up = prepare(driver, SEG_STEP_SETUP);
    const bool control = prepare(driver, SEG_STEP_CONTROL) || set_up;

    prepare(driver, SEG_STEP_RAM);
    if (seg_shift_is_scanned(driver->chip))
        return seg_target_repeat(driver->target, FIRST_SCANS, INT64_MAX, scan, driver, error);
    return (!set_up || send_step(driver, SEG_STEP_SETUP, NULL, error)) &&
           send_step(driver, SEG_STEP_RAM, NULL, error) &&
           (!control || send_step(driver, SEG_STEP_CONTROL, NULL, error));
}

bool
seg_driver_read_keys(SegDriver *driver, uint64_t *keys, GError **error)
{
    prepare(driver, SEG_STEP_READ_KEYS);
    return send_step(driver, SEG_STEP_READ_KEYS, keys, error);
}

bool
seg_driver_check(const SegChip *chip, uint32_t units, uint32_t address, GError **error)
{
    const uint32_t last = chip->address + MAX(chip->address_count, 1U) - 1;

    if (chip == &seg_any_shift_chip)
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "a shift-register display is driven through its board, which holds the word "
                    "format. Make one from a capture with \"segscope map --save\", and name it");
    else if (chip->ram_cells == 0)
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "\"%s\" is bare framing, with no display to show anything on. Name a chip "
                    "(segscope chips lists them)",
                    chip->id);
    else if (units > 1 && !chip->chains)
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "the %s cannot be daisy-chained. Leave the chain out", chip->name);
    else if (address != 0 && chip->address == 0)
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "the %s has no I²C address to choose. Leave the address out", chip->name);
    else if (address != 0 && (address < chip->address || address > last))
        g_set_error(error, SEG_ERROR, SEG_ERROR_USAGE,
                    "the %s cannot have the address 0x%02x. Choose from 0x%02x to 0x%02x",
                    chip->name, address, chip->address, last);
    else
        return true;
    return false;
}
