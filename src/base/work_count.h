/* A checked build counts the bytes that its parsers and searches go over, and --stats shows the sum. So a test can tell
 * linear work from quadratic without a clock. */
#ifndef OVCSORT_BASE_WORK_COUNT_H
#define OVCSORT_BASE_WORK_COUNT_H

#include <stdatomic.h>

#include "base/compiler.h"

extern atomic_uint_least64_t work_count;

static inline void work_count_add(size_t bytes) {
  if (OVCSORT_CHECKED) atomic_fetch_add_explicit(&work_count, bytes, memory_order_relaxed);
}

#endif
