/* Infers how columns write numbers and dates. The options have the first say, then a .ovc file, then the column's first
 * records, then the other numeric columns, and last the dialect. If that leaves a doubt, the rest of the input is
 * looked through. None of it depends on memory or threads. */
#ifndef OVCSORT_PLAN_INFER_FORMATS_H
#define OVCSORT_PLAN_INFER_FORMATS_H

#include "plan/plan.h"

/* Sets the notation of each key and aggregate that needs one, and lists them in the plan. */
void infer_formats(struct plan *plan, struct inputs *inputs);

#endif
