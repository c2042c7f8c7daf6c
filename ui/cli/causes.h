/* A diagnosis, printed for `why` and for the default report. */
#pragma once

#include "src/analysis/diagnosis.h"
#include "ui/cli/cli.h"
#include "ui/cli/output.h"
#include "ui/json/report.h"

/* At most `most` causes, or the verdict where there is none. */
void seg_print_diagnosis(const SegDiagnosis *diagnosis, uint32_t most);
