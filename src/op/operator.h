/* The consumers of sorted rows: one for each operation. Each has the form that a struct row_consumer wants, and a
 * struct consumption as its context. */
#ifndef OVCSORT_OP_OPERATOR_H
#define OVCSORT_OP_OPERATOR_H

#include "op/group_handoff.h"
#include "plan/plan.h"

struct consumption {
  struct task *task;
  struct group_handoff group_handoff;
  size_t group_memory;          /* that a thread may hold of one group */
  const atomic_bool *satisfied; /* set once the output wants no more */
};

/* Writes every record; or, of rows that have been folded, each once. */
void consume_records(void *context, const struct key_range *range, struct merge *rows, struct lane *output);

void consume_groups(void *context, const struct key_range *range, struct merge *rows, struct lane *output);
void consume_joining(void *context, const struct key_range *range, struct merge *rows, struct lane *output);

/* These free what a consumer has left in the relay. */
void group_destroy(void *state);
void join_destroy(void *state);

/* These give a header the names of the columns that the consumer writes. */
void group_rename_columns(const struct task *task, struct header *header);
void join_rename_columns(const struct task *task, struct header *header);

#endif
