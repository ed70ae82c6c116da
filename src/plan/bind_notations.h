/* Gives each key that takes one its --date-format or its --levels. */
#ifndef OVCSORT_PLAN_BIND_NOTATIONS_H
#define OVCSORT_PLAN_BIND_NOTATIONS_H

#include "plan/plan.h"

/* The plan has all its keys. */
void bind_notations(struct plan *plan);

#endif
