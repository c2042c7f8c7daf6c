#include "decoders/rules.h"

#include <string.h>

#include "decoders/units.h"

#define NOTE SEG_SEVERITY_NOTE
#define WARNING SEG_SEVERITY_WARNING
#define ERROR SEG_SEVERITY_ERROR

static const SegRuleInfo rules[SEG_RULE_COUNT] = {
    [SEG_RULE_CLK_HIGH] = {"timing.clk-high", ERROR,
                           "The clock is high for less than the datasheet's minimum.",
                           "Add a delay after raising the clock. If the driver has one, the edge "
                           "may be rising slowly: "
                           "use a stronger pull-up.",
                           "A driver written for an 8 MHz controller is moved to a 160 MHz one."},
    [SEG_RULE_CLK_LOW] =
        {"timing.clk-low", ERROR, "The clock is low for less than the datasheet's minimum.",
         "Add a delay between lowering the clock and raising it again.",
         "The bit loop lowers the clock, sets the data and raises the clock with no delay."},
    [SEG_RULE_CLK_PERIOD] =
        {"timing.clk-period", ERROR,
         "The clock runs faster than the chip allows. Some chips allow less while they send keys.",
         "Lower the bus speed, or lengthen the delays in the bit loop.",
         "A BL55088, which allows 417 kHz, on an I²C bus set to 1 MHz."},
    [SEG_RULE_SETUP] = {"timing.setup", ERROR,
                        "The data line settles too late before the rising clock edge.",
                        "Set the data line first, wait, and then raise the clock.",
                        "Data and clock are set by one write to the port."},
    [SEG_RULE_HOLD] =
        {"timing.hold", ERROR,
         "The data line moves too soon after the clock edge that it must outlast.",
         "Wait after the clock edge before setting the next bit. The BL55088's 100 ns after the "
         "falling edge is stricter than plain I²C; --ignore timing.hold silences it.",
         "An SPI port set to change its output on the rising edge."},
    [SEG_RULE_START_SETUP] =
        {"timing.start-setup", ERROR, "START comes too soon after the clock rose.",
         "Wait between raising the clock and pulling the data line low.",
         "A start routine that sets both lines high and at once pulls the data line low."},
    [SEG_RULE_START_HOLD] = {"timing.start-hold", ERROR, "The clock falls too soon after START.",
                             "Wait between pulling the data line low and lowering the clock.",
                             "A start routine with no delay between its two pin writes."},
    [SEG_RULE_STOP_SETUP] = {"timing.stop-setup", ERROR,
                             "STOP comes too soon after the clock rose.",
                             "Wait between raising the clock and releasing the data line.",
                             "A stop routine with no delay between its two pin writes."},
    [SEG_RULE_STOP_HOLD] = {"timing.stop-hold", ERROR, "The clock falls too soon after STOP.",
                            "Leave both lines high for a moment after STOP.",
                            "A stop routine that ends by lowering the clock."},
    [SEG_RULE_BUS_FREE] = {"timing.bus-free", ERROR, "START follows the previous STOP too soon.",
                           "Wait between two frames.", "Frames sent back to back from a loop."},
    [SEG_RULE_STB_HIGH] = {"timing.stb-high", ERROR,
                           "The strobe is high for too short a time between two frames.",
                           "Wait after raising the strobe.",
                           "One function raises the strobe and the next lowers it at once."},
    [SEG_RULE_STB_TO_CLK] = {"timing.stb-to-clk", ERROR,
                             "The clock moves too soon after the strobe did.",
                             "Wait between moving the strobe and the first clock edge.",
                             "Strobe and clock are lowered by one write to the port."},
    [SEG_RULE_CLK_TO_STB] =
        {"timing.clk-to-stb", ERROR, "The strobe rises too soon after the last rising clock edge.",
         "Wait after the last bit before raising the strobe.",
         "The strobe is raised as soon as the SPI port reports that it is done."},
    [SEG_RULE_READ_WAIT] =
        {"timing.read-wait", ERROR,
         "The first bit of key data is clocked before the chip has had time to fetch it.",
         "Wait 2 µs after the read command's last rising clock edge, with the clock high.",
         "42 and the key bytes go out as one unbroken SPI transfer."},
    [SEG_RULE_RISE] = {"timing.rise", ERROR,
                       "An analog channel rises more slowly than the datasheet allows.",
                       "Use stronger pull-ups, shorter wires or smaller filter capacitors.",
                       "10 kΩ pull-ups on 100 pF take 850 ns where 300 ns are allowed."},
    [SEG_RULE_FALL] = {"timing.fall", ERROR,
                       "An analog channel falls more slowly than the datasheet allows.",
                       "Use smaller series resistors or filter capacitors.",
                       "A 1 kΩ, 1 nF filter in the clock line."},
    [SEG_RULE_UNRESOLVED] =
        {"timing.unresolved", NOTE,
         "A time lies within one sample period of its limit, so the capture cannot tell.",
         "Capture again at the rate that the message names. For a simulator's file, add "
         "--exact-times.",
         "A 125 ns pulse, sampled every 42 ns, against a limit of 100 ns."},
    [SEG_RULE_NO_RATE] = {"timing.no-rate", NOTE,
                          "The file states no sample rate, so no time was judged.",
                          "For a file of samples, give the rate with --samplerate.",
                          "A CSV with a row for each sample and no time column."},
    [SEG_RULE_SAME_SAMPLE] =
        {"timing.same-sample", NOTE,
         "The data line moves in the same sample as the falling clock edge. The BDP650A datasheet "
         "forbids moving it on that edge, but gives no time.",
         "If the display is unreliable, wait a moment after lowering the clock.",
         "Clock and data are set by one write to the port."},
    [SEG_RULE_QUICK_CONDITION] =
        {"timing.quick-condition", NOTE,
         "START or STOP follows a rising clock edge by less than the data hold time. The datasheet "
         "sets no limit for it.",
         "If the last byte of a frame gets lost, wait before START and STOP.",
         "An SDI1640 stop routine with no delay between its two pin writes."},

    [SEG_RULE_NO_ACK] =
        {"protocol.no-ack", ERROR,
         "A byte that the chip should acknowledge was not. It is applied all the same, for those "
         "who probe a controller with the display unplugged.",
         "Check the chip's supply and ground, both bus wires and their order, the pull-ups and, on "
         "I²C, the address.",
         "The display's connector is loose.", .misfit = 0.1, .price = 3},
    [SEG_RULE_ACK_FIGHT] =
        {"protocol.ack-fight", WARNING,
         "The data line is high at the ninth rising clock edge and falls while the clock is still "
         "high. It is read as a late acknowledgement, not as a START.",
         "Release the data line before the ninth clock rises, and do not drive it again until that "
         "clock has fallen.",
         "The driver makes the pin an input only after raising the clock."},
    [SEG_RULE_UNEXPECTED_ACK] =
        {"protocol.unexpected-ack", NOTE, "The ninth bit is low on a chip that never acknowledges.",
         "Nothing, if the controller drives it. Otherwise check which chip is fitted.",
         "A BL1616 driver that leaves the last data bit on the line.", .misfit = 0.7},
    [SEG_RULE_MISSING_ACK_CLOCK] = {"protocol.missing-ack-clock", WARNING,
                                    "A byte has no ninth clock. It is applied all the same.",
                                    "Give a ninth clock after every byte, the last one included.",
                                    "A driver that sends STOP straight after the eighth bit.",
                                    .misfit = 0.2},
    [SEG_RULE_PARTIAL_BYTE] = {"protocol.partial-byte", WARNING,
                               "A frame ends in the middle of a byte, which the chip drops.",
                               "Look at the waveform there for a lost or extra clock, or an "
                               "interrupt that uses the pins.",
                               "C0 06, five more bits, and STOP.", .misfit = 0.4},
    [SEG_RULE_EXTRA_CLOCK] =
        {"protocol.extra-clock", NOTE,
         "A strobed frame has one rising clock edge more than its bytes need.",
         "Nothing, if the driver raises the clock before the strobe. In a single frame, suspect "
         "noise on the clock.",
         "A bit loop that ends with the clock low, which is then raised to idle."},
    [SEG_RULE_DATA_WHILE_HIGH] =
        {"protocol.data-while-high", WARNING,
         "The data line moves in mid-byte while the clock is high, which the chip takes for START "
         "or STOP.",
         "Change the data line only while the clock is low.",
         "A bit loop that sets the data before it lowers the clock."},
    [SEG_RULE_UNKNOWN_COMMAND] =
        {"protocol.unknown-command", WARNING,
         "The datasheet defines no such command, so the chip drops it.",
         "Check that the driver is meant for this chip, and its bit order.",
         "A control byte sent to 4A rather than 48 on a BDP650A.", .misfit = 1},
    [SEG_RULE_UNDOCUMENTED] =
        {"protocol.undocumented", NOTE,
         "The command belongs to a relative; this chip's datasheet does not list it.",
         "Do not rely on the answer.", "A TM1650 key read, 4F, on a BDP650A.", .misfit = 0.1},
    [SEG_RULE_RESERVED_BITS] =
        {"protocol.reserved-bits", WARNING,
         "A command sets bits that must be 0 on this chip and that mean something on a relative.",
         "Check that the driver is meant for this chip.",
         "A CH453 brightness in the control byte of a BL1616.", .misfit = 0.4},
    [SEG_RULE_IGNORED_BITS] = {"protocol.ignored-bits", NOTE,
                               "A command sets bits that the chip ignores.",
                               "Nothing, unless the driver expects them to have an effect.",
                               "Data command 60 on a TM1628, which has no second RAM map.",
                               .misfit = 0.6},
    [SEG_RULE_EXTRA_BYTES] = {"protocol.extra-bytes", WARNING,
                              "Bytes follow a command that takes no more, so the chip drops them.",
                              "End the frame after the command. Display data goes in a frame that "
                              "starts with its address.",
                              "40 06 5B in one frame, rather than 40 and then C0 06 5B.",
                              .misfit = 0.7},
    [SEG_RULE_PAST_RAM] =
        {"protocol.past-ram", WARNING,
         "Data is sent past the end of RAM. The chip drops it, or wraps round and overwrites the "
         "first cells.",
         "Check the start address and the number of bytes against the chip's RAM.",
         "A TM1638 driver writes 16 bytes to a BCT72328, which has 14.", .misfit = 0.4},
    [SEG_RULE_WRITE_IN_READ_MODE] =
        {"protocol.write-in-read-mode", WARNING,
         "Display data is sent while the last data command was a read. Those cells become unknown.",
         "Send the data command for writing again after every key read.",
         "42 and the key bytes, then C0 and data with no 40 in between.", .misfit = 0.1},
    [SEG_RULE_OVER_READ] =
        {"protocol.over-read", WARNING, "A key read clocks more bytes than the chip has.",
         "Read only the chip's own key bytes, and check that the driver knows their layout.",
         "A TM1628 driver reads five bytes from a BCT72328, which has three.", .misfit = 0.3},
    [SEG_RULE_READ_MISMATCH] = {"protocol.read-mismatch", WARNING,
                                "RAM that is read back differs from what was written.",
                                "Check the supply for dips and the bus for noise.",
                                "A BL55088 that was reset by a dip reads back zeros.",
                                .misfit = 0.4},
    [SEG_RULE_FRAME_LENGTH] = {"protocol.frame-length", WARNING,
                               "A frame does not have the number of bits that the chip latches: 8 "
                               "for each byte, 16 for each MAX7219, or one block of a CCB chip.",
                               "Send whole bytes; one word for each MAX7219, with no-ops for those "
                               "that should not change; a CCB block in one piece.",
                               "0A 06 0B latches 06 0B, and so writes a digit.", .misfit = 0.8,
                               .price = 5},
    [SEG_RULE_RUNT] = {"protocol.runt-frame", NOTE, "A frame holds no whole byte.",
                       "Nothing, if it comes at start-up or as a habit of the driver.",
                       "The pins go low for a moment as they become outputs."},
    [SEG_RULE_PROBE] = {"protocol.probe", NOTE,
                        "A frame holds an address and nothing else, so it changes nothing.",
                        "Nothing.", "A library checks that the chip answers before it starts."},
    [SEG_RULE_NO_STOP] = {"protocol.no-stop", NOTE,
                          "A frame ends at the next START, with no STOP of its own.",
                          "For a proper STOP, pull the data line low before raising the clock.",
                          "A stop routine that works only when the last bit was 0."},
    [SEG_RULE_OTHER_DEVICE] =
        {"protocol.other-device", NOTE,
         "Frames for another device share the bus. Their timing is not judged.", "Nothing.",
         "A real-time clock on the same I²C bus."},
    [SEG_RULE_CLOCK_PHASE] = {"protocol.clock-phase", WARNING,
                              "Data is set on the clock edge on which the chip takes it.",
                              "Use an SPI mode that sets data on the falling edge and holds it "
                              "over the rising one: mode 0 or 3.",
                              "An SPI port in mode 1 drives a MAX7219.", .price = 3},
    [SEG_RULE_STROBE_PER_BYTE] =
        {"protocol.strobe-per-byte", WARNING,
         "The select line is released between the bytes of what should be one frame.",
         "Drive the select line as an ordinary pin, and hold it for the whole frame.",
         "An SPI port with hardware select pulses it after every byte.", .price = 6},
    [SEG_RULE_ADDRESS_CLASH] =
        {"protocol.address-clash", WARNING,
         "Traffic for another device changes this chip's RAM or settings.",
         "Give the display a bus of its own, or move the other device to another address.",
         "A sensor at 0x36 is a write to the third digit of a BDP650A."},
    [SEG_RULE_KEY_BITS] =
        {"protocol.key-bits", WARNING,
         "Bits of a key read that the datasheet fixes have the wrong value, so the bytes may not "
         "come from the chip.",
         "Check the read line and its pull-up, and that the controller lets go of it while it "
         "reads.",
         "The DO pin of a BCT72328 is not connected, so every key byte reads FF."},

    [SEG_RULE_NEVER_ON] =
        {"state.display-never-on", WARNING,
         "RAM is written, but the start-up never switches the display on or never starts the "
         "oscillator, or every refresh sends \"off\". It is a note where the capture lacks the "
         "start-up.",
         "Send the display-on command after loading RAM. If the firmware does so at start-up, "
         "capture from power-on.",
         "A driver that writes digits and never sends 48 01."},
    [SEG_RULE_DISPLAY_OFF] =
        {"state.display-off", NOTE,
         "The display was on, or may have been, and is dark at the end: off, asleep, reset, or "
         "after a mode change.",
         "Find the code that sends that command, or send display-on again after it.",
         "A BCT72328 gets a new mode after its display-on."},
    [SEG_RULE_ON_BEFORE_RAM] = {"state.on-before-ram", NOTE,
                                "RAM that was never written is on show. It is a warning with "
                                "--from-power-on, where the datasheet fixes the order.",
                                "Clear or load all of RAM before display-on.",
                                "Random segments flash at start-up, or stay lit on a spare digit."},
    [SEG_RULE_TEST_MODE] =
        {"state.test-mode", WARNING,
         "The chip is put into factory test mode, or is left lighting every segment.",
         "Clear the test or all-on bit.", "Data command 48 rather than 40.", .misfit = 0.6},
    [SEG_RULE_MAP_ALTERNATES] =
        {"state.map-alternates", WARNING,
         "Bit 5 of the BCT72328's data command changes while data is on show, which transposes it.",
         "Use the same bit 5 in every data command: 60, 64 and 62, or 40, 44 and 42.",
         "Writes with 60 and key reads with 42."},
    [SEG_RULE_KEYS_STOPPED] = {"state.keys-stopped", NOTE,
                               "Keys are read while key scan is stopped.",
                               "Send display-on after power-on and after each mode change.",
                               "A BCT72328 is polled before its first display-on."},
    [SEG_RULE_LOW_CONTRAST_MARGIN] =
        {"state.contrast-margin", NOTE,
         "A BL55088 contrast step puts V0 under 2.5 V, or within 0.6 V of VLCD, where the "
         "datasheet calls the output unstable. A measured supply is taken for VLCD.",
         "Use step 0, or a step that suits VLCD: 5 to 15 at 5 V, and only 8 to 10 at 3.3 V.",
         "EVRSET 42."},
    [SEG_RULE_ASSUMED] =
        {"state.assumed", NOTE,
         "Decoding needs a setting that the capture does not show, so its power-on value is "
         "assumed.",
         "Capture from power-on to be sure.",
         "A burst of data with no data command before it is taken to auto-increment."},
    [SEG_RULE_DURING_RESET] =
        {"state.during-reset", WARNING,
         "Frames arrive while the chip may still be in its power-on reset, and may be lost.",
         "Wait out the reset time before the first frame, or repeat the start-up sequence.",
         "A BDP650A is set up 5 ms after power-on, where it may need 60 ms."},
    [SEG_RULE_POWER_LOST] =
        {"state.power-lost", WARNING,
         "The supply dropped, or the chip stopped answering as if it had, so its RAM and settings "
         "may be lost.",
         "Check the supply and its decoupling, and repeat the start-up sequence now and then.",
         "A relay switches and the supply dips."},
    [SEG_RULE_UNPOWERED] =
        {"state.unpowered", WARNING,
         "Frames are sent while the supply is off, or below the chip's reset level.",
         "Switch the supply on first, and keep the bus low until then.",
         "The controller starts before the display's supply does."},
    [SEG_RULE_FROZEN] =
        {"state.frozen", NOTE, "A steady refresh stops for good, long before the capture does.",
         "Find what the firmware does at that time. Give every wait on the bus a timeout.",
         "The driver waits for ever for an acknowledgement."},
    [SEG_RULE_RESTARTS] = {"state.restarts", WARNING,
                           "The start-up comes again and again, and visibly wipes the display.",
                           "Check the controller's watchdog, reset line and supply, and that the "
                           "set-up is not in the main loop.",
                           "A watchdog that nothing feeds resets the controller twice a second."},

    [SEG_RULE_FLICKER] =
        {"data.flicker", WARNING,
         "Segments are lit and wiped again in every refresh, long enough to see or to dim them.",
         "Build the whole picture in memory and write it once, with no clear before it.",
         "The main loop clears the display and then prints the number."},
    [SEG_RULE_NOT_SEGMENTS] =
        {"data.not-segments", NOTE,
         "RAM holds ASCII codes or plain numbers where the chip needs segment patterns.",
         "Look each character up in a segment font before sending it.",
         "The driver sends 31 32 33 34 to show 1234."},
    [SEG_RULE_DATA_INVERTED] = {"data.inverted", NOTE,
                                "RAM reads as digits only when every bit is inverted.",
                                "Use a font in which a set bit lights its segment.",
                                "A font for a common-anode display is sent to a TM1637."},
    [SEG_RULE_BLANK] = {"data.blank", NOTE,
                        "The display is on, but nothing except blanks is ever written.",
                        "Check the value that the firmware prints, and that the buffer is filled "
                        "before it is sent.",
                        "Leading zeros are suppressed, and the value is 0."},
    [SEG_RULE_UNEVEN_SCAN] =
        {"data.uneven-scan", WARNING,
         "Some digits of a multiplexed display are selected for much longer than others, and look "
         "brighter.",
         "Step to the next digit from a timer, so that each gets the same time.",
         "The last digit stays selected through the rest of the main loop."},

    [SEG_RULE_SLOW_RISE] = {"signal.slow-rise", WARNING,
                            "The clock is slow enough, yet its highs are much shorter than its "
                            "lows or go missing, and "
                            "the chip does not follow; or an analog channel shows a ramp.",
                            "Use stronger pull-ups (2.2 kΩ to 4.7 kΩ), remove the filter "
                            "capacitors from the bus lines, "
                            "or slow the clock down.",
                            "A TM1637 module with 10 nF capacitors on clock and data."},
    [SEG_RULE_GLITCH] =
        {"signal.glitch", WARNING, "A pulse far shorter than its neighbours falls inside a frame.",
         "Shorten the wires, run a ground beside them, and rewrite settings and RAM now and then. "
         "If only the analyzer sees it, --deglitch removes it.",
         "A 40 ns spike on a 50 kHz clock adds a bit and shifts the rest of the frame."},
    [SEG_RULE_PINS_SWAPPED] =
        {"signal.pins-swapped", WARNING,
         "The traffic makes sense only with clock and data exchanged.",
         "Swap the two wires, or the two pin numbers in the firmware. If it is the probes that are "
         "crossed, swap them in --pins.",
         "The driver's constructor takes the data pin first.", .price = 1},
    [SEG_RULE_STUCK_LINE] =
        {"signal.stuck-line", WARNING, "A bus line never moves, or stops for good, when it should.",
         "Check that pin's number and direction in the firmware, its pull-up, and the wire for a "
         "short or a break.",
         "The strobe's pin was never made an output.", .price = 9},
    [SEG_RULE_INVERTED] = {"signal.inverted", WARNING,
                           "The traffic makes sense only with a line inverted.",
                           "Invert that pin in the firmware, or use a level shifter that does not "
                           "invert. If only the probe sits behind an inverter, give --invert.",
                           "A single transistor shifts the clock from 3.3 V to 5 V.", .price = 5},
    [SEG_RULE_LEVEL] = {"signal.level", ERROR,
                        "An analog line or the supply is outside the datasheet's range.",
                        "Supply the chip within its range, and shift levels where the controller "
                        "runs at a lower voltage.",
                        "A 3.3 V controller drives a 5 V SDI1640, which needs 3.5 V for a high."},

    [SEG_RULE_DAMAGED] =
        {"capture.damaged", ERROR,
         "Part of the file is missing or corrupt. What follows a hole starts unknown.",
         "Save or copy the capture again.", "A download that was cut short."},
    [SEG_RULE_LOST_EDGES] =
        {"capture.lost-edges", ERROR,
         "Edges of the bus were dropped or merged. What follows starts unknown.",
         "Use a logic analyzer, a lower sample rate or a slower bus.",
         "A 400 kHz bus read through GPIO events."},
    [SEG_RULE_CUT_FRAME] =
        {"capture.cut-frame", NOTE,
         "The capture begins or ends inside a frame. A frame with no beginning is not applied.",
         "Nothing, or capture with a longer pre-trigger.",
         "The analyzer was started while the bus was busy."},
    [SEG_RULE_NO_TRAFFIC] =
        {"capture.no-traffic", WARNING, "The capture holds no frame for this chip.",
         "Check --chip and --pins, and that the firmware runs. Many drivers write only at start-up "
         "or on a change, so capture across a reset.",
         "The capture began after the only write."},
    [SEG_RULE_UNDERSAMPLED] =
        {"capture.undersampled", WARNING,
         "The analyzer is too slow to follow the bus, so the faults that it shows prove nothing.",
         "Capture again with several samples in the shortest clock pulse.",
         "A 400 kHz bus is sampled at 500 kHz."},

    [SEG_RULE_BIT_ORDER] = {"protocol.bit-order", WARNING,
                            "The bytes make sense only with their bits reversed. Named by \"why\".",
                            "Send the bits in the chip's order.",
                            "An SPI port left at MSB first drives a TM1638.", .price = 5},
    [SEG_RULE_WRONG_CHIP] =
        {"protocol.wrong-chip", WARNING,
         "The driver seems written for a relative whose codes or RAM map differ. Named by \"why\".",
         "Use this chip's own mode codes, data commands and RAM layout.",
         "A uPD16312 driver sends 40, which gives a BCT72328 its transposed map."},
    [SEG_RULE_HIDDEN_SEGMENTS] =
        {"state.hidden-segments", WARNING,
         "RAM holds segments that the chosen mode or scan limit does not drive. Named by \"why\".",
         "Choose the mode or scan limit that covers every digit.",
         "A MAX7219 is never told to scan more than its first digit."},
    [SEG_RULE_BOARD_LAYOUT] =
        {"board.layout", WARNING,
         "The bus is clean, but RAM reads as digits only under another wiring. Named by \"why\".",
         "Pass that board with --board. If the real display is scrambled, the driver and the board "
         "disagree: \"segscope map\" works out the wiring.",
         "A driver for the LED&KEY module on a QYF-TM1638, or the other way round."},
    [SEG_RULE_WRONG_TEXT] =
        {"expect.text", ERROR,
         "The display does not show the text given with --expect or --expect-text, or is dark.",
         "\"segscope show --changes\" lists what it did show.",
         "A firmware change moves the decimal point."},
};

const SegRuleInfo *
seg_rule_info(SegRule rule)
{
    return &rules[rule];
}

bool
seg_rule_find(const char *id, SegRule *rule, GError **error)
{
    const char *ids[SEG_RULE_COUNT + 1] = {NULL};

    for (size_t i = 0; i < SEG_RULE_COUNT; i++) {
        if (strcmp(rules[i].id, id) == 0) {
            *rule = (SegRule)i;
            return true;
        }
        ids[i] = rules[i].id;
    }
    seg_set_unknown_error(error, "rule", id, ids, "\"segscope rules\" lists them all");
    return false;
}

static const char *const severities[] = {"note", "warning", "error", NULL};

const char *
seg_severity_name(SegSeverity severity)
{
    return severities[severity];
}

bool
seg_severity_find(const char *name, SegSeverity *severity, GError **error)
{
    for (size_t i = 0; severities[i] != NULL; i++) {
        if (g_ascii_strcasecmp(severities[i], name) == 0) {
            *severity = (SegSeverity)i;
            return true;
        }
    }
    seg_set_unknown_error(error, "severity", name, severities, "Give error, warning or note");
    return false;
}
