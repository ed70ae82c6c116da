/* Makes the rows of the second stage out of the results of one key range.
 *
 * They go through the range's lane, each after a struct row_preamble. Their sequence numbers are left for the reader
 * (result_scan.h) to fill in, so ties keep the order of the first stage. Under a limit, only the best rows go on. */
#ifndef OVCSORT_OP_RESULT_ROWS_H
#define OVCSORT_OP_RESULT_ROWS_H

#include "io/ordered_writer.h"
#include "op/result.h"
#include "plan/counters.h"

/* How such rows are laid out, and how the engine is to treat them. The order points to the format. */
struct row_format result_rows_format(const struct plan *plan);
struct row_order result_rows_order(const struct plan *plan, const struct row_format *format);

/* It holds up to `memory` of the best rows so far. */
struct result_rows *result_rows_create(struct result_writer *writer, struct counters *counters, size_t memory,
                                       struct lane *lane);
void result_rows_add(struct result_rows *rows, const struct result *result);

/* Writes the rows that it holds, and frees it. */
void result_rows_finish(struct result_rows *rows);

/* At the end of the job. */
void result_rows_warn(const struct plan *plan, const struct counters *counters);

#endif
