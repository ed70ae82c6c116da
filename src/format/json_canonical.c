#include "format/json_canonical.h"

#include "format/json_scanner.h"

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

/* One that has been appended to the output. */
struct member {
  const struct buffer *out;
  size_t start;
  size_t name_size;
  size_t size;
};

/* No name is the start of another, since each ends with its quote. */
static int compare_names(const struct member *a, const struct member *b) {
  return memcmp(a->out->bytes + a->start, b->out->bytes + b->start, size_min(a->name_size, b->name_size));
}

static int compare_members(const void *a, const void *b) {
  const struct member *const first = a;
  const struct member *const second = b;
  const int order = compare_names(first, second);
  return order ? order : (first->start > second->start) - (first->start < second->start);
}

/* The members end the output. */
static void put_in_order(struct buffer *out, struct member *members, size_t count) {
  const size_t start = members->start;
  qsort(members, count, sizeof *members, compare_members);
  uint8_t *const ordered = buffer_reserve(out, out->size - start);
  uint8_t *end = ordered;
  for (size_t i = 0; i < count; i++)
    if (i + 1 == count || compare_names(&members[i], &members[i + 1]) != 0)
      end = mempcpy(end, out->bytes + members[i].start, members[i].size);
  buffer_end_at(out, mempcpy(out->bytes + start, ordered, (size_t)(end - ordered)));
}

/* `members` lists those of all objects that are open. */
/* NOLINTNEXTLINE(misc-no-recursion): the text has been checked, and so is within JSON_DEPTH_LIMIT. */
static void append_value(struct buffer *out, struct span text, struct buffer *members) {
  const uint8_t first = text.bytes[0];
  if (first != '{' && first != '[') {
    if (first == '"')
      append_string(out, text);
    else if (first == '-' || byte_is_digit(first))
      append_number(out, text);
    else
      buffer_append(out, text);
    return;
  }
  const size_t outer = members->size;
  struct span rest = span_after(text, 1);
  buffer_append_byte(out, first);
  for (struct json_member own; first == '{' ? json_take_member(&rest, &own) : json_take_element(&rest, &own.value);) {
    const size_t start = out->size;
    if (first == '{') append_string(out, own.name);
    const size_t name_size = out->size - start;
    append_value(out, own.value, members);
    buffer_append_byte(out, ',');
    const struct member member = {out, start, name_size, out->size - start};
    if (first == '{') buffer_end_at(members, mempcpy(buffer_reserve(members, sizeof member), &member, sizeof member));
  }
  const size_t count = (members->size - outer) / sizeof(struct member);
  if (count > 1) put_in_order(out, (void *)(members->bytes + outer), count);
  members->size = outer;
  buffer_append_byte(out, span_end(text)[-1]);
}

void json_append_canonical(struct buffer *out, struct span text, struct buffer *scratch) {
  scratch->size = 0;
  append_value(out, json_trim(text), scratch);
}
