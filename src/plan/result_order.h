/* The order of a job's second stage, which sorts the operator's results by their columns or by first appearance. */
#ifndef OVCSORT_PLAN_RESULT_ORDER_H
#define OVCSORT_PLAN_RESULT_ORDER_H

#include "format/field_paths.h"
#include "key/ordering.h"
#include "plan/inputs.h"

/* Keys of plain text may hold separators, so what follows them is found from the record's end. */
enum column_anchor { COLUMN_FROM_START, COLUMN_FROM_END, COLUMN_IS_COUNT };

struct result_column {
  enum column_anchor anchor;
  size_t place;             /* in fields from the anchor; the first and the last are both 0 */
  enum side side;           /* these two say which field of the input it holds */
  size_t field;             /* or NO_FIELD */
  const struct key *origin; /* that has read that field; if NULL, the side's keys are searched */
  bool is_number;           /* if the origin has no flags */
  struct span label;        /* a second name, or one without bytes */
};

struct result_order {
  /* Its keys have the input's fields, from which their notations are inferred. `columns` says where they are found. */
  struct ordering ordering;
  struct result_column *columns; /* by key; with an origin only if the key takes its notation from that */
  struct dialect dialect;        /* in which the results are split */
};

#endif
