/* What the score pays and charges, in bits, beyond what rules and families declare. */
#pragma once

#define SEG_BITS_OTHER_BUS 9.5 /* the head start of "some other bus" */
#define SEG_BITS_JOB 2.5       /* set-up, switching on, filling the RAM */
#define SEG_BITS_SHAPES_MAX 15.0
#define SEG_BITS_RARE_FRAMING 3.0
#define SEG_BITS_PERSISTENCE 8.0 /* a controller that keeps calling where nobody answers */
#define SEG_BITS_MISFIT 24.0     /* if the chip would complain of every frame */

#define SEG_BITS_CIRCUMSTANCE 4.0 /* a steady refresh, fitting names, or no other channels */

/* A clock with this share of one-sample pulses is too fast for the analyzer. */
#define SEG_NARROW_SHARE 0.1

#define SEG_MISFIT_RUN_TOGETHER 0.2 /* for commands with no STOP between them */
