/* A diagnosis, printed for `why` and for the default report. */
#pragma once

#include "src/analysis/diagnosis.h"
#include "ui/cli/cli.h"
#include "ui/cli/output.h"

/* At most `most` causes, or the verdict where there is none. */
void seg_print_diagnosis(const SegDiagnosis *diagnosis, uint32_t most);

/* Adds causes, verdict and capture_next to a JSON object. */
void seg_json_add_diagnosis(json_t *object, const SegDiagnosis *diagnosis,
                            const SegTimebase *timebase);
