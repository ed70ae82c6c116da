/* The check of every record as it is read. */
#ifndef OVCSORT_FORMAT_RECORD_CHECK_H
#define OVCSORT_FORMAT_RECORD_CHECK_H

#include "format/fields.h"
#include "format/finding.h"

struct record_check {
  size_t width; /* the most fields that a record should have; 0 for any number */
  struct finding *fault;
  const char *fault_advice; /* ends the message */
  struct doubt *wide_rows;
};

/* Offers a finding, and returns false, if a quoted cell of the record spans lines and does not close properly. */
bool record_check_quotes(const struct chunk *chunk, struct span record, struct finding *finding, const char *advice);

/* Counts the records that start like a comment. */
void record_check_comments(const struct chunk *chunk, struct span prefix, struct doubt *comments);

/* The check_records of formats whose fields end at a separator. */
bool record_check_delimited(const struct chunk *chunk, const struct record_check *check);

#endif
