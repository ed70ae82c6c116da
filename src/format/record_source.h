/* An input that is being read as records. */
#ifndef OVCSORT_FORMAT_RECORD_SOURCE_H
#define OVCSORT_FORMAT_RECORD_SOURCE_H

#include "format/dialect.h"
#include "io/source.h"

struct record_source {
  struct source *bytes; /* NULL unless it is open */
  struct dialect dialect;
  uint64_t line; /* the number of the first line that is left to read; 0 if unknown */
};

#endif
