/* distinct: how many different values the group has. The sort combines equal ones, and the rest are counted. */
#include "agg/function.h"

static void finalize(struct buffer *out, const struct aggregate *aggregate, const struct aggregate_result *result) {
  (void)aggregate;
  (void)buffer_append_number(out, result->values->distinct);
}

const struct aggregate_function distinct_function = {
    .name = "distinct", .needs_ordered_values = true, .finalize = finalize};
