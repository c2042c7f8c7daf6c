#include "src/search/guess.h"

bool
seg_guess_pins(const SegWindow *window, const SegClues *clues, SegPins *pins)
{
    const uint32_t lines = seg_line_count(clues->chip);
    const SegLane *lanes = window->lanes;
    uint32_t active = 0;

    *pins = clues->pins;
    for (uint32_t role = 0; role < lines; role++) {
        if (pins->channel[role] == SEG_NO_CHANNEL &&
            (seg_pins_mask(pins) & seg_pin_mask(&clues->named, (SegRole)role)) == 0)
            pins->channel[role] = clues->named.channel[role];
    }
    for (uint32_t channel = 0; channel < window->channel_count; channel++)
        active += lanes[channel].count > 2;
    for (uint32_t role = 0; role < lines && (active == lines || window->channel_count == lines);
         role++) {
        int busiest = SEG_NO_CHANNEL;
        for (int channel = 0; channel < (int)window->channel_count; channel++) {
            if (!((seg_pins_mask(pins) >> channel) & 1) &&
                (busiest == SEG_NO_CHANNEL || lanes[channel].count > lanes[busiest].count))
                busiest = channel;
        }
        if (pins->channel[role] == SEG_NO_CHANNEL)
            pins->channel[role] = (int8_t)busiest;
    }
    return seg_pins_complete(pins, lines);
}
