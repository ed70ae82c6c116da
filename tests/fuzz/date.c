/* A text is a date in every order that its evidence names, and within the range of keys. Any format that passes the
 * check can be applied: the input is then a format, a newline and a text. */
#include "key/type/date.h"
#include "key/type/date_format.h"
#include "target.h"

static void check_range(enum cell_result result, const struct instant *instant) {
  assert(result != CELL_VALUE || (instant->seconds > -(INT64_C(1) << 39) && instant->seconds < INT64_C(1) << 39));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  struct buffer copy = target_copy(data, size);
  const struct span text = buffer_span(&copy);
  const struct date_evidence evidence = date_evidence(text);
  struct instant instant;
  for (unsigned order = DAY_ORDER_UNKNOWN; order <= YEAR_FIRST; order++) {
    const enum cell_result result = date_read(text, (enum day_order)order, &instant);
    assert(result == CELL_VALUE || !(evidence.orders >> order & 1));
    check_range(result, &instant);
  }
  struct buffer scratch = {0};
  check_range(date_format_read(text, "%d/%m/%Y %H:%M %z", &scratch, &instant), &instant);
  const size_t split = span_find(text, '\n');
  struct buffer format = target_copy(data, split);
  if (!date_format_check(buffer_string(&format)))
    check_range(date_format_read(span_after(text, split), buffer_string(&format), &scratch, &instant), &instant);
  buffer_release(&format);
  buffer_release(&scratch);
  buffer_release(&copy);
  return 0;
}
