/*
 * Makes the rows of the second stage out of an operator's results, on the threads that the operator runs on.
 *
 * They go through the operator's lanes, each after a struct row_preamble, and so come out in key order. Their sequence
 * numbers are left for the reader (result_scan.h) to fill in, which makes ties keep that order.
 */
#ifndef OVCSORT_OP_RESULT_ROWS_H
#define OVCSORT_OP_RESULT_ROWS_H

#include "io/ordered_writer.h"
#include "plan/counters.h"
#include "plan/plan.h"

/* The spans have padding. */
struct result {
  struct span record;
  struct span fields; /* in which its columns are found, apart from the count */
  uint64_t count;     /* these two are of its group, if it stands for one */
  uint64_t sequence;  /* of the first record */
};

/* How such rows are laid out, and how the engine is to treat them. The order points to the format. */
struct row_format result_rows_format(const struct plan *plan);
struct row_order result_rows_order(const struct plan *plan, const struct row_format *format);

/* One serves the results of one key range. */
struct result_rows *result_rows_create(const struct plan *plan, struct counters *counters);
void result_rows_destroy(struct result_rows *rows);

/* Under a small limit, leaves the result out if enough better ones have come before. */
void result_rows_add(struct result_rows *rows, const struct result *result, struct lane *lane);

/* At the end of the job. */
void result_rows_warn(const struct plan *plan, const struct counters *counters);

#endif
