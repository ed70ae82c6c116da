/* Chooses a job's strategy. The front ends bid for the job in turn, and the first that suits takes the memory that it
 * needs. */
#ifndef OVCSORT_PLAN_STRATEGY_CHOICE_H
#define OVCSORT_PLAN_STRATEGY_CHOICE_H

#include "plan/plan.h"
#include "plan/strategy.h"

/* It also gives the plan what is worth its cost for this much input: collation weights and ranks, and a codec for
 * words. */
struct strategy strategy_choose(struct plan *plan, struct inputs *inputs);

const char *strategy_name(enum front_end front_end);

/* For the second stage, whose rows have this size in all. */
struct budget strategy_second_budget(const struct strategy *strategy, uint64_t size);

#endif
