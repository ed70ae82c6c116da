/* Dates and times as people write them: ISO 8601, with month names, or as numbers with the day or the month first.
 * A time without a zone counts as UTC. */
#ifndef OVCSORT_KEY_DATE_H
#define OVCSORT_KEY_DATE_H

#include "key/cell_text.h"
#include "key/notation.h"

struct instant {
  int64_t seconds;
  uint32_t nanoseconds;
};

enum cell_result date_read(struct span text, enum day_order order, struct instant *instant);

/* The whole text must match the strptime format. */
enum cell_result date_read_formatted(struct span text, const char *format, struct buffer *scratch,
                                     struct instant *instant);

/* The one order in which the text is a date, or DAY_ORDER_UNKNOWN if that does not tell. */
enum day_order date_evidence(struct span text);

#endif
