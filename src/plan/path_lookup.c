#include "plan/path_lookup.h"

#include "format/fields.h"
#include "format/record_walk.h"
#include "key/type/digits.h"

/* A later reading is taken once this many records have lacked the earlier ones. */
enum { SAMPLED_RECORDS = 1000 };

/* Up to this many dots, every choice of those that belong to names is tried. */
enum { MOST_DOTS = 6 };

/* Adds the path in which the dots whose bits are set belong to names. With `indexes`, [0] is a step. */
static void add_reading(struct field_paths *readings, struct span name, unsigned flat_dots, bool indexes) {
  struct buffer path = {0};
  for (size_t at = 0, dots = 0; at < name.size; at++) {
    const struct span digits = digits_leading(span_after(name, at + 1));
    if (indexes && name.bytes[at] == '[' && digits.size > 0 && span_end(digits) < span_end(name) &&
        *span_end(digits) == ']') {
      if (at != 1 || name.bytes[0] != '.') buffer_append_byte(&path, '.');
      buffer_append(&path, digits);
      at += digits.size + 1;
      continue;
    }
    if (name.bytes[at] == '\\' && at + 1 < name.size)
      buffer_append_byte(&path, name.bytes[at++]);
    else if (name.bytes[at] == '.' && flat_dots >> size_min(dots++, MOST_DOTS - 1) & 1)
      buffer_append_byte(&path, '\\');
    buffer_append_byte(&path, name.bytes[at]);
  }
  (void)field_paths_add(readings, path.size > 0 ? buffer_span(&path) : name);
  buffer_release(&path);
}

static void add_readings(struct field_paths *readings, struct span name) {
  const size_t dots = name.size > 1 ? size_min(vector_select()->count(name, '.'), MOST_DOTS) : 0;
  for (unsigned flat_dots = 0; flat_dots < 1U << dots; flat_dots++) {
    add_reading(readings, name, flat_dots, false);
    add_reading(readings, name, flat_dots, true);
  }
}

/* Field 0 is the whole value, so that stands for none. */
static size_t first_found(struct field_paths *readings) {
  for (size_t field = 1; field < readings->names.count; field++)
    if (field_paths_is_found(readings, field)) return field;
  return 0;
}

/* A .ovc file has made its choice. */
static size_t first_stored(const struct field_paths *readings, const struct metadata *metadata) {
  const struct field_paths *const stored = metadata ? metadata->header.dialect.paths : NULL;
  for (size_t field = 1; stored && field < readings->names.count; field++)
    for (size_t i = 1; i < stored->names.count; i++)
      if (span_equal(columns_name(&stored->names, i), columns_name(&readings->names, field))) return field;
  return 0;
}

/* Counts the records in `seen`. It judges after the first one, and then once in each sample. */
static size_t look_through(struct field_paths *readings, const struct record_source *source, size_t *seen) {
  struct fields fields = {.dialect = source->dialect};
  fields.dialect.paths = readings;
  struct record_walk walk;
  record_walk_start(&walk, source, &fields.dialect);
  size_t found = 0;
  for (struct span record; !found && record_walk_next(&walk, &record);) {
    fields_split(&fields, record);
    walk.is_impatient = true;
    if (++*seen % SAMPLED_RECORDS == 0 || (*seen == 1 && first_found(readings) == 1)) found = first_found(readings);
  }
  record_walk_release(&walk);
  fields_release(&fields);
  return first_found(readings);
}

static size_t look_through_inputs(struct field_paths *readings, struct inputs *inputs, enum side side) {
  const size_t first = inputs->models[side].file;
  size_t seen = 0;
  size_t found = 0;
  for (size_t number = first; !found && number < inputs_end_of_side(inputs, side); number++) {
    if (number > first && !inputs->files[number].is_regular) continue;
    const struct input_file *const file = inputs_look(inputs, number);
    found = first_stored(readings, file->metadata);
    if (!found && format_has_paths(file->source.dialect.format)) found = look_through(readings, &file->source, &seen);
    if (number > first) inputs_put_down(inputs, number);
  }
  return found;
}

struct path_choice path_lookup(struct inputs *inputs, enum side side, struct span name, struct span whole,
                               bool must_look) {
  struct field_paths *const readings = field_paths_create();
  struct buffer padded = {0};
  buffer_assign(&padded, name);
  add_readings(readings, buffer_span(&padded));
  const size_t first_whole = readings->names.count;
  buffer_assign(&padded, whole);
  if (whole.size > name.size && first_whole > 1) add_readings(readings, buffer_span(&padded));
  const size_t found = readings->names.count > (must_look ? 1U : 2U) ? look_through_inputs(readings, inputs, side) : 0;
  struct path_choice choice = {.is_whole = found >= first_whole, .is_found = found > 0};
  buffer_append(&choice.path, found > 0 ? columns_name(&readings->names, found) : name);
  buffer_release(&padded);
  field_paths_destroy(readings);
  return choice;
}
