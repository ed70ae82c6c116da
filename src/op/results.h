/* Where an operator puts the records that it makes: into the output, or as rows into the second stage of the sort. */
#ifndef OVCSORT_OP_RESULTS_H
#define OVCSORT_OP_RESULTS_H

#include "op/emit.h"
#include "op/result_rows.h"

struct results {
  struct lane *lane;
  struct result_rows *rows; /* NULL unless the results are put in another order */
  uint8_t terminator;
};

static ALWAYS_INLINE void results_add(struct results *results, struct result result) {
  if (results->rows)
    result_rows_add(results->rows, &result, results->lane);
  else
    emit_record(results->lane, result.record, results->terminator);
}

/* For a record whose columns are its own fields, and that stands for no group. */
static ALWAYS_INLINE void results_add_record(struct results *results, struct span record) {
  results_add(results, (struct result){.record = record, .fields = record});
}

#endif
