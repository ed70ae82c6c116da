/* The table of operators. An operator turns sorted rows into the records of the result. Each is defined in a file of
 * its own and listed in operator.c; no other code names one.
 *
 * The final merge is cut into key ranges, which threads consume side by side. Where a group is too large for one range,
 * the operator's state is handed on from each range to the next. The codes of the merge say where a group ends (see
 * merge_group_continues), so no operator compares keys. */
#ifndef OVCSORT_OP_OPERATOR_H
#define OVCSORT_OP_OPERATOR_H

#include "io/ordered_writer.h"
#include "op/results.h"
#include "plan/counters.h"
#include "plan/plan.h"
#include "sort/merge.h"
#include "sort/word_sort.h"

/* What all threads of an operator share. */
struct operator_context {
  const struct plan *plan;
  struct counters *counters;
  size_t group_memory;          /* that a thread may hold of one group, if the operator spools */
  const atomic_bool *satisfied; /* set once the output wants no more */
};

struct operator_type {
  bool (*is_asked_for)(const struct job_spec *spec);
  struct operator_needs (*needs)(const struct job_spec *spec);

  /* Optional: changes a copy of the left input's header to that of the output. */
  void (*name_columns)(const struct plan *plan, struct header *header);

  /* Its state is this many bytes, zero at first. Both functions are optional. */
  size_t state_size;
  void (*init)(void *state, const struct operator_context *context);
  void (*release)(void *state);

  /* Takes the rows of one key range with merge_next, and returns how many records it wrote. Unless the range
   * `ends_group`, the next call with this state goes on with the same group. */
  uint64_t (*consume)(void *state, const struct operator_context *context, struct merge *rows, bool ends_group,
                      struct results *output);

  /* If its needs say so: the same for a key range of word rows (key/word_codec.h), which holds whole groups. */
  uint64_t (*consume_words)(const struct plan *plan, struct word_array range, struct lane *output);

  /* Optional: gives the warnings that the counters call for, at the end of the job. */
  void (*warn)(const struct plan *plan, const struct counters *counters);
};

/* The operator that does a job, and what it needs. */
const struct operator_type *operator_choose(const struct job_spec *spec);
struct operator_needs operator_needs(const struct job_spec *spec);

#endif
