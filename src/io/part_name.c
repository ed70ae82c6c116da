#include "io/part_name.h"

#include "base/checksum.h"

#include <inttypes.h>

/* The first is the limit of nearly all file systems. It is not asked for, so that names are the same on each. */
enum { LONGEST_FILE_NAME = 255, USE_MARK_ROOM = 12, HASH_MARK_SIZE = 18, LEAST_ROOM = 32 };
#define MOST_SHORT_NUMBER 999999

size_t part_name_room(const char *pattern) {
  const char *const placeholder = strstr(pattern, PART_PLACEHOLDER);
  const char *start = placeholder;
  while (start > pattern && start[-1] != '/') start--;
  const size_t room = size_excess(LONGEST_FILE_NAME - USE_MARK_ROOM + strlen(PART_PLACEHOLDER), strcspn(start, "/"));
  return room < LEAST_ROOM ? 0 : room;
}

void part_name_add_key(struct buffer *name, struct span text, size_t count) {
  if (name->size > 0) buffer_append_byte(name, '_');
  if (text.size == 0) buffer_append(name, span_of_string("%empty"));
  for (size_t at = 0; at < text.size; at++) {
    const uint8_t byte = text.bytes[at];
    if (byte < ' ' || byte == 0x7f || byte == '/' || byte == '%' || (byte == '.' && at == 0) ||
        (byte == '_' && count > 1))
      buffer_print(name, "%%%02X", byte);
    else
      buffer_append_byte(name, byte);
  }
}

void part_name_fit(struct buffer *name, size_t room) {
  if (name->size <= room) return;
  const uint64_t hash = checksum_of(buffer_span(name), 0);
  size_t size = room - HASH_MARK_SIZE;
  /* Neither a character of UTF-8 nor an escape is cut in two. */
  for (size_t i = 0; i < 3 && (name->bytes[size] & 0xc0) == 0x80; i++) size--;
  for (size_t back = 1; back <= 2; back++)
    if (name->bytes[size - back] == '%') size -= back;
  name->size = size;
  buffer_print(name, "%%-%016" PRIx64, hash);
}

void part_name_set_number(struct buffer *name, uint64_t number) {
  name->size = 0;
  if (number <= MOST_SHORT_NUMBER)
    buffer_print(name, "%06" PRIu64, number);
  else
    buffer_print(name, "z%020" PRIu64, number);
}

char *part_name_path(const char *pattern, struct span name, uint64_t use) {
  const char *const placeholder = strstr(pattern, PART_PLACEHOLDER);
  struct buffer path = {0};
  buffer_append(&path, span_first(span_of_string(pattern), (size_t)(placeholder - pattern)));
  buffer_append(&path, name);
  if (use > 1) buffer_print(&path, "%%~%" PRIu64, use);
  buffer_append(&path, span_of_string(placeholder + strlen(PART_PLACEHOLDER)));
  return buffer_take_string(&path);
}
