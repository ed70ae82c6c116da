/* What the libFuzzer targets share. */
#ifndef OVCSORT_TESTS_FUZZ_TARGET_H
#define OVCSORT_TESTS_FUZZ_TARGET_H

#include "base/buffer.h"

#include <assert.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* A copy with the padding that the product expects, and no more. */
static inline struct buffer target_copy(const uint8_t *data, size_t size) {
  struct buffer copy = {0};
  buffer_append(&copy, (struct span){data, size});
  return copy;
}

#endif
