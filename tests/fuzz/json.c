/* Any field that the scanner finds lies within the text and is a valid value itself. A string's value can be written
 * and read back, and the members of a valid object can be gone through. Its canonical form has no NUL, which ends that
 * as a key. */
#include "format/json_canonical.h"
#include "format/json_scanner.h"
#include "target.h"

enum { FIELDS = 4 };

static void check_value(struct span value, struct field_paths *paths) {
  struct buffer buffers[3] = {{0}};
  assert(!json_scan(value, paths, (struct json_places){0}));
  json_append_canonical(&buffers[0], value, &buffers[2]);
  assert(buffers[0].size > 0 && !memchr(buffers[0].bytes, 0, buffers[0].size));
  if (value.bytes[0] == '"') {
    const struct span decoded = json_string_value(value, &buffers[0]);
    json_append_string(&buffers[1], decoded);
    assert(!json_scan(buffer_span(&buffers[1]), paths, (struct json_places){0}));
    assert(span_equal(decoded, json_string_value(buffer_span(&buffers[1]), &buffers[2])));
  }
  if (value.bytes[0] == '{') {
    struct span rest = span_after(value, 1);
    for (struct json_member member; json_take_member(&rest, &member);) assert(span_end(member.value) < span_end(value));
    assert(span_equal(json_trim(rest), span_of_string("}")));
  }
  for (size_t i = 0; i < COUNT_OF(buffers); i++) buffer_release(&buffers[i]);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  struct buffer text = target_copy(data, size);
  struct field_paths *const paths = field_paths_create();
  const char *const names[FIELDS - 1] = {"a", "a.b", "a.0"};
  for (size_t i = 0; i < COUNT_OF(names); i++) (void)field_paths_add(paths, span_of_string(names[i]));
  uint32_t starts[FIELDS];
  uint32_t ends[FIELDS];
  const bool is_valid = !json_scan(buffer_span(&text), paths, (struct json_places){starts, ends, 1, FIELDS});
  assert(is_valid == (starts[0] < ends[0]));
  for (size_t field = 0; field < FIELDS; field++) {
    assert(starts[field] <= ends[field] && ends[field] <= size);
    if (starts[field] < ends[field])
      check_value(span_between(text.bytes + starts[field], text.bytes + ends[field]), paths);
  }
  field_paths_destroy(paths);
  buffer_release(&text);
  return 0;
}
