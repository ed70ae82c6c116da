/* The table of aggregate functions. Each is defined in a file of its own kind and listed in function.c; no other code
 * names one.
 *
 * A function's state for a group is a byte string, which is empty until the group has had a value. It travels through
 * the sort in the group's row, so states must combine in any order. */
#ifndef OVCSORT_AGG_FUNCTION_H
#define OVCSORT_AGG_FUNCTION_H

#include "format/fields.h"
#include "key/cell_number.h"

#define NO_FIELD SIZE_MAX

/* One function applied to one field. */
struct aggregate {
  const struct aggregate_function *function;
  size_t field;         /* from 0, or NO_FIELD */
  struct span name;     /* of a column that is yet to be looked up; else without bytes */
  struct span spelling; /* of the field or the name */
  struct notation notation;
};

/* A value that is not empty. */
struct aggregate_input {
  struct fields *fields; /* of its record */
  size_t field;
  struct span text;
  struct cell_number number; /* if the function reads numbers */
  uint64_t sequence;         /* rises with the record's place in the input, unless states are combined in that order */
  struct buffer *scratch;
};

/* What is known of a group at its end. */
struct aggregate_result {
  struct span state;
  uint64_t records;
  uint64_t distinct_values; /* if the function needs its values in order */
};

struct aggregate_function {
  const char *name;
  bool may_omit_field;
  bool reads_numbers;
  bool takes_infinities;

  /* Each value is then sorted as a row of its own, and there is no state, `init` or `combine`. */
  bool needs_ordered_values;

  /* Appends the state of a single value. */
  void (*init)(struct buffer *out, const struct aggregate_input *input);

  /* Combines a later state into the one of `size` bytes at `at`, and returns the new size. Neither is empty. */
  size_t (*combine)(struct buffer *states, size_t at, size_t size, struct span later);

  /* Appends the result as a field of a new record (see compose.h). */
  void (*finalize)(struct buffer *out, const struct dialect *dialect, const struct aggregate *aggregate,
                   const struct aggregate_result *result);
};

/* NULL past the last. */
const struct aggregate_function *aggregate_function_at(size_t number);

#endif
