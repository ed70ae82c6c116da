/* Warnings about a command that is valid, but probably does not mean for this input what the user thinks. */
#ifndef OVCSORT_PLAN_LIKELY_MISTAKES_H
#define OVCSORT_PLAN_LIKELY_MISTAKES_H

#include "plan/plan.h"

void likely_mistakes_warn(const struct plan *plan, struct inputs *inputs);

#endif
