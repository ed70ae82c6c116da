/* An input that is being read as records. */
#ifndef OVCSORT_FORMAT_RECORD_SOURCE_H
#define OVCSORT_FORMAT_RECORD_SOURCE_H

#include "format/dialect.h"
#include "io/source.h"

struct record_source {
  struct source *bytes; /* NULL unless it is open */
  struct dialect dialect;
  const char *dialect_reason; /* why it has that dialect, if that was not simply given */
  uint64_t line;              /* the number of the first line that is left to read; 0 if unknown */
  size_t width;               /* the fields that its records mostly have; 0 if unknown */
  bool is_cut;                /* it ends before its file does */
  bool is_stored; /* it comes from a .ovc file: its records have been checked, and dialect.quoting is certain */
};

#endif
