/* What is known of a job's results before there are any: their names, the dialect in which they are written, and the
 * order of the second stage, which sorts them by their columns or by first appearance. */
#ifndef OVCSORT_PLAN_RESULT_PLAN_H
#define OVCSORT_PLAN_RESULT_PLAN_H

#include "key/predicate.h"
#include "key/spec/ordering.h"
#include "plan/inputs.h"

/* Where in a result (op/result.h) the cell of a column is. */
enum column_source {
  COLUMN_OF_RECORD,    /* `place` is a field of the side's record */
  COLUMN_OF_KEY,       /* `place` is a key. If that is several fields, `part` says which of them */
  COLUMN_OF_AGGREGATE, /* `place` counts on from the keys */
  COLUMN_OF_COUNT,
  COLUMN_OF_MARK
};

struct result_column {
  enum column_source source;
  size_t place;
  size_t part;
  enum side side;           /* these two say which field of the input it holds */
  size_t field;             /* or NO_FIELD */
  const struct key *origin; /* that has read that field; if NULL, the side's keys are searched */
  bool is_number;           /* if the origin has no flags */
  struct span label;        /* the second name of a column that the operator makes; else without bytes */
};

/* One that --fields has chosen. */
struct chosen_column {
  struct result_column column;
  size_t header_field; /* in the row of names that the operator makes, or NO_FIELD if that lacks it */
  bool runs_to_end;    /* all later fields of the record follow it */
};

struct result_plan {
  struct columns names;
  struct dialect dialect;

  /* Its keys have the input's fields, from which their notations are inferred. `columns` says where they are found. */
  struct ordering ordering;
  struct result_column *columns; /* by key; with an origin only if the key takes its notation from that */
  /* The conditions of --having, whose keys are like those of the ordering. Their columns follow the ordering's. */
  struct predicate_list having;

  struct chosen_column *chosen; /* none if all are written */
  size_t chosen_count;
  struct columns chosen_names;

  struct field_paths *paths; /* if records have such: those of the columns */
};

/* The key for one of `columns`, or NULL past the last. */
static inline struct key *result_plan_key(const struct result_plan *results, size_t number) {
  if (number < results->ordering.key_count) return &results->ordering.keys[number];
  number -= results->ordering.key_count;
  return number < results->having.count ? &results->having.items[number].key : NULL;
}

#endif
