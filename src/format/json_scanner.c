#include "format/json_scanner.h"

#include "base/work_count.h"

/* The functions that read a token take its start, and return its end; or NULL, having set `problem`. */
struct scan {
  struct span text;
  struct json_places places;
  const char *problem;
  bool has_escape; /* in the last string */
};

static const uint8_t *fail(struct scan *scan, const char *problem) {
  scan->problem = problem;
  return NULL;
}

/* NUL, which is never valid, stands for the end. */
static ALWAYS_INLINE uint8_t byte_at(const struct scan *scan, const uint8_t *at) {
  return LIKELY(at < span_end(scan->text)) ? *at : 0;
}

static ALWAYS_INLINE bool is_space(uint8_t byte) {
  return UNLIKELY(byte <= ' ') && (byte == ' ' || byte == '\t' || byte == '\r' || byte == '\n');
}

static ALWAYS_INLINE const uint8_t *skip_spaces(const struct scan *scan, const uint8_t *at) {
  while (is_space(*at) && at < span_end(scan->text)) at++;
  return at;
}

static const uint8_t *fail_at(struct scan *scan, const uint8_t *at, const char *problem) {
  return fail(scan, at >= span_end(scan->text) ? "it ends too soon" : problem);
}

static int hex_value(uint8_t byte) {
  if (byte_is_digit(byte)) return byte - '0';
  return byte_to_lower(byte) >= 'a' && byte_to_lower(byte) <= 'f' ? byte_to_lower(byte) - 'a' + 10 : -1;
}

/* The value of four hexadecimal digits, or -1. */
static int32_t read_code_unit(const uint8_t *at) {
  int32_t unit = 0;
  for (size_t i = 0; i < 4; i++) {
    if (hex_value(at[i]) < 0) return -1;
    unit = 16 * unit + hex_value(at[i]);
  }
  return unit;
}

/* The bytes after a backslash, and what they stand for. */
static const char escape_letters[] = "\"\\/bfnrt";
static const char escaped_bytes[] = "\"\\/\b\f\n\r\t";

static NEVER_INLINE const uint8_t *read_escape(struct scan *scan, const uint8_t *at) {
  const uint8_t letter = byte_at(scan, at + 1);
  scan->has_escape = true;
  if (letter && strchr(escape_letters, letter)) return at + 2;
  if (letter == 'u' && span_end(scan->text) - at >= 6 && read_code_unit(at + 2) >= 0) return at + 6;
  return fail_at(scan, at + 1, "a string has an invalid escape");
}

static ALWAYS_INLINE bytes_vector special_in_string(const uint8_t *at) {
  const bytes_vector bytes = bytes_load_vector(at);
  return (bytes_vector)((bytes == '"') | (bytes == '\\') | (bytes < ' '));
}

static ALWAYS_INLINE const uint8_t *read_string(struct scan *scan, const uint8_t *at) {
  const uint8_t *const end = span_end(scan->text);
  for (at++; LIKELY(at < end);) {
    const uint32_t special = bytes_mask(special_in_string(at), special_in_string(at + sizeof(bytes_vector)));
    at += special ? (size_t)__builtin_ctz(special) : BYTES_WINDOW;
    if (!special || at >= end) continue;
    if (LIKELY(*at == '"')) return at + 1;
    at = *at == '\\' ? read_escape(scan, at) : fail(scan, "a string holds a control character");
    if (!at) return NULL;
  }
  return fail(scan, "a string is never closed");
}

/* Reads at least one. */
static ALWAYS_INLINE const uint8_t *read_digits(struct scan *scan, const uint8_t *at) {
  const uint8_t *const start = at;
  for (size_t count = sizeof(bytes_vector); count == sizeof(bytes_vector) && at < span_end(scan->text); at += count)
    count = (size_t)__builtin_ctz(~bytes_mask(bytes_within(bytes_load_vector(at), '0', '9'), (bytes_vector){0}));
  if (at > span_end(scan->text)) at = span_end(scan->text);
  return LIKELY(at > start) ? at : fail_at(scan, at, "a number lacks a digit");
}

/* The last two are not in RFC 8259, but Python and others write them. */
static const uint8_t *read_literal(struct scan *scan, const uint8_t *at) {
  static const char *const words[] = {"null", "true", "false", "NaN", "Infinity"};
  const struct span rest = span_between(at, span_end(scan->text));
  for (size_t i = 0; i < COUNT_OF(words); i++)
    if (*at == (uint8_t)words[i][0] && span_starts_with(rest, span_of_string(words[i]))) return at + strlen(words[i]);
  return fail_at(scan, at, "a value is expected, such as a string in double quotes");
}

static ALWAYS_INLINE const uint8_t *read_number(struct scan *scan, const uint8_t *at) {
  at += *at == '-';
  if (UNLIKELY(*at == 'I')) return read_literal(scan, at);
  at = byte_at(scan, at) == '0' ? at + 1 : read_digits(scan, at);
  if (at && byte_at(scan, at) == '.') at = read_digits(scan, at + 1);
  if (!at || (byte_at(scan, at) | 0x20) != 'e') return at;
  return read_digits(scan, at + 1 + (byte_at(scan, at + 1) == '+' || byte_at(scan, at + 1) == '-'));
}

