/* Dates and times as people write them: ISO 8601, with month names, or as numbers with the day, the month or the year
 * first. A time without a zone counts as UTC. */
#ifndef OVCSORT_KEY_TYPE_DATE_H
#define OVCSORT_KEY_TYPE_DATE_H

#include "key/spec/notation.h"
#include "key/type/calendar.h"

enum cell_result date_read(struct span text, enum day_order order, struct instant *instant);

/* What a text says about the order of day, month and year. */
struct date_evidence {
  bool is_date;
  unsigned orders; /* bit 1 << order for each in which it is a date; 0 if no order matters to it */
  bool has_dashes;
  int first; /* of its three numbers */
  int last;
};

struct date_evidence date_evidence(struct span text);

#endif
