/*
 * Prints each settled reading that a capture's display goes through, then findings and causes.
 *
 *     cc readings.c $(pkg-config --cflags --libs segscope) -o readings
 *     ./readings scale.sr [chip=bdp650a ...]
 */
#include <stdio.h>
#include <stdlib.h>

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

    while (segscope_next_reading(capture)) {
        printf("%-12s", segscope_text(capture));
        if (segscope_time_ns(capture) != SEGSCOPE_NO_TIME)
            printf(" at %.3f s", (double)segscope_time_ns(capture) / 1e9);
        if (*segscope_keys(capture))
            printf(", with %s down", segscope_keys(capture));
        puts(segscope_is_lit(capture) == 0 ? ", dark" : "");
    }

    const SegscopeFinding *found;
    for (size_t i = 0; (found = segscope_finding(capture, i)); i++)
        printf("%s: %s\n", segscope_finding_rule(found), segscope_finding_message(found));
    for (size_t i = 0; (found = segscope_cause(capture, i)); i++)
        printf("cause %s: %s\n", segscope_finding_rule(found), segscope_finding_advice(found));

    int status = segscope_error(capture) ? 2 : 0;
    if (status)
        fprintf(stderr, "%s\n", segscope_error(capture));
    segscope_close(capture);
    return status;
}
