/* Text for the terminal: colour, wrapping, progress, and ASCII where there is no UTF-8. */
#include "ui/cli/output.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define PROGRESS_DELAY_US 400000
#define PROGRESS_STEP_US 100000
#define PROGRESS_WIDTH 39

/* The terminal is one for the whole process, and so is the line that progress occupies. */
static struct {
    bool shown;
    bool has_printed; /* a result */
    int64_t began;
    int64_t next;
} progress;

bool
seg_output_is_utf8(void)
{
    return g_get_charset(NULL);
}

uint32_t
seg_output_width(void)
{
    struct winsize size;

    if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col >= 40)
        return size.ws_col;
    return 80;
}

static bool
wants_colour(void)
{
    static int wanted = -1;

    if (wanted < 0) {
        const char *no_colour = g_getenv("NO_COLOR");
        wanted = isatty(STDOUT_FILENO) && (no_colour == NULL || *no_colour == '\0') &&
                 g_strcmp0(g_getenv("TERM"), "dumb") != 0;
    }
    return wanted;
}

void
seg_progress(const char *label, double share)
{
    const int64_t now = g_get_monotonic_time();

    if (progress.next == 0) {
        progress.began = now;
        progress.next = isatty(STDERR_FILENO) ? now + PROGRESS_DELAY_US : INT64_MAX;
    }
    /* A stream that prints as it goes needs no other sign of life. */
    if (now < progress.next ||
        (share < 0 && (progress.has_printed || now - progress.began < G_USEC_PER_SEC)))
        return;

    g_autofree char *text =
        share < 0
            ? g_strdup_printf("%s: %d s", label, (int)((now - progress.began) / G_USEC_PER_SEC))
            : g_strdup_printf("%s: %3d %%", label, (int)(MIN(share, 1) * 100));
    (void)fflush(stdout);
    (void)fprintf(stderr, "\r%-*s\r", PROGRESS_WIDTH, text);
    progress.shown = true;
    progress.next = now + PROGRESS_STEP_US;
}

void
seg_progress_clear(void)
{
    if (progress.shown)
        (void)fprintf(stderr, "\r%*s\r", PROGRESS_WIDTH, "");
    progress.shown = false;
}

/* Characters that a terminal would obey, or that reorder the line. C0 is left to the caller. */
static bool
is_unsafe(gunichar c)
{
    const GUnicodeType type = g_unichar_type(c);

    return type == G_UNICODE_CONTROL || type == G_UNICODE_FORMAT ||
           type == G_UNICODE_LINE_SEPARATOR || type == G_UNICODE_PARAGRAPH_SEPARATOR;
}

static char
in_ascii(gunichar c)
{
    return c == 0xB5 ? 'u' : c == 0xD7 ? 'x' : c == 0xB2 ? '2' : c == 0x3A9 ? 'R' : '?';
}

/* Returns what follows the character. */
static const char *
put_character(FILE *stream, const char *text)
{
    const gunichar c = g_utf8_get_char_validated(text, -1);

    if (!g_unichar_validate(c)) {
        (void)fputc('?', stream);
        return text + 1;
    }

    const char *next = g_utf8_next_char(text);
    if (is_unsafe(c) && c > 0xFFFF)
        (void)fprintf(stream, "\\u%04x\\u%04x", 0xD7C0 + (c >> 10), 0xDC00 + (c & 0x3FF));
    else if (is_unsafe(c))
        (void)fprintf(stream, "\\u%04x", c);
    else if (seg_output_is_utf8())
        (void)fwrite(text, 1, (size_t)(next - text), stream);
    else
        (void)fputc(in_ascii(c), stream);
    return next;
}

static void
put(FILE *stream, const char *text)
{
    seg_progress_clear();
    progress.has_printed |= stream == stdout;
    while (*text != '\0') {
        size_t plain = 0;
        while (text[plain] != '\0' && (uint8_t)text[plain] < 0x7F)
            plain++;
        (void)fwrite(text, 1, plain, stream);
        text = text[plain] != '\0' ? put_character(stream, text + plain) : text + plain;
    }
}

static void
put_styled(SegStyle style, const char *text)
{
    static const char *const codes[] = {
        [SEG_STYLE_BOLD] = "1",     [SEG_STYLE_DIM] = "2",    [SEG_STYLE_GOOD] = "32",
        [SEG_STYLE_WARNING] = "33", [SEG_STYLE_BAD] = "1;31", [SEG_STYLE_LIT] = "1;31",
    };
    const bool colour = style != SEG_STYLE_PLAIN && wants_colour();

    seg_progress_clear();
    if (colour)
        (void)printf("\033[%sm", codes[style]);
    put(stdout, text);
    if (colour)
        (void)fputs("\033[0m", stdout);
}

void
seg_print(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    put(stdout, text);
}

void
seg_print_styled(SegStyle style, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    put_styled(style, text);
}

void
seg_print_cell(SegStyle style, int width, const char *text)
{
    const int padding = MAX(ABS(width) - (int)g_utf8_strlen(text, -1), 0);

    seg_print("%*s", width > 0 ? padding : 0, "");
    put_styled(style, text);
    seg_print("%*s", width < 0 ? padding : 0, "");
}

void
seg_print_wrapped(uint32_t indent, const char *text)
{
    const uint32_t width = CLAMP(seg_output_width() - 1, indent + 24, MAX(110, indent + 24));
    uint32_t column = indent;

    while (*text != '\0') {
        const size_t gap = strspn(text, " ");
        const size_t length = gap + strcspn(text + gap, " \n");
        const uint32_t columns = (uint32_t)g_utf8_strlen(text, (gssize)length);
        const bool breaks = column > indent && column + columns > width;

        if (breaks)
            seg_print("\n%*s%.*s", (int)indent, "", (int)(length - gap), text + gap);
        else
            seg_print("%.*s", (int)length, text);
        column = breaks ? indent + columns - (uint32_t)gap : column + columns;
        text += length;
        if (*text == '\n' && *++text != '\0') {
            seg_print("\n%*s", *text == '\n' ? 0 : (int)indent, "");
            column = indent;
        }
    }
    seg_print("\n");
}

void
seg_message(const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_autofree char *printable = seg_printable(text);
    g_autofree char *line = g_strconcat("segscope: ", printable, "\n", NULL);
    (void)fflush(stdout);
    put(stderr, line);
}

SegStyle
seg_severity_style(SegSeverity severity)
{
    static const SegStyle styles[] = {SEG_STYLE_DIM, SEG_STYLE_WARNING, SEG_STYLE_BAD};

    return styles[severity];
}
