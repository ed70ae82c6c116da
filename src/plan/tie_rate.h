/* In a locale, the last resort needs either collation weights for every record, which double the size of its row, or a
 * call of strcoll for every tie. A sample of the first records tells which is cheaper. The order is the same either
 * way. */
#ifndef OVCSORT_PLAN_TIE_RATE_H
#define OVCSORT_PLAN_TIE_RATE_H

#include "plan/plan.h"

/* Whether records with equal keys seem to be rare. False where it does not matter. */
bool tie_rate_is_low(const struct plan *plan, struct inputs *inputs);

/* Whether many of the first lines are copies of others. */
bool tie_rate_of_lines_is_high(struct inputs *inputs);

#endif
