#include "ui/cli/cli.h"
#include "ui/cli/decode/guests.h"

static bool
list_frames(SegSession *session, SegListing *listing, bool json, GError **error)
{
    const SegSink sink = seg_listing_sink(listing, seg_session_config(session));

    if (!json)
        seg_print_heading(session);

    g_autoptr(SegDecoder) decoder = seg_session_decode(session, &sink, error);
    seg_listing_end_frames(listing);
    if (decoder != NULL && seg_listing_frame_count(listing) == 0)
        seg_message("there are no frames on these pins. \"segscope info\" shows which channels "
                    "move, and \"segscope why\" what may be wrong");
    return decoder != NULL;
}

static bool
read_for_guests(SegSession *session, const SegGuests *guests, GError **error)
{
    SegBatch batch;
    SegRead result = SEG_READ_BATCH;

    while (result == SEG_READ_BATCH && seg_guests_running(guests))
        result = seg_session_read(session, &batch, error);
    return result != SEG_READ_FAILED;
}

/* sigrok's decoders need no display chip. */
static bool
list_any_frames(SegSession *session, const SegGuests *guests, SegListing *listing, bool json,
                GError **error)
{
    g_autoptr(GError) failure = NULL;

    if (seg_session_identify(session, &failure))
        return list_frames(session, listing, json, error);
    if (!g_error_matches(failure, SEG_ERROR, SEG_ERROR_NO_CHIP)) {
        g_propagate_error(error, g_steal_pointer(&failure));
        return false;
    }
    if (!json)
        seg_print_styled(SEG_STYLE_DIM, "No display chip found: these are sigrok's annotations.\n");
    return read_for_guests(session, guests, error);
}

static bool
list_with_guests(SegSession *session, const char *const *stacks, SegListing *listing, bool json,
                 GError **error)
{
    SegGuests *guests = seg_guests_new(session, stacks, listing);
    const bool read =
        seg_guests_start(guests, error) && list_any_frames(session, guests, listing, json, error);

    seg_guests_finish(guests);
    /* What was decoded before a failure is still worth seeing. */
    return seg_listing_release(listing, INT64_MAX, read ? error : NULL) && read &&
           seg_guests_report(guests, error);
}

static SegExit
run(const SegArgs *args, GError **error)
{
    SegSession *session = seg_cli_open(args, seg_args_operand(args, 0), error);

    if (session == NULL)
        return SEG_EXIT_FAILED;

    const bool json = seg_args_has(args, "json");
    const bool hosting = seg_args_has(args, "pd");
    g_autoptr(SegListing) listing =
        seg_listing_new(json ? &seg_listing_json : &seg_listing_text, hosting);
    const bool done =
        hosting
            ? list_with_guests(session, seg_args_values(args, "pd"), listing, json, error)
            : seg_session_identify(session, error) && list_frames(session, listing, json, error);
    return done ? SEG_EXIT_DONE : SEG_EXIT_FAILED;
}

const SegCommand seg_command_decode = {
    .name = "decode",
    .operands = "SOURCE",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "List the frames, with what each one means",
    .description =
        "Lists each frame with its time and meaning, then its bytes field by field, then the "
        "findings that it raised. Bytes are in hex as the chip reads them, and \"nak\" follows one "
        "that was not acknowledged. Loose bits start with 0b and are in the order they were sent."
        "\n\n"
        "--pd runs sigrok's protocol decoders on the same capture and lists their annotations "
        "between the frames, in time order. It needs no display chip. \"segscope decoders\" lists "
        "the decoders.",
    .examples = "segscope decode capture.sr\n"
                "segscope decode capture.sr --json\n"
                "segscope decode capture.sr --pd uart:rx=D3:baudrate=9600\n"
                "segscope decode capture.sr --pd i2c:scl=D4:sda=D5,ds1307",
    .groups = SEG_OPTIONS_READING | SEG_OPTIONS_RECORD,
    .options =
        (const SegOption[]){
            {"pd", "STACK", "Also run sigrok decoders, written as for sigrok-cli -P; repeatable"},
            {NULL},
        },
    .run = run,
};
