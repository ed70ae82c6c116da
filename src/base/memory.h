/* Allocation. Running out of memory is reported and ends the program, unless a function says otherwise. */
#ifndef OVCSORT_BASE_MEMORY_H
#define OVCSORT_BASE_MEMORY_H

#include "base/bytes.h"

/* Sets malloc up so that threads reserve no address space, and large allocations leave the resident set when freed. */
void memory_configure(void);

_Noreturn void memory_exhausted(void);

/* Release these with free. */
__attribute__((returns_nonnull)) void *memory_allocate(size_t size);
__attribute__((returns_nonnull)) void *memory_allocate_zeroed(size_t count, size_t size);
__attribute__((returns_nonnull)) void *memory_resize(void *memory, size_t count, size_t size);
__attribute__((returns_nonnull)) PRINTF_LIKE(1) char *memory_format(const char *format, ...);

/* Zeroed memory on cache lines of its own, for state that one thread writes often. */
__attribute__((returns_nonnull)) void *memory_allocate_private(size_t size);

#define HUGE_PAGE (2 * MIB)

/* Returns `array`, moved if it had to grow to hold `count` elements. */
__attribute__((returns_nonnull)) void *memory_grow(void *array, size_t *capacity, size_t count, size_t element_size);

/* Address space that becomes resident as it is touched: in huge pages if `huge`, since in a virtual machine a
 * page fault can take longer than sorting what the page holds. Returns NULL if there is none to be had. */
void *memory_try_map(size_t size, bool huge);
__attribute__((returns_nonnull)) void *memory_map(size_t size, bool huge);
void memory_unmap(void *memory, size_t size);

/* Gives whole pages of a mapping back to the system, but keeps their addresses. They read as zero afterwards. */
void memory_discard(void *memory, size_t size);

#endif
