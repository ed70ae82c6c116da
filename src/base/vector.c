#include "base/vector.h"

#include "base/report.h"

#include <stdlib.h>

static const struct vector_routines *choose(void) {
  const char *const name = getenv("OVCSORT_VECTOR");
  const struct vector_routines *best = NULL;
  for (size_t number = 0; vector_version(number); number++)
    if (!name || !*name || strcmp(name, vector_version(number)->name) == 0) best = vector_version(number);
  if (!best)
    report_failure("OVCSORT_VECTOR is '%s', which this processor does not run (unset it, or use 'portable')", name);
  return best;
}

const struct vector_routines *vector_select(void) {
  static const struct vector_routines *_Atomic chosen;
  if (!chosen) chosen = choose();
  return chosen;
}
