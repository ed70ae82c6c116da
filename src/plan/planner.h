/* Makes the plan of a job. Call order: planner_plan, strategy_choose, then use it; at last planner_release. */
#ifndef OVCSORT_PLAN_PLANNER_H
#define OVCSORT_PLAN_PLANNER_H

#include "plan/plan.h"

/* Looks into the inputs, which must outlast the plan. The plan points into itself, and so cannot be moved. */
void planner_plan(struct plan *plan, struct inputs *inputs, struct operator_needs needs);

void planner_release(struct plan *plan);

#endif
