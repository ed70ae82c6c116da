/* Finds the first fields of many records at once, with a version for AVX2 that is chosen at run time. */
#ifndef OVCSORT_FORMAT_FIELD_COLUMNS_H
#define OVCSORT_FORMAT_FIELD_COLUMNS_H

#include "base/vector.h"
#include "format/dialect.h"

enum { FIELD_COLUMN_LENGTH = 32 };

/* A position in each record. */
typedef uint32_t field_column[FIELD_COLUMN_LENGTH];

/* Fills `wanted` columns with where each field ends, and one more with where the record's content does. A field that a
 * record lacks ends there too. Returns a bit for each record in which CSV quotes get in the way. The records have
 * padding; elements past their `count` may be overwritten. */
typedef uint32_t field_columns_routine(const struct dialect *dialect, const struct span *records, size_t count,
                                       size_t wanted, field_column *columns);

/* The version for a processor that runs these routines. */
field_columns_routine *field_columns_version(const struct vector_routines *vector);

/* The portable one, but only for the records whose bits are set in `chosen`. */
uint32_t field_columns_of_some(const struct dialect *dialect, const struct span *records, uint32_t chosen,
                               size_t wanted, field_column *columns);

static inline uint32_t field_columns_first(size_t count) { return (uint32_t)((UINT64_C(1) << count) - 1); }

#ifdef BYTES_SSE2
field_columns_routine field_columns_avx2;
#endif

#endif
