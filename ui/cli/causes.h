/* A diagnosis, printed for `why` and for the default report. */
#pragma once

#include "src/analysis/diagnosis.h"
#include "ui/cli/cli.h"
#include "ui/cli/output.h"

/* As seg_diagnose_unknown(), where `failure` says that detection found no chip in a file. */
SegDiagnosis *seg_cli_diagnose_unknown(const SegArgs *args, const SegSession *failed,
                                       const GError *failure, SegSession **tried);

/* At most `most` causes, or the verdict where there is none. */
void seg_print_diagnosis(const SegDiagnosis *diagnosis, uint32_t most);

/* Adds causes, verdict and capture_next to a JSON object. */
void seg_json_add_diagnosis(json_t *object, const SegDiagnosis *diagnosis,
                            const SegTimebase *timebase);
