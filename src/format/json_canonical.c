#include "format/json_canonical.h"

#include "base/memory.h"
#include "format/json_scanner.h"

#include <inttypes.h>
#include <stdlib.h>

/* A number whose exponent has more digits keeps its spelling. */
enum { MOST_EXPONENT_DIGITS = 18 };

static void append_string(struct buffer *out, struct span string) {
  if (span_find(string, '\\') == string.size) {
    buffer_append_quickly(out, string);
    return;
  }
  struct buffer scratch = {0};
  json_append_string(out, json_string_value(string, &scratch));
  buffer_release(&scratch);
}

/* Returns false if it is too long. */
static bool read_exponent(struct span text, int64_t *exponent) {
  const bool is_negative = text.size > 0 && text.bytes[0] == '-';
  while (text.size > 0 && (text.bytes[0] == '0' || !byte_is_digit(text.bytes[0]))) text = span_after(text, 1);
  if (text.size > MOST_EXPONENT_DIGITS) return false;
  for (size_t at = 0; at < text.size; at++) *exponent = *exponent * 10 + (text.bytes[at] - '0');
  if (is_negative) *exponent = -*exponent;
  return true;
}

/* As a sign, an exponent and the significant digits, so that integers of one sign are in order of their size. */
static void append_number(struct buffer *out, struct span number) {
  const struct span digits = span_first(number, size_min(span_find(number, 'e'), span_find(number, 'E')));
  int64_t exponent = 0;
  if (!read_exponent(span_after(number, size_min(digits.size + 1, number.size)), &exponent)) {
    buffer_append(out, number);
    return;
  }
  size_t first = 0;
  size_t end = digits.size;
  while (first < end && digits.bytes[first] < '1') first++;
  while (end > first && digits.bytes[end - 1] < '1') end--;
  if (first == end) {
    buffer_append_byte(out, '0');
    return;
  }
  const size_t point = span_find(digits, '.');
  exponent += (int64_t)point - (int64_t)first + (first > point);
  buffer_append(out, span_of_string(number.bytes[0] == '-' ? "-e" : "e"));
  if (exponent < 0) buffer_append_byte(out, '-');
  (void)buffer_append_number(out, (uint64_t)llabs(exponent));
  buffer_append_byte(out, '.');
  for (size_t at = first; at < end; at++)
    if (at != point) buffer_append_byte(out, digits.bytes[at]);
}

struct member {
  struct span name; /* canonical */
  size_t name_start;
  struct span value;
};

static int compare_members(const void *a, const void *b) {
  const struct member *const first = a;
  const struct member *const second = b;
  const int order = memcmp(first->name.bytes, second->name.bytes, size_min(first->name.size, second->name.size));
  return order ? order : (first->name_start > second->name_start) - (first->name_start < second->name_start);
}

/* NOLINTBEGIN(misc-no-recursion): the text has been checked, and so is within JSON_DEPTH_LIMIT. */
static void append_object(struct buffer *out, struct span rest) {
  struct buffer names = {0};
  struct member *members = NULL;
  size_t count = 0;
  size_t capacity = 0;
  for (struct json_member member; json_take_member(&rest, &member); count++) {
    const size_t start = names.size;
    append_string(&names, member.name);
    members = memory_grow(members, &capacity, count + 1, sizeof *members);
    members[count] = (struct member){{NULL, names.size - start}, start, member.value};
  }
  for (size_t i = 0; i < count; i++) members[i].name.bytes = names.bytes + members[i].name_start;
  if (count > 1) qsort(members, count, sizeof *members, compare_members);
  for (size_t i = 0; i < count; i++) {
    if (i + 1 < count && span_equal(members[i].name, members[i + 1].name)) continue;
    buffer_append(out, members[i].name);
    json_append_canonical(out, members[i].value);
    buffer_append_byte(out, ',');
  }
  free(members);
  buffer_release(&names);
}

static void append_array(struct buffer *out, struct span rest) {
  for (struct span element; json_take_element(&rest, &element);) {
    json_append_canonical(out, element);
    buffer_append_byte(out, ',');
  }
}

void json_append_canonical(struct buffer *out, struct span text) {
  text = json_trim(text);
  const uint8_t first = text.bytes[0];
  if (first == '{' || first == '[') {
    buffer_append_byte(out, first);
    (first == '{' ? append_object : append_array)(out, span_after(text, 1));
    buffer_append_byte(out, span_end(text)[-1]);
  } else if (first == '"') {
    append_string(out, text);
  } else if (first == '-' || byte_is_digit(first)) {
    append_number(out, text);
  } else {
    buffer_append(out, text);
  }
}
/* NOLINTEND(misc-no-recursion) */
