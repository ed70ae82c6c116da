/* Binds a job's keys and aggregates: takes them from the command line or from a .ovc file, looks up the columns that
 * their names mean, and fills in the defaults. */
#ifndef OVCSORT_PLAN_BIND_H
#define OVCSORT_PLAN_BIND_H

#include "plan/plan.h"

/* Sets the orderings and the aggregation. The inputs have been surveyed. */
void bind_keys(struct plan *plan, struct inputs *inputs);

/* Fails unless the value of each condition is of its key's type. Call once the notations are settled. */
void bind_check_values(const struct plan *plan);

/* Whether the order comes from the command line, and not from .ovc files. */
bool bind_order_is_given(const struct job_spec *spec, enum side side);

#endif
