#include "src/search/words.h"

#include "decoders/decoder.h"

const char *
seg_line_word(SegRole role)
{
    return role == SEG_ROLE_CLK ? "clock" : role == SEG_ROLE_DIO ? "data line" : "strobe";
}

static const char *
difference(const SegChip *a, const SegChip *b)
{
    if (a->key_bytes != b->key_bytes)
        return "a key read";
    if (a->ram_cells != b->ram_cells)
        return "a write to all of RAM";
    if (a->mode_count != b->mode_count)
        return "the start-up commands";
    if (a->brightness_levels != b->brightness_levels)
        return "a brightness command";
    return NULL;
}

static void
describe_traffic(GString *reason, const SegCandidate *candidate, const SegFit *fit)
{
    const SegChip *chip = candidate->chip;

    g_string_append_printf(reason, "%u %s", fit->frames, fit->frames == 1 ? "frame" : "frames");
    if (candidate->address != 0)
        g_string_append_printf(reason, " to I²C address %02X", candidate->address);
    g_string_append_printf(reason, ", %s, %s first",
                           seg_line_count(chip) == 3           ? "strobed"
                           : chip->bus.ninth == SEG_NINTH_NONE ? "8 clocks a byte"
                           : fit->acks_high == 0               ? "acknowledged"
                           : fit->acks_low == 0                ? "never acknowledged"
                                                               : "partly acknowledged",
                           chip->bus.lsb_first ? "LSB" : "MSB");
    if (fit->writes + fit->settings + fit->key_reads > 0)
        g_string_append_printf(reason, ", with its%s%s%s", fit->writes > 0 ? " RAM writes," : "",
                               fit->settings != 0 ? " settings commands," : "",
                               fit->key_reads > 0 ? " key reads," : "");
    if (g_str_has_suffix(reason->str, ","))
        g_string_truncate(reason, reason->len - 1);
    g_string_append_c(reason, '.');
    if (fit->settings == 0 && chip->ram_cells > 0 && !fit->abandoned)
        g_string_append(reason, " With no settings command, it could be a cousin; a capture of "
                                "the start-up would tell.");
}

static void
describe_twins(GString *reason, const SegChip *chip, const GPtrArray *twins)
{
    const char *test = NULL;
    uint32_t named = 0;

    for (uint32_t i = 0; i < twins->len; i++) {
        const SegChip *twin = twins->pdata[i];
        if (twin == chip)
            continue;
        g_string_append_printf(reason, "%s%s", named++ == 0 ? " Fits equally well: " : ", ",
                               twin->name);
        test = test != NULL ? test : difference(chip, twin);
    }
    if (test != NULL)
        g_string_append_printf(reason, ". The marking on the chip, or %s, would tell.", test);
    else
        g_string_append(reason, ". Only the marking on the chip tells them apart.");
}

char *
seg_fit_reason(const SegCandidate *candidate, const SegFit *fit, const GPtrArray *twins)
{
    GString *reason = g_string_new(NULL);

    describe_traffic(reason, candidate, fit);
    for (uint32_t i = 0; i < candidate->defect_count; i++)
        g_string_append_printf(reason,
                               " The bus has a defect, %s, which \"segscope why\" explains.",
                               seg_rule_info(candidate->defects[i].rule)->id);
    if (fit->worst_misfit > 0) {
        const SegDecoderConfig config = {candidate->chip, candidate->pins, candidate->address,
                                         .timebase = {1, 1, SEG_TIMES_UNKNOWN}};
        g_autofree char *message = seg_event_message(&config, &fit->worst);
        g_string_append_printf(reason, " Against it: %s.", message);
    }
    if (twins != NULL && twins->len > 1)
        describe_twins(reason, candidate->chip, twins);
    return g_string_free(reason, FALSE);
}

typedef struct {
    GString *text;
    const SegCandidate *candidate;
    const SegDefect *defect;
    const SegSourceInfo *info;
} Telling;

static const char *
channel_name(const Telling *telling, SegRole role)
{
    return telling->info->channels[telling->candidate->pins.channel[role]].name;
}

/* "the clock (D0) and the data line (D1)" */
static void
tell_lines(const Telling *telling)
{
    for (uint32_t rest = telling->defect->roles; rest != 0; rest &= rest - 1) {
        const SegRole role = (SegRole)__builtin_ctz(rest);
        g_string_append_printf(telling->text, "%sthe %s (%s)",
                               rest == telling->defect->roles ? ""
                               : (rest & (rest - 1)) != 0     ? ", "
                                                              : " and ",
                               seg_line_word(role), channel_name(telling, role));
    }
}

