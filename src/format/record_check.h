/* The check of every record as it is read. */
#ifndef OVCSORT_FORMAT_RECORD_CHECK_H
#define OVCSORT_FORMAT_RECORD_CHECK_H

#include "format/finding.h"

struct record_check {
  size_t width; /* the most fields that a record should have; 0 for any number */
  struct finding *fault;
  struct doubt *wide_rows;
};

/* The check_records of formats whose fields end at a separator. */
bool record_check_delimited(const struct chunk *chunk, const struct record_check *check);

#endif
