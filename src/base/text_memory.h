/* Memory for records and rows.
 *
 * They are read in whole vectors, past their ends (see bytes.h). What lies there never decides anything, but it must be
 * initialized, and clearing a large allocation would make all of it resident. So a small one comes from malloc and is
 * cleared, and a large one is a mapping, which the system clears as it is touched.
 *
 * Paging memory in takes longer than sorting what it holds, so freed mappings can be kept for the next long record. Any
 * thread may call these functions. Running out of memory is reported and fatal. */
#ifndef OVCSORT_BASE_TEXT_MEMORY_H
#define OVCSORT_BASE_TEXT_MEMORY_H

#include <stddef.h>
#include <stdint.h>

/* Like realloc, but it never shrinks, and new bytes hold arbitrary initialized values. */
__attribute__((returns_nonnull)) void *text_memory_grow(void *memory, size_t size);

static inline void *text_memory_allocate(size_t size) { return text_memory_grow(NULL, size); }
void text_memory_free(void *memory);

/* Lets freed mappings of this total size be kept. At first none are. */
void text_memory_keep_idle(size_t size);

#endif
