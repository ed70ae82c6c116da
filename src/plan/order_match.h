/* Compares the orders of sorted files with the order of a task. */
#ifndef OVCSORT_PLAN_ORDER_MATCH_H
#define OVCSORT_PLAN_ORDER_MATCH_H

#include "plan/plan.h"

/* Whether the inputs can be merged: because -m says so, or because they are all sorted files in the task's order.
 * With -m, a sorted file in another order is an error; so is, with -c too, one sorted under other locale rules. */
bool order_match_allows_merge(const struct task *task);

/* Fails unless the sorted file is in the task's order. Returns whether its offsets hold for the task's keys. */
bool order_match_require(const struct task *task, size_t number);

/* Appends the option that asks for this key, such as "-k2,2nr". */
void order_match_describe_key(struct buffer *out, const struct key *key);

/* Appends the letters of the flags, other than b. */
void order_match_describe_flags(struct buffer *out, unsigned flags);

#endif
