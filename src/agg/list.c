/* list: a group's values in the order of the input, with commas between. Each is sorted as a row of its own, so only
 * the result is ever held whole. */
#include "agg/function.h"
#include "base/report.h"
#include "io/long_text.h"

static bool parse(struct span word, struct aggregate *aggregate) {
  return aggregate_take_name(word, "list", strlen("li"), aggregate);
}

static void take_value(const struct aggregate *aggregate, struct span state, struct ordered_values *values,
                       const struct ordered_value *value) {
  (void)aggregate;
  (void)state;
  if (values->kept.size > 0) buffer_append_byte(&values->kept, ',');
  long_text_restore(&values->kept, value->body);
  if (values->kept.size > RECORD_SIZE_LIMIT)
    report_failure("--agg=list: the values of one group are longer than a record's limit of 1 GiB (use finer keys)");
}

static void finalize(struct buffer *out, const struct aggregate *aggregate, const struct aggregate_result *result) {
  (void)aggregate;
  buffer_append(out, buffer_span(&result->values->kept));
}

const struct aggregate_function list_function = {.name = "list",
                                                 .parse = parse,
                                                 .needs_ordered_values = true,
                                                 .lists_values = true,
                                                 .take_value = take_value,
                                                 .finalize = finalize};
