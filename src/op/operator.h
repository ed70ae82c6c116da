/* The table of operators. An operator turns sorted rows into results, and hands those to a chain (chain.h). Each is
 * defined in a file of its own and listed in operator.c; no other code names one.
 *
 * The final merge is cut into key ranges, which threads consume side by side. Where a group is too large for one range,
 * the operator's state is handed on from each range to the next. The codes of the merge say where a group ends (see
 * merge_group_continues), so no operator compares keys. */
#ifndef OVCSORT_OP_OPERATOR_H
#define OVCSORT_OP_OPERATOR_H

#include "io/ordered_writer.h"
#include "op/chain.h"
#include "op/group_handoff.h"
#include "plan/counters.h"
#include "plan/plan.h"
#include "sort/merge.h"
#include "sort/word_sort.h"

/* What all threads of an operator share. */
struct operator_context {
  const struct plan *plan;
  struct counters *counters;
  size_t group_memory; /* that a thread may hold of one group, if the operator spools */
};

struct operator_type {
  const char *summary; /* for --explain */
  bool (*is_asked_for)(const struct job_spec *spec);
  struct operator_needs (*needs)(const struct job_spec *spec);

  /* Optional: changes a copy of the left input's header to that of the output. */
  void (*name_columns)(const struct plan *plan, struct header *header);

  /* Its state is this many bytes, zero at first. Both functions are optional. */
  size_t state_size;
  void (*init)(void *state, const struct operator_context *context);
  void (*release)(void *state);

  /* Takes the rows of one key range with merge_next. Unless the range `ends_group`, the next call with this state
   * goes on with the same group. */
  void (*consume)(void *state, const struct operator_context *context, struct merge *rows, bool ends_group,
                  struct chain *output);

  /* Optional: takes the place of `consume` for a range that lies within one group. It takes the state from the handoff
   * as late as it can, and passes it on as early, so that such ranges are worked on side by side. */
  void (*consume_within_group)(struct group_handoff *handoff, const struct key_range *range,
                               const struct operator_context *context, struct merge *rows, struct chain *output);

  /* Optional: gives the warnings that the counters call for, at the end of the job. */
  void (*warn)(const struct plan *plan, const struct counters *counters);
};

/* The operator that does a job, and what it needs. */
const struct operator_type *operator_choose(const struct job_spec *spec);
struct operator_needs operator_needs(const struct job_spec *spec);

#endif