static void
tell_dead(const Telling *telling)
{
    const SegDefect *defect = telling->defect;
    const SegRole role = (SegRole)__builtin_ctz(defect->roles);

    if (defect->meant != 0) {
        g_string_append_printf(
            telling->text, "the %s (%s) never moves during a frame, so something else has that pin",
            seg_line_word(role), channel_name(telling, role));
        return;
    }
    g_string_append_printf(telling->text, "the %s never moves: ", seg_line_word(role));
    if (defect->spare == 0) {
        g_string_append_printf(telling->text, "%s stays %s", channel_name(telling, role),
                               defect->sent != 0 ? "high" : "low");
        return;
    }
    g_string_append_printf(telling->text, "it is on %s", channel_name(telling, role));
    for (uint64_t rest = defect->spare; rest != 0; rest &= rest - 1)
        g_string_append_printf(telling->text, "%s%s", (rest & (rest - 1)) != 0 ? ", " : " or ",
                               telling->info->channels[__builtin_ctzll(rest)].name);
    g_string_append(telling->text, ", which are all still, or else it has no probe");
}

static void
tell_swap(const Telling *telling)
{
    for (uint32_t rest = telling->defect->roles; rest != 0; rest &= rest - 1) {
        const SegRole role = (SegRole)__builtin_ctz(rest);
        g_string_append_printf(telling->text, "%sthe %s is on %s%s",
                               rest == telling->defect->roles ? "" : ", and ", seg_line_word(role),
                               telling->defect->sent != 0 ? "" : "the channel named ",
                               channel_name(telling, role));
    }
    if (telling->defect->sent != 0)
        g_string_append(telling->text, ", the other way round from --pins");
}

static void
tell_wrong_address(const Telling *telling)
{
    const int sent = telling->defect->sent;
    const int meant = telling->defect->meant;
    const SegChip *chip = telling->candidate->chip;

    g_string_append_printf(telling->text,
                           "frames go to I²C address %02X, which nobody acknowledges; the %s's "
                           "address%s is %02X%s",
                           sent >> 1, chip->name, chip->address == 0 ? " for them" : "", meant >> 1,
                           sent == ((meant << 1) & 0xFF) ? ": the address was shifted left twice"
                           : sent == meant >> 1          ? ": the address was not shifted left"
                                                         : "");
}

static void
tell_unanswered(const Telling *telling)
{
    const SegChip *chip = telling->candidate->chip;
    const int sent = telling->defect->sent;

    if (telling->defect->meant != 0)
        tell_wrong_address(telling);
    else if (telling->candidate->footing == SEG_FOOTING_SUSPECT)
        g_string_append_printf(telling->text,
                               "frames begin with %02X, which on I²C is address %02X, and nobody "
                               "acknowledges them",
                               sent, sent >> 1);
    else if (chip->bus.ninth == SEG_NINTH_HIGH)
        g_string_append_printf(telling->text,
                               "the controller gives up after each first byte, such as %02X, for "
                               "want of an acknowledgement that a %s never gives",
                               sent, chip->name);
    else
        g_string_append_printf(telling->text,
                               "the %s acknowledges no first byte, such as %02X, and the "
                               "controller gives up there",
                               chip->name, sent);
}

static void
tell_chatter(const Telling *telling)
{
    const double ns = (double)telling->defect->width * seg_tick_ns(&telling->info->timebase);

    g_string_append_printf(telling->text, "%d %s of ", telling->defect->sent,
                           telling->defect->sent == 1 ? "edge" : "edges");
    tell_lines(telling);
    g_string_append_printf(telling->text, " %s, ",
                           telling->defect->sent == 1 ? "chatters" : "chatter");
    if (telling->info->timebase.kind == SEG_TIMES_UNKNOWN)
        g_string_append(telling->text, "which --deglitch removes");
    else
        g_string_append_printf(telling->text,
                               "in pulses of up to %.0f ns, which --deglitch %.0fns removes", ns,
                               2 * MAX(ns, 1));
}