static ALWAYS_INLINE void place_field(const struct scan *scan, size_t field, const uint8_t *start, const uint8_t *end) {
  if (field >= scan->places.count) return;
  scan->places.starts[field * scan->places.stride] = (uint32_t)(start - scan->text.bytes);
  scan->places.ends[field * scan->places.stride] = (uint32_t)(end - scan->text.bytes);
}

/* NOLINTBEGIN(misc-no-recursion): JSON_DEPTH_LIMIT bounds it. */

/* A member of the same name may have come before. */
static void forget_fields_below(const struct scan *scan, const struct path_step *parent, size_t depth) {
  for (const struct path_step *step = parent->first_child; step && depth <= JSON_DEPTH_LIMIT; step = step->sibling) {
    place_field(scan, step->field, span_end(scan->text), span_end(scan->text));
    if (step->first_child) forget_fields_below(scan, step, depth + 1);
  }
}

static const uint8_t *read_object(struct scan *scan, const uint8_t *at, struct path_step *step, size_t depth);
static const uint8_t *read_array(struct scan *scan, const uint8_t *at, struct path_step *step, size_t depth);

/* `step` is NULL unless a path leads to the value, which lies within `depth` others. */
static ALWAYS_INLINE const uint8_t *read_value(struct scan *scan, const uint8_t *at, struct path_step *step,
                                               size_t depth) {
  const uint8_t first = byte_at(scan, at);
  const uint8_t *end;
  if (step && step->first_child && depth > 0) forget_fields_below(scan, step, depth);
  if (first == '"')
    end = read_string(scan, at);
  else if (byte_is_digit(first) || first == '-')
    end = read_number(scan, at);
  else if (first != '{' && first != '[')
    end = read_literal(scan, at);
  else if (depth == JSON_DEPTH_LIMIT)
    end = fail(scan, "it nests deeper than the limit of 1,024");
  else
    end = first == '{' ? read_object(scan, at, step, depth + 1) : read_array(scan, at, step, depth + 1);
  if (!step || !end) return end;
  place_field(scan, step->field, at, end);
  if (UNLIKELY(!atomic_load_explicit(&step->is_found, memory_order_relaxed))) step->is_found = true;
  return end;
}

static ALWAYS_INLINE struct path_step *child_named(const struct path_step *parent, struct span name) {
  struct path_step *step = parent->first_child;
  while (step &&
         (step->name.size != name.size || bytes_mismatch(step->name.bytes, name.bytes, 0, name.size) != name.size))
    step = step->sibling;
  return step;
}

static NEVER_INLINE struct path_step *child_with_escaped_name(const struct path_step *parent, struct span string) {
  struct buffer name = {0};
  struct path_step *const step = child_named(parent, json_string_value(string, &name));
  buffer_release(&name);
  return step;
}

static const uint8_t *read_object(struct scan *scan, const uint8_t *at, struct path_step *step, size_t depth) {
  at = skip_spaces(scan, at + 1);
  if (byte_at(scan, at) == '}') return at + 1;
  for (;; at = skip_spaces(scan, at + 1)) {
    if (byte_at(scan, at) != '"') return fail_at(scan, at, "a name in double quotes is expected");
    const uint8_t *const name = at;
    scan->has_escape = false;
    at = read_string(scan, at);
    if (!at) return NULL;
    struct path_step *child = NULL;
    if (step)
      child = UNLIKELY(scan->has_escape) ? child_with_escaped_name(step, span_between(name, at))
                                         : child_named(step, span_between(name + 1, at - 1));
    at = skip_spaces(scan, at);
    if (byte_at(scan, at) != ':') return fail_at(scan, at, "a colon is expected after a name");
    at = read_value(scan, skip_spaces(scan, at + 1), child, depth);
    if (!at) return NULL;
    at = skip_spaces(scan, at);
    if (byte_at(scan, at) != ',')
      return byte_at(scan, at) == '}' ? at + 1 : fail_at(scan, at, "a comma or a closing brace is expected");
  }
}

static const uint8_t *read_array(struct scan *scan, const uint8_t *at, struct path_step *step, size_t depth) {
  at = skip_spaces(scan, at + 1);
  if (byte_at(scan, at) == ']') return at + 1;
  for (size_t index = 0;; index++, at = skip_spaces(scan, at + 1)) {
    struct path_step *child = step ? step->first_child : NULL;
    while (child && child->index != index) child = child->sibling;
    at = read_value(scan, at, child, depth);
    if (!at) return NULL;
    at = skip_spaces(scan, at);
    if (byte_at(scan, at) != ',')
      return byte_at(scan, at) == ']' ? at + 1 : fail_at(scan, at, "a comma or a closing bracket is expected");
  }
}

