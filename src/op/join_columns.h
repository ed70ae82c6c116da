/* The columns of a join's result: the keys, the left side's other fields, and the right side's. */
#ifndef OVCSORT_OP_JOIN_COLUMNS_H
#define OVCSORT_OP_JOIN_COLUMNS_H

#include "plan/plan.h"

/* If not, it writes left records as they are. */
static inline bool join_writes_pairs(enum join_kind kind) { return kind != JOIN_SEMI && kind != JOIN_ANTI; }

/* These are the operator's list_columns and name_columns. */
void join_columns_list(const struct plan *plan, struct result_columns *columns);
void join_columns_name(const struct plan *plan, struct header *header);

#endif
