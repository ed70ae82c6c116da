/* Decides which fields the records lose before they are sorted, because --fields does not choose them and no other step
 * reads them. */
#ifndef OVCSORT_PLAN_EARLY_FIELDS_H
#define OVCSORT_PLAN_EARLY_FIELDS_H

#include "plan/plan.h"

/* Sets the plan's projections. Its results have been bound, and it is known whether it merges. */
void early_fields_plan(struct plan *plan);

#endif
