/*
 * Binds the keys of --order-by, --having and --fields to the columns of the operator's results.
 *
 * The operator lists its columns and says where each comes from. A key for a column that holds one of the job's own
 * keys, or an aggregate, reads it as that does unless the user gives other flags.
 *
 * Call order: bind_results; then the notations are settled as for all keys; then bind_results_finish.
 */
#ifndef OVCSORT_PLAN_BIND_RESULTS_H
#define OVCSORT_PLAN_BIND_RESULTS_H

#include "plan/plan.h"

/* All zero is an empty list. */
struct result_columns {
  struct result_column *items;
  size_t capacity;
  struct columns names; /* one for each */
  bool are_open;        /* the rest of the left input's fields follow, however many a record has */
};

void result_columns_add(struct result_columns *columns, struct span name, struct result_column column);

/* Adds the columns that ordering_compose_keys makes of a left record whose fields have these names. */
void result_columns_add_keys(struct result_columns *columns, const struct ordering *ordering,
                             const struct columns *names);

/* Adds the fields of the left input's records. It is the list_columns of an operator that hands those on untouched. */
void result_columns_add_record(const struct plan *plan, struct result_columns *columns);

/* The plan has its own keys and aggregates. */
void bind_results(struct plan *plan, struct inputs *inputs);
void bind_results_finish(struct plan *plan);
void bind_results_release(struct plan *plan);

#endif
