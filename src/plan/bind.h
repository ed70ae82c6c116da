/* Settles a task's keys and aggregates: where they come from, which columns their names mean, and how those columns
 * write numbers and dates. */
#ifndef OVCSORT_PLAN_BIND_H
#define OVCSORT_PLAN_BIND_H

#include "plan/plan.h"

/* Sets the orderings, aggregates and notations of a task whose inputs have been surveyed. */
void bind_keys(struct task *task);

/* The key's flags once it has taken over the global ones. */
static inline unsigned key_plan_flags(const struct key *key, unsigned global_flags) {
  return key->flags ? key->flags : global_flags;
}

/* Whether the order comes from the command line, and not from sorted files. */
bool key_plan_is_given(const struct job_spec *spec, enum side side);

#endif
