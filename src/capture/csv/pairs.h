/*
 * A table with a time column for each channel. Its rows are not moments: each pair of columns lists
 * one channel's changes, so they are set aside in temporary files and merged from there.
 */
#pragma once

#include "src/capture/csv/layout.h"

/* Reads the rest of the text. The result takes its description from `described`. */
SegReader *seg_csv_read_pairs(SegCsvLayout *layout, SegText *text, const SegReader *described,
                              GError **error);
