/* The dividing of a job's memory, threads and descriptors, while its strategy is being chosen. Each part is charged for
 * what it takes, by what the inputs have shown of themselves. */
#ifndef OVCSORT_PLAN_DIVISION_H
#define OVCSORT_PLAN_DIVISION_H

#include "plan/plan.h"
#include "plan/strategy.h"

struct division {
  struct plan *plan;
  struct inputs *inputs;
  struct strategy *strategy;
  struct budget_request engine; /* its memory is what is left */
};

/* Returns the size. */
static inline size_t division_charge(struct division *division, enum memory_use use, size_t size) {
  division->strategy->charges[use] += size;
  division->engine.memory = size_excess(division->engine.memory, size);
  return size;
}

/* Provides for all that works around the engine, whatever the front end. */
void division_provide(struct division *division);

#endif
