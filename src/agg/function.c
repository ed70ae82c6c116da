#include "agg/function.h"

#define FUNCTIONS(X)                                                                                                   \
  X(count_function)                                                                                                    \
  X(sum_function)                                                                                                      \
  X(min_function)                                                                                                      \
  X(max_function)                                                                                                      \
  X(mean_function)                                                                                                     \
  X(first_function)                                                                                                    \
  X(last_function)                                                                                                     \
  X(distinct_function)                                                                                                 \
  X(median_function)                                                                                                   \
  X(percentile_function)                                                                                               \
  X(stddev_function)                                                                                                   \
  X(list_function)

#define DECLARE(function) extern const struct aggregate_function function;
#define LIST(function) &(function),
FUNCTIONS(DECLARE)
static const struct aggregate_function *const functions[] = {FUNCTIONS(LIST)};

const struct aggregate_function *aggregate_function_at(size_t number) {
  return number < COUNT_OF(functions) ? functions[number] : NULL;
}
