/* Infers how columns write numbers and dates: from the options, else as a .ovc file has it, else from the first records
 * that tell, else from the dialect. None of that depends on memory or threads. */
#ifndef OVCSORT_PLAN_INFER_FORMATS_H
#define OVCSORT_PLAN_INFER_FORMATS_H

#include "plan/plan.h"

/* Sets the notation of each key and aggregate that needs one, and lists them in the plan. */
void infer_formats(struct plan *plan, struct inputs *inputs);

#endif
