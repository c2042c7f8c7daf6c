/* libsimavr, loaded on first use. Only its headers are needed to build. */
#pragma once

#include <sim_avr.h>
#include <sim_io.h>

#include <avr_extint.h>

#include "decoders/units.h"

#define SEG_SIMAVR_FUNCTIONS(X)                                                                    \
    X(avr_global_logger_set)                                                                       \
    X(avr_make_mcu_by_name)                                                                        \
    X(avr_init)                                                                                    \
    X(avr_reset)                                                                                   \
    X(avr_terminate)                                                                               \
    X(avr_ioctl)                                                                                   \
    X(avr_register_io)                                                                             \
    X(avr_register_vector)                                                                         \
    X(avr_raise_interrupt)                                                                         \
    X(avr_clear_interrupt)                                                                         \
    X(avr_raise_irq)                                                                               \
    X(avr_free_irq)                                                                                \
    X(avr_irq_register_notify)                                                                     \
    X(avr_cycle_timer_register)                                                                    \
    X(avr_extint_set_strict_lvl_trig)

typedef struct {
#define SEG_SIMAVR_POINTER(name) __typeof__(name) *(name);
    SEG_SIMAVR_FUNCTIONS(SEG_SIMAVR_POINTER)
#undef SEG_SIMAVR_POINTER
    avr_kind_t **avr_kind; /* its processors; ends with NULL */
} SegSimavr;

/* It stays loaded. */
const SegSimavr *seg_simavr_load(GError **error);
/* False, with the choices, unless simavr has a processor of this name. */
bool seg_simavr_check_mcu(const SegSimavr *lib, const char *name, GError **error);
/* As avr_terminate(), and frees what that leaves behind. */
void seg_simavr_free_mcu(const SegSimavr *lib, avr_t *avr);
