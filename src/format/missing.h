/* Cells that stand for a missing value. */
#ifndef OVCSORT_FORMAT_MISSING_H
#define OVCSORT_FORMAT_MISSING_H

#include "format/dialect.h"

/* Whether the cell is one of the markers that programs and people write for "no value", such as NA, NULL and "-". */
bool cell_is_missing_marker(struct span cell);

/* The texts that the user has declared to mean an empty cell. All zero is none. */
struct null_texts {
  const char *const *texts;
  size_t count;
};

bool null_texts_match_any(const struct null_texts *nulls, struct span cell);

/* Blanks around the cell do not matter. */
static inline bool null_texts_match(const struct null_texts *nulls, struct span cell) {
  return UNLIKELY(nulls->count > 0) && null_texts_match_any(nulls, cell);
}

#endif
