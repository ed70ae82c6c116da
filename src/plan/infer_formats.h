/* Settles how columns write numbers and dates: by the options, else as a sorted file has it, else by the first
 * records that tell, else by the separator. None of that depends on memory or threads. */
#ifndef OVCSORT_PLAN_INFER_FORMATS_H
#define OVCSORT_PLAN_INFER_FORMATS_H

#include "plan/plan.h"

/* Sets the notation of each key and aggregate that needs one, and lists them in the task. */
void infer_formats(struct task *task);

#endif
