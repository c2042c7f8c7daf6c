/*
 * Prints each reading that a capture's display goes through, and then the findings.
 *
 *     cc readings.c $(pkg-config --cflags --libs segscope) -o readings
 *     ./readings scale.sr [chip=bdp650a ...]
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <segscope.h>

int
main(int argc, char **argv)
{
    if (argc < 2) {
        fputs("usage: readings CAPTURE [OPTION...]\n", stderr);
        return 2;
    }
    char *error;
    SegscopeCapture *capture = segscope_open(argv[1], (const char *const *)&argv[2], &error);
    if (!capture) {
        fprintf(stderr, "%s\n", error);
        free(error);
        return 2;
    }
    printf("%s, %s\n", segscope_chip(capture), segscope_pins(capture));

    char shown[1024] = "";
    for (const SegscopeFrame *frame; (frame = segscope_next_frame(capture));) {
        if (strcmp(shown, segscope_text(capture)) != 0) {
            snprintf(shown, sizeof shown, "%s", segscope_text(capture));
            printf("%-12s after %s\n", shown, segscope_frame_summary(frame));
        }
    }

    const SegscopeFinding *finding;
    for (size_t i = 0; (finding = segscope_finding(capture, i)); i++)
        printf("%s: %s\n", segscope_finding_rule(finding), segscope_finding_message(finding));

    int status = segscope_error(capture) ? 2 : 0;
    if (status)
        fprintf(stderr, "%s\n", segscope_error(capture));
    segscope_close(capture);
    return status;
}
