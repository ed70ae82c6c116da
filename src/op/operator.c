#include "op/operator.h"

#include "plan/bind_results.h"

/* The first that is asked for does the job. The last does any other. */
#define OPERATORS(X)                                                                                                   \
  X(diff_operator)                                                                                                     \
  X(join_operator)                                                                                                     \
  X(set_operator)                                                                                                      \
  X(per_group_operator)                                                                                                \
  X(all_repeated_operator)                                                                                             \
  X(aggregate_operator)                                                                                                \
  X(count_operator)                                                                                                    \
  X(unique_operator)                                                                                                   \
  X(plain_operator)

#define DECLARE(type) extern const struct operator_type type;
#define LIST(type) &(type),
OPERATORS(DECLARE)
static const struct operator_type *const operators[] = {OPERATORS(LIST)};

static const struct operator_type *asked_for(const struct job_spec *spec) {
  size_t number = 0;
  while (number + 1 < COUNT_OF(operators) && !operators[number]->is_asked_for(spec)) number++;
  return operators[number];
}

static bool is_deferred(const struct job_spec *spec) {
  return asked_for(spec)->needs(spec).is_deferred ||
         (job_spec_stores_slice(spec) && (spec->having.count > 0 || spec->fields.count > 0));
}

const struct operator_type *operator_choose(const struct job_spec *spec) {
  return is_deferred(spec) ? &plain_operator : asked_for(spec);
}

struct operator_needs operator_needs(const struct job_spec *spec) {
  struct operator_needs needs = asked_for(spec)->needs(spec);
  needs.is_deferred = is_deferred(spec);
  needs.writes_footer &= spec->fields.count == 0;
  needs.hands_on_records = !needs.list_columns;
  if (!needs.list_columns) needs.list_columns = result_columns_add_record;
  needs.rows.strict_order |= spec->split_keys > 0;
  if (spec->shuffles && !job_spec_reduces_groups(spec)) {
    needs.rows.last_key = LAST_KEY_RANDOM;
    if (!job_spec_has_key(spec)) needs.keys.default_key = DEFAULT_KEY_NONE;
  }
  if (needs.is_deferred) needs.rows = (struct row_needs){0};
  return needs;
}
