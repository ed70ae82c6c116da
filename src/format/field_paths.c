#include "format/field_paths.h"

#include <stdlib.h>

struct field_paths *field_paths_create(void) {
  struct field_paths *const paths = memory_allocate_zeroed(1, sizeof *paths);
  paths->root.field = PATH_NO_FIELD;
  (void)field_paths_add(paths, span_of_string("."));
  return paths;
}

void field_paths_destroy(struct field_paths *paths) {
  for (struct path_step *step = paths->root.first_child; step;) {
    /* Its children go in front of the steps that are left. */
    struct path_step **link = &step->first_child;
    while (*link) link = &(*link)->sibling;
    *link = step->sibling;
    struct path_step *const next = step->first_child;
    buffer_release(&step->name);
    free(step);
    step = next;
  }
  columns_release(&paths->names);
  free(paths);
}

/* Appends the first step's name, and returns the size of its spelling. */
static size_t read_step(struct buffer *name, struct span path) {
  size_t at = 0;
  for (; at < path.size && path.bytes[at] != '.'; at++) {
    at += path.bytes[at] == '\\' && at + 1 < path.size && (path.bytes[at + 1] == '.' || path.bytes[at + 1] == '\\');
    buffer_append_byte(name, path.bytes[at]);
  }
  return at;
}

void field_path_unescape(struct buffer *out, struct span path) {
  for (size_t at = path.size > 1 && path.bytes[0] == '.'; at < path.size; at++) {
    at += read_step(out, span_after(path, at));
    if (at < path.size) buffer_append_byte(out, '.');
  }
}

static size_t index_of(struct span name) {
  enum { MOST_DIGITS = 9 };
  size_t index = 0;
  for (size_t at = 0; at < name.size; at++) {
    if (!byte_is_digit(name.bytes[at]) || at == MOST_DIGITS) return PATH_NO_INDEX;
    index = 10 * index + (size_t)(name.bytes[at] - '0');
  }
  return name.size > 0 && name.size == number_digit_count(index) ? index : PATH_NO_INDEX;
}

/* Takes over the name. */
static struct path_step *child_named(struct path_step *parent, struct buffer name) {
  struct path_step **link = &parent->first_child;
  while (*link && !span_equal(buffer_span(&(*link)->name), buffer_span(&name))) link = &(*link)->sibling;
  if (*link) {
    buffer_release(&name);
    return *link;
  }
  *link = memory_allocate(sizeof **link);
  **link = (struct path_step){.name = name, .index = index_of(buffer_span(&name)), .field = PATH_NO_FIELD};
  return *link;
}

static struct path_step *last_step_of(struct field_paths *paths, struct span path) {
  struct path_step *step = &paths->root;
  for (size_t at = path.size > 0 && path.bytes[0] == '.'; at < path.size; at++) {
    struct buffer name = {0};
    (void)buffer_reserve(&name, 0);
    at += read_step(&name, span_after(path, at));
    step = child_named(step, name);
  }
  return step;
}

size_t field_paths_add(struct field_paths *paths, struct span path) {
  struct path_step *const step = last_step_of(paths, path);
  if (step->field == PATH_NO_FIELD) {
    step->field = paths->names.count;
    columns_add(&paths->names, path);
  }
  return step->field;
}

bool field_paths_is_found(struct field_paths *paths, size_t field) {
  return last_step_of(paths, columns_name(&paths->names, field))->is_found;
}
