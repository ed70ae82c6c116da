/* A date that settles the day order reads the same with that order as with none. */
#include "key/date.h"
#include "target.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  const struct span text = {data, size};
  const enum day_order order = date_evidence(text);
  struct instant is_resolved;
  struct instant unsettled;
  const enum cell_result result = date_read(text, DAY_ORDER_UNKNOWN, &unsettled);
  assert(result != CELL_CONTRADICTS);
  if (order != DAY_ORDER_UNKNOWN)
    assert(result == CELL_VALUE && date_read(text, order, &is_resolved) == CELL_VALUE &&
           is_resolved.seconds == unsettled.seconds);
  if (result == CELL_VALUE) assert(unsettled.seconds > -(INT64_C(1) << 39) && unsettled.seconds < INT64_C(1) << 39);
  struct buffer scratch = {0};
  (void)date_read_formatted(text, "%d/%m/%Y %H:%M %z", &scratch, &is_resolved);
  buffer_release(&scratch);
  return 0;
}