static void
tell_undersampled(const Telling *telling)
{
    const double period = telling->info->timebase.period_ns;

    g_string_append_printf(telling->text, "the clock (%s) has pulses of a single sample",
                           channel_name(telling, SEG_ROLE_CLK));
    if (telling->info->timebase.kind != SEG_TIMES_UNKNOWN && period > 0)
        g_string_append_printf(telling->text, " at %s", seg_label_rate(1e9 / period).text);
    g_string_append(telling->text, ", and frames come out broken, so some pulses are missed");
}

static void
tell_framing(const Telling *telling)
{
    const SegDefect *defect = telling->defect;
    const SegChip *chip = telling->candidate->chip;
    const bool lsb = chip->bus.lsb_first;

    if (defect->rule == SEG_RULE_BIT_ORDER)
        g_string_append_printf(telling->text,
                               "the driver sends %s first, and the %s takes %s first, so it reads "
                               "%02X where %02X is meant",
                               lsb ? "MSB" : "LSB", chip->name, lsb ? "LSB" : "MSB",
                               seg_reverse_bits((uint8_t)defect->meant), defect->meant);
    else if (defect->rule == SEG_RULE_FRAME_LENGTH)
        g_string_append_printf(telling->text,
                               "the driver sends %d bits for each byte, and the %s takes 8",
                               defect->sent, chip->name);
    else if (defect->rule == SEG_RULE_STROBE_PER_BYTE)
        g_string_append_printf(telling->text,
                               "the strobe (%s) is released after every byte, so the %s never gets "
                               "a command and its data together",
                               channel_name(telling, SEG_ROLE_STB), chip->name);
    else
        g_string_append_printf(telling->text,
                               "the data moves on the clock's rising edge, which is when the %s "
                               "takes it",
                               chip->name);
}

char *
seg_defect_message(const SegCandidate *candidate, const SegDefect *defect,
                   const SegSourceInfo *info)
{
    const Telling telling = {g_string_new(NULL), candidate, defect, info};

    switch (defect->rule) {
    case SEG_RULE_INVERTED:
        g_string_append(telling.text, "the traffic makes sense only with ");
        tell_lines(&telling);
        g_string_append(telling.text, " inverted");
        break;
    case SEG_RULE_STUCK_LINE:
        tell_dead(&telling);
        break;
    case SEG_RULE_PINS_SWAPPED:
        tell_swap(&telling);
        break;
    case SEG_RULE_NO_ACK:
        tell_unanswered(&telling);
        break;
    case SEG_RULE_GLITCH:
        tell_chatter(&telling);
        break;
    case SEG_RULE_UNDERSAMPLED:
        tell_undersampled(&telling);
        break;
    case SEG_RULE_DATA_WHILE_HIGH:
        g_string_append_printf(telling.text, "the data (%s) moves while the clock (%s) is high",
                               channel_name(&telling, SEG_ROLE_DIO),
                               channel_name(&telling, SEG_ROLE_CLK));
        break;
    case SEG_RULE_SLOW_RISE:
        g_string_append_printf(telling.text,
                               "the clock (%s) is high only briefly, and some highs are missing",
                               channel_name(&telling, SEG_ROLE_CLK));
        break;
    case SEG_RULE_NO_TRAFFIC:
        g_string_append(telling.text, "no channel moves");
        break;
    default:
        tell_framing(&telling);
    }
    return g_string_free(telling.text, FALSE);
}

static void
add_label(GString *label, const char *first, const char *second)
{
    g_string_append_printf(label, "%s%s%s", label->len > 0 ? ", " : "", first, second);
}

char *
seg_mends_label(const SegCandidate *candidate)
{
    const SegMends *mends = &candidate->mends;
    GString *label = g_string_new(NULL);

    if (seg_candidate_defect(candidate, SEG_RULE_CLOCK_PHASE) != NULL && mends->inverted != 0)
        add_label(label, "data taken on the falling edge", "");
    else if (candidate->chip->ram_cells == 0 && mends->inverted != 0)
        add_label(label, "select active high", "");
    for (uint32_t role = 0, plain = label->len == 0; role <= SEG_ROLE_STB && plain; role++) {
        if (mends->inverted & seg_pin_mask(&candidate->pins, (SegRole)role))
            add_label(label, seg_role_name((SegRole)role), " inverted");
    }
    if (mends->reversed)
        add_label(label, "bits reversed", "");
    if (mends->pause > 0)
        add_label(label, "the dead strobe replaced", "");
    else if (mends->regroups)
        add_label(label, "bytes joined into frames", "");
    if (mends->bounce > 0)
        add_label(label, "chatter removed", "");
    return g_string_free(label, label->len == 0);
}
