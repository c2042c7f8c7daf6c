#include "ui/sigrok/notes.h"

typedef struct {
    SegTicks start;
    SegTicks rise;
    SegTicks end; /* a guess until the next slot starts */
    bool level;
} SegSlot;

static void
add_text(GString *notes, const char *text)
{
    g_autofree char *printable = seg_printable(text);

    g_string_append_c(notes, '\t');
    g_string_append(notes, printable);
}

void
seg_note(GString *notes, SegTicks start, SegTicks end, SegClass kind, const char *text,
         const char *brief)
{
    g_string_append_printf(notes, "%" G_GINT64_FORMAT "\t%" G_GINT64_FORMAT "\t%d", start,
                           MAX(start, end), (int)kind);
    add_text(notes, text);
    if (brief != NULL)
        add_text(notes, brief);
    g_string_append_c(notes, '\n');
}

void
seg_slots_init(SegSlots *slots)
{
    *slots = (SegSlots){.bits = g_array_new(FALSE, FALSE, sizeof(SegSlot)),
                        .ninths = g_array_new(FALSE, FALSE, sizeof(SegSlot))};
}

void
seg_slots_clear(SegSlots *slots)
{
    g_array_unref(slots->bits);
    g_array_unref(slots->ninths);
}

static SegSlot *
slot_at(const GArray *slots, uint32_t index)
{
    return &g_array_index(slots, SegSlot, index);
}

static void
end_last_slot(const GArray *slots, SegTicks time)
{
    if (slots->len > 0)
        slot_at(slots, slots->len - 1)->end = MIN(slot_at(slots, slots->len - 1)->end, time);
}

void
seg_slots_add(SegSlots *slots, const SegMark *mark)
{
    const bool clock = mark->kind == SEG_MARK_BIT || mark->kind == SEG_MARK_ACK;
    const SegSlot slot = {mark->slot_start, mark->time, INT64_MAX, mark->level};

    end_last_slot(slots->bits, clock ? mark->slot_start : mark->time);
    end_last_slot(slots->ninths, clock ? mark->slot_start : mark->time);
    if (clock)
        g_array_append_val(mark->kind == SEG_MARK_BIT ? slots->bits : slots->ninths, slot);
}

/* A slot that nothing has followed yet is taken to be high for as long as it was low. */
static SegTicks
slot_end(const SegSlot *slot, const SegFrame *frame)
{
    if (slot->end != INT64_MAX)
        return slot->end;
    return MAX(slot->rise, MIN(2 * slot->rise - slot->start, frame->end));
}

/* Leaves out the clock that only prepares a STOP. */
static uint32_t
bit_count(const SegSlots *slots, const SegFrame *frame)
{
    return MIN(slots->bits->len, frame->count * 8 + frame->spare_bits);
}

static void
note_span(const SegSlots *slots, const SegFrame *frame, uint32_t first, uint32_t count,
          SegClass kind, const char *text, const char *brief, GString *notes)
{
    const uint32_t end = MIN(first + count, bit_count(slots, frame));

    if (first < end)
        seg_note(notes, slot_at(slots->bits, first)->start,
                 slot_end(slot_at(slots->bits, end - 1), frame), kind, text, brief);
}

void
seg_slots_note_bytes(SegSlots *slots, const SegBus *bus, const SegFrame *frame, GString *notes)
{
    for (; slots->bits_noted < bit_count(slots, frame); slots->bits_noted++)
        note_span(slots, frame, slots->bits_noted, 1, SEG_CLASS_BIT,
                  slot_at(slots->bits, slots->bits_noted)->level ? "1" : "0", NULL, notes);

    for (; slots->bytes_noted < frame->count; slots->bytes_noted++) {
        const SegByte *byte = &frame->bytes[slots->bytes_noted];
        g_autofree char *hex = g_strdup_printf("%02X", byte->value);
        g_autofree char *text = g_strconcat(byte->from_chip ? "Read: " : "Write: ", hex, NULL);
        note_span(slots, frame, slots->bytes_noted * 8, 8,
                  byte->from_chip ? SEG_CLASS_READ : SEG_CLASS_WRITE, text, hex, notes);
    }

    for (; slots->ninths_noted < slots->ninths->len; slots->ninths_noted++) {
        const SegSlot *slot = slot_at(slots->ninths, slots->ninths_noted);
        const SegTicks end = slot_end(slot, frame);
        if (!slot->level)
            seg_note(notes, slot->start, end, SEG_CLASS_ACK, "ACK", "A");
        else if (bus->ninth == SEG_NINTH_HIGH)
            seg_note(notes, slot->start, end, SEG_CLASS_ACK, "Ninth clock", "9");
        else
            seg_note(notes, slot->start, end, SEG_CLASS_NACK, "NACK", "N");
    }
}

void
seg_slots_note_fields(const SegSlots *slots, const SegFrame *frame, const GArray *fields,
                      GString *notes)
{
    for (uint32_t i = 0; i < fields->len; i++) {
        const SegField *field = &g_array_index(fields, SegField, i);
        note_span(slots, frame, field->first_bit, field->bit_count, SEG_CLASS_FIELD, field->text,
                  NULL, notes);
    }
}

void
seg_slots_end_frame(SegSlots *slots, const SegFrame *frame)
{
    /* A split frame is delivered only once the next piece has its first byte. */
    g_array_remove_range(slots->bits, 0,
                         frame->ending == SEG_END_SPLIT ? bit_count(slots, frame)
                                                        : slots->bits->len);
    g_array_set_size(slots->ninths, 0);
    slots->bits_noted = slots->bytes_noted = slots->ninths_noted = 0;
}
