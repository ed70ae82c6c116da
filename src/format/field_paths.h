/* The paths that name the fields of JSON records, such as user.id and tags.0, as a tree of their steps.
 *
 * A path's number is its field's. A dot parts the steps, and a backslash makes a name's own of a dot or a backslash. A
 * leading dot, as jq has it, means nothing; so "." is the whole value. A step of digits names a member, or an element
 * counted from 0. */
#ifndef OVCSORT_FORMAT_FIELD_PATHS_H
#define OVCSORT_FORMAT_FIELD_PATHS_H

#include "format/columns.h"

#define PATH_NO_FIELD SIZE_MAX
#define PATH_NO_INDEX SIZE_MAX

struct path_step {
  struct buffer name;
  size_t index;         /* or PATH_NO_INDEX */
  size_t field;         /* of the path that ends here, or PATH_NO_FIELD */
  atomic_bool is_found; /* in some record */
  struct path_step *first_child;
  struct path_step *sibling;
};

/* It is read-only once records are being split, apart from `is_found`. */
struct field_paths {
  struct columns names; /* as first written */
  struct path_step root;
};

/* Its field 0 is the whole value. */
struct field_paths *field_paths_create(void);
void field_paths_destroy(struct field_paths *paths);

/* Returns the path's field, which is a new one if need be. */
size_t field_paths_add(struct field_paths *paths, struct span path);

/* Whether any record has had a value at the path of this field. */
bool field_paths_is_found(struct field_paths *paths, size_t field);

/* Appends a path without its backslashes. */
void field_path_unescape(struct buffer *out, struct span path);

#endif
