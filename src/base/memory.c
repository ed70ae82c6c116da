#include "base/memory.h"

#include "base/report.h"
#include "base/text_memory.h"

#include <errno.h>
#include <malloc.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

void memory_configure(size_t idle_bytes) {
  text_memory_keep_idle(idle_bytes);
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

void buffer_grow(struct buffer *buffer, size_t capacity) {
  const size_t old_capacity = buffer->capacity;
  buffer->capacity = size_max(capacity, buffer->capacity + buffer->capacity / 2);
  uint8_t *const bytes = text_memory_grow(buffer->is_borrowed ? NULL : buffer->bytes, buffer->capacity + BYTES_PADDING);
  if (buffer->is_borrowed) memcpy(bytes, buffer->bytes, old_capacity);
  buffer->bytes = bytes;
  buffer->is_borrowed = false;
}

void buffer_append(struct buffer *buffer, struct span text) {
  uint8_t *const end = buffer_reserve(buffer, text.size);
  if (text.size) memcpy(end, text.bytes, text.size);
  buffer->size += text.size;
}

void buffer_drop_front(struct buffer *buffer, size_t size) {
  buffer->size -= size;
  if (size && buffer->size) memmove(buffer->bytes, buffer->bytes + size, buffer->size);
}

size_t buffer_append_number(struct buffer *buffer, uint64_t number) {
  size_t count = 1;
  for (uint64_t rest = number; rest >= 10; rest /= 10) count++;
  uint8_t *const digits = buffer_reserve(buffer, count);
  for (size_t at = count; at > 0; number /= 10) digits[--at] = (uint8_t)('0' + number % 10);
  buffer->size += count;
  return count;
}

void buffer_print(struct buffer *buffer, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char *text = NULL;
  const int size = vasprintf(&text, format, arguments);
  va_end(arguments);
  buffer_append(buffer, (struct span){required(size < 0 ? NULL : text), (size_t)size});
  free(text);
}

char *buffer_take_string(struct buffer *buffer) {
  buffer_append_byte(buffer, '\0');
  char *const string = memcpy(memory_allocate(buffer->size), buffer->bytes, buffer->size);
  buffer_release(buffer);
  return string;
}

void buffer_splice(struct buffer *buffer, size_t at, size_t size, struct span text) {
  (void)buffer_reserve(buffer, size_excess(text.size, size));
  if (text.size != size) memmove(buffer->bytes + at + text.size, buffer->bytes + at + size, buffer->size - at - size);
  if (text.size > 0) memcpy(buffer->bytes + at, text.bytes, text.size);
  buffer->size = buffer->size - size + text.size;
}

void buffer_reset(struct buffer *buffer, size_t usual) {
  if (buffer->capacity / 4 > usual) buffer_release(buffer);
  buffer->size = 0;
}

void buffer_release(struct buffer *buffer) {
  if (!buffer->is_borrowed) text_memory_free(buffer->bytes);
  *buffer = (struct buffer){0};
}
