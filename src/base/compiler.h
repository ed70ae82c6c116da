/* The compiler extensions that the hot paths rely on, under readable names. */
#ifndef OVCSORT_BASE_COMPILER_H
#define OVCSORT_BASE_COMPILER_H

#include <assert.h>
#include <stddef.h>
#include <stdint.h>

#define ALWAYS_INLINE inline __attribute__((always_inline))
#define NEVER_INLINE __attribute__((noinline))
#define PRINTF_LIKE(format_index) __attribute__((format(printf, (format_index), (format_index) + 1)))
#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

/* A checked build recomputes every offset-value code and counts comparisons. The tests use one. */
#ifndef OVCSORT_CHECKED
#define OVCSORT_CHECKED 0
#endif

/* The build with ThreadSanitizer sets this. */
#ifndef HAS_THREAD_SANITIZER
#define HAS_THREAD_SANITIZER 0
#endif

/* States what must hold if the code is right. Only a checked build tests it. */
#define INVARIANT(condition) assert(!OVCSORT_CHECKED || (condition))

#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)
#define GIB ((size_t)1 << 30)

enum { CACHE_LINE = 64 };

static inline size_t size_min(size_t a, size_t b) { return a < b ? a : b; }
static inline size_t size_max(size_t a, size_t b) { return a > b ? a : b; }
static inline size_t size_clamp(size_t size, size_t low, size_t high) { return size_min(size_max(size, low), high); }
static inline size_t size_round_up(size_t size, size_t unit) { return (size + unit - 1) / unit * unit; }

/* Not for 0. */
static inline size_t word_bit_length(uint64_t bits) { return 64 - (unsigned)__builtin_clzll(bits); }

/* a - b, or 0 where that would be negative. */
static inline size_t size_excess(size_t a, size_t b) { return a > b ? a - b : 0; }

#endif
