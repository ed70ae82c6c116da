/* Compares the orders of .ovc files with the order of a plan. */
#ifndef OVCSORT_PLAN_ORDER_MATCH_H
#define OVCSORT_PLAN_ORDER_MATCH_H

#include "plan/plan.h"

/* Whether the inputs can be merged: because -m says so, or because they are all .ovc files in the plan's order.
 * With -m, a .ovc file in another order is an error; so is, with -c too, one sorted under other locale rules. */
bool order_match_allows_merge(const struct plan *plan, const struct inputs *inputs);

/* Whether an input was ordered by a reading that has been corrected since. It must then be sorted anew, even with -m.
 */
bool order_match_has_outdated(const struct inputs *inputs);

/* Whether the plan reads a .ovc file's fields and values as they were read when it was sorted, by whatever keys. */
bool order_match_is_read_alike(const struct plan *plan, const struct inputs *inputs, size_t number);

/* What a file has not had to decide agrees with anything. */
bool order_match_notations_agree(const struct notation *stored, const struct notation *wanted);

/* Fails unless the .ovc file is in the plan's order. Returns whether its offsets hold for the plan's keys. */
bool order_match_require(const struct plan *plan, const struct inputs *inputs, size_t number);

#endif
