/* Finds the first fields of many records at once, with a version for AVX2 that is chosen at run time. */
#ifndef OVCSORT_FORMAT_FIELD_COLUMNS_H
#define OVCSORT_FORMAT_FIELD_COLUMNS_H

#include "base/vector.h"
#include "format/fields.h"

/* What the loops need of a dialect. They take it as a constant where they can, and so get a copy for each case. */
struct field_syntax {
  int separator;
  int quote; /* or NO_QUOTE */
  bool trims_cr;
};

/* The split_vector of formats whose fields end at a separator. */
field_columns_routine field_columns_delimited;

/* The version for a processor that runs these routines. */
field_columns_routine *field_columns_version(const struct vector_routines *vector);

/* The portable one, but only for the records whose bits are set in `chosen`. */
uint32_t field_columns_of_some(const struct dialect *dialect, const struct span *records, uint32_t chosen,
                               size_t wanted, field_column *columns);

#ifdef BYTES_SSE2
field_columns_routine field_columns_avx2;
#endif

#endif
