/* Makes the plan of a job. Call order: planner_plan, planner_tune, then use it; at last planner_release. */
#ifndef OVCSORT_PLAN_PLANNER_H
#define OVCSORT_PLAN_PLANNER_H

#include "plan/plan.h"

/* Looks into the inputs, which must outlast the plan. The plan points into itself, and so cannot be moved. */
void planner_plan(struct plan *plan, struct inputs *inputs, struct operator_needs needs);

/* What is worth its cost for this much input and memory. None of it bears on the output. */
struct plan_tuning {
  bool learns_weights; /* of the locale's collation; else strcoll orders all text */
  size_t rank_memory;  /* for collation ranks; 0 for none */
  bool samples_ties;
  struct word_format words;
};

void planner_tune(struct plan *plan, struct inputs *inputs, const struct plan_tuning *tuning);
void planner_release(struct plan *plan);

#endif
