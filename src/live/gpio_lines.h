/* A thin layer over the kernel's GPIO character device (uAPI v2), for reading and for driving. */
#pragma once

#include "decoders/units.h"

typedef struct {
    char *path;
    char *label; /* the driver's name for the chip; it may hold control characters */
    uint32_t line_count;
    int fd;
} SegGpioChip;

/* `name` is a path, or "gpiochip0" or "0" for that chip in /dev. */
SegGpioChip *seg_gpio_chip_open(const char *name, GError **error);
void seg_gpio_chip_free(SegGpioChip *chip);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegGpioChip, seg_gpio_chip_free)

/* The paths of this machine's chips, in the order of their numbers. */
GStrv seg_gpio_chip_paths(void);

typedef struct {
    char name[32]; /* empty where the board gives none */
    char user[32]; /* who holds it, if it says */
    bool used;
} SegGpioLineInfo;

bool seg_gpio_line_info(const SegGpioChip *chip, uint32_t offset, SegGpioLineInfo *info);

/* A line's name ("GPIO17") matches first, then its offset ("17"). */
bool seg_gpio_find_line(const SegGpioChip *chip, const char *name, uint32_t *offset,
                        GError **error);

typedef enum {
    SEG_GPIO_INPUT,
    SEG_GPIO_EDGES, /* an input that reports both edges */
    SEG_GPIO_OUTPUT,
    SEG_GPIO_OPEN_DRAIN, /* high releases the line, and reading gives the level on the wire */
} SegGpioMode;

typedef struct {
    uint32_t offset;
    SegGpioMode mode;
    bool high;    /* an output's first level */
    bool pull_up; /* asks for the chip's own resistor; otherwise its bias is left alone */
} SegGpioLine;

/* Lines held by this process. In masks and levels, bit n is the request's line n. */
typedef struct SegGpioLines SegGpioLines;

/* Takes all the lines or none. The result does not depend on `chip` staying open. */
SegGpioLines *seg_gpio_lines_request(const SegGpioChip *chip, const SegGpioLine *lines,
                                     uint32_t count, GError **error);
/* Turns outputs back into inputs, which closing alone need not do, and gives the lines back. */
void seg_gpio_lines_free(SegGpioLines *lines);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(SegGpioLines, seg_gpio_lines_free)

bool seg_gpio_lines_set(SegGpioLines *lines, uint64_t mask, uint64_t levels, GError **error);
bool seg_gpio_lines_get(SegGpioLines *lines, uint64_t *levels, GError **error);

/* For poll() and for reading struct gpio_v2_line_event. */
int seg_gpio_lines_fd(const SegGpioLines *lines);