/* NOLINTEND(misc-no-recursion) */

static ALWAYS_INLINE void forget_all_fields(const struct scan *scan) {
  for (size_t field = 0; field < scan->places.count; field++)
    place_field(scan, field, span_end(scan->text), span_end(scan->text));
}

const char *json_scan(struct span text, struct field_paths *paths, struct json_places places) {
  struct scan scan = {.text = text, .places = places};
  forget_all_fields(&scan);
  const uint8_t *const end = read_value(&scan, skip_spaces(&scan, text.bytes), &paths->root, 0);
  if (end && skip_spaces(&scan, end) != span_end(text)) scan.problem = "more follows the first value";
  if (UNLIKELY(scan.problem != NULL)) forget_all_fields(&scan);
  return scan.problem;
}

bool json_take_element(struct span *rest, struct span *element) {
  struct scan scan = {.text = *rest};
  const uint8_t *const value = skip_spaces(&scan, rest->bytes);
  const uint8_t *const end = read_value(&scan, value, NULL, 0);
  if (!end) return false;
  work_count_add((size_t)(end - value));
  *element = span_between(value, end);
  const uint8_t *const next = skip_spaces(&scan, end);
  *rest = span_between(next + (byte_at(&scan, next) == ','), span_end(*rest));
  return true;
}

bool json_take_member(struct span *rest, struct json_member *member) {
  struct scan scan = {.text = *rest};
  const uint8_t *const name = skip_spaces(&scan, rest->bytes);
  const uint8_t *const name_end = byte_at(&scan, name) == '"' ? read_string(&scan, name) : NULL;
  if (!name_end) return false;
  work_count_add((size_t)(name_end - name));
  member->name = span_between(name, name_end);
  *rest = span_between(skip_spaces(&scan, name_end) + 1, span_end(*rest));
  return json_take_element(rest, &member->value);
}

struct span json_trim(struct span text) {
  while (text.size > 0 && is_space(text.bytes[0])) text = span_after(text, 1);
  while (text.size > 0 && is_space(span_end(text)[-1])) text.size--;
  return text;
}

/* Half of a surrogate pair is encoded as if it were a character, which keeps the order of code points. */
static void append_character(struct buffer *out, uint32_t character) {
  static const uint8_t first_bytes[] = {0, 0xc0, 0xe0, 0xf0};
  const unsigned more = (unsigned)((character >= 0x80) + (character >= 0x800) + (character >= 0x10000));
  buffer_append_byte(out, (uint8_t)(first_bytes[more] | character >> 6 * more));
  for (unsigned left = more; left-- > 0;) buffer_append_byte(out, (uint8_t)(0x80 | (character >> 6 * left & 0x3f)));
}

/* Returns the size of the \u escape, or the pair of them, that the text starts with. */
static size_t decode_unicode(struct buffer *out, struct span text) {
  enum { SIZE = 6, HIGH = 0xd800, LOW = 0xdc00, HALF_BITS = 10 };
  const int32_t first = read_code_unit(text.bytes + 2);
  const int32_t second =
      span_starts_with(span_after(text, SIZE), span_of_string("\\u")) ? read_code_unit(text.bytes + SIZE + 2) : 0;
  const bool is_pair = first >> HALF_BITS == HIGH >> HALF_BITS && second >> HALF_BITS == LOW >> HALF_BITS;
  append_character(out, (uint32_t)(is_pair ? 0x10000 + ((first - HIGH) << HALF_BITS) + second - LOW : first));
  return is_pair ? 2 * SIZE : SIZE;
}

struct span json_string_value(struct span string, struct buffer *scratch) {
  struct span rest = {string.bytes + 1, string.size - 2};
  if (span_find(rest, '\\') == rest.size) return rest;
  for (scratch->size = 0; rest.size > 0;) {
    const struct span plain = span_first(rest, span_find(rest, '\\'));
    buffer_append(scratch, plain);
    rest = span_after(rest, plain.size);
    if (rest.size == 0) break;
    if (rest.bytes[1] != 'u')
      buffer_append_byte(scratch, (uint8_t)escaped_bytes[strchr(escape_letters, rest.bytes[1]) - escape_letters]);
    rest = span_after(rest, rest.bytes[1] == 'u' ? decode_unicode(scratch, rest) : 2);
  }
  return buffer_span(scratch);
}

void json_append_string(struct buffer *out, struct span value) {
  static const char letters[UINT8_MAX + 1] = {['"'] = '"', ['\\'] = '\\', ['\n'] = 'n', ['\r'] = 'r', ['\t'] = 't'};
  buffer_append_byte(out, '"');
  for (size_t at = 0; at < value.size; at++) {
    const uint8_t byte = value.bytes[at];
    if (letters[byte])
      buffer_print(out, "\\%c", letters[byte]);
    else if (byte < ' ')
      buffer_print(out, "\\u%04x", byte);
    else
      buffer_append_byte(out, byte);
  }
  buffer_append_byte(out, '"');
}
