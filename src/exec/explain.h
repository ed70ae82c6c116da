/* --explain: the plan and the strategy of a job, in words. */
#ifndef OVCSORT_EXEC_EXPLAIN_H
#define OVCSORT_EXEC_EXPLAIN_H

#include "plan/plan.h"
#include "plan/strategy.h"

/* Writes to standard output. */
void explain_print(const struct plan *plan, const struct strategy *strategy, struct inputs *inputs);

#endif
