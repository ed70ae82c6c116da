#include "base/memory.h"

#include "base/report.h"

#include <errno.h>
#include <malloc.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

void memory_configure(void) {
#ifdef M_ARENA_MAX
  /* glibc would reserve 64 MiB of address space a thread, and raise this threshold each time a mapping is freed. */
  (void)mallopt(M_ARENA_MAX, 1);
  (void)mallopt(M_MMAP_THRESHOLD, (int)(128 * KIB));
#endif
}

void memory_exhausted(void) { report_system_failure(ENOMEM, "ask for less with -S", "cannot get memory"); }

static void *required(void *memory) {
  if (!memory) memory_exhausted();
  return memory;
}

void *memory_allocate(size_t size) { return required(malloc(size_max(size, 1))); }
void *memory_allocate_zeroed(size_t count, size_t size) { return required(calloc(size_max(count, 1), size)); }
void *memory_resize(void *memory, size_t count, size_t size) {
  return required(reallocarray(memory, size_max(count, 1), size));
}

char *memory_format(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char *text = NULL;
  const int size = vasprintf(&text, format, arguments);
  va_end(arguments);
  return required(size < 0 ? NULL : text);
}

void *memory_allocate_private(size_t size) {
  const size_t line_pair = 2 * (size_t)CACHE_LINE; /* Processors fetch lines in pairs. */
  size = size_round_up(size, line_pair);
  return memset(required(aligned_alloc(line_pair, size)), 0, size);
}

void *memory_grow(void *array, size_t *capacity, size_t count, size_t element_size) {
  if (array && count <= *capacity) return array;
  *capacity = size_max(size_max(count, 8), *capacity + *capacity / 2);
  return memory_resize(array, *capacity, element_size);
}

static uint8_t *map_pages(size_t size) {
  void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return memory == MAP_FAILED ? NULL : memory;
}

void *memory_try_map(size_t size, bool huge) {
  if (!huge || size < HUGE_PAGE) return map_pages(size);
  size = size_round_up(size, (size_t)sysconf(_SC_PAGESIZE));
  uint8_t *const mapping = map_pages(size + HUGE_PAGE);
  if (!mapping) return map_pages(size);
  const size_t head = -(uintptr_t)mapping % HUGE_PAGE;
  memory_unmap(mapping, head);
  memory_unmap(mapping + head + size, HUGE_PAGE - head);
  (void)madvise(mapping + head, size, MADV_HUGEPAGE); /* Only advice. */
  return mapping + head;
}

void *memory_map(size_t size, bool huge) { return required(memory_try_map(size, huge)); }

void memory_unmap(void *memory, size_t size) {
  if (memory && size) (void)munmap(memory, size); /* At worst the pages stay mapped. */
}

void memory_discard(void *memory, size_t size) {
  (void)madvise(memory, size, MADV_DONTNEED); /* At worst they stay resident. */
}
