/* Tells whether the start of a source is a table as RFC 4180 has it, under one separator. */
#ifndef OVCSORT_FORMAT_CSV_STANDARD_H
#define OVCSORT_FORMAT_CSV_STANDARD_H

#include "format/record_source.h"

/* The lines on which a dialect is judged. */
enum { CSV_JUDGED_LINES = 240 };

struct csv_conformance {
  bool is_standard; /* all quotes are proper, and all rows have one width of two or more */
  /* Below the first row, the separator is only ever used as in prose or in a number: "Doe, Jane" or 1,5. */
  bool is_punctuation;
};

struct csv_conformance csv_standard_check(const struct record_source *source, const struct dialect *dialect);

#endif
