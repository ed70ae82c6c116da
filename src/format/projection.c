#include "format/projection.h"

#include "base/memory.h"

#include <stdlib.h>

size_t projection_fields_needed(const struct projection *projection) {
  size_t needed = 0;
  for (size_t i = 0; i < projection->count; i++) needed = size_max(needed, projection->ranges[i].end);
  return needed;
}

void projector_init(struct projector *projector, const struct projection *projection, const struct dialect *dialect) {
  *projector = (struct projector){
      .projection = projection,
      .fields = {.dialect = *dialect, .wanted = projection_fields_needed(projection)},
      .composer.dialect = dialect,
      .cells = projection->names ? memory_resize(NULL, projection->count, sizeof *projector->cells) : NULL};
}

void projector_release(struct projector *projector) {
  fields_release(&projector->fields);
  composer_release(&projector->composer);
  free(projector->cells);
}

static void add_range(struct projector *projector, struct field_range range) {
  struct composer *const composer = &projector->composer;
  if (!projector->projection->is_final) range.end = size_min(range.end, fields_width(&projector->fields));
  if (!range.is_emptied) {
    compose_range(composer, &projector->fields, range.first, range.end);
    return;
  }
  /* Between blanks, an empty field would vanish. */
  static const uint8_t filler[1 + BYTES_PADDING] = "-";
  for (size_t field = range.first; field < range.end; field++)
    compose_cell(composer, (struct cell){{filler, composer->dialect->separator == SEPARATOR_BLANKS}, SPELLED_AS_READ});
}

struct span projector_apply(struct projector *projector, struct span record) {
  const struct projection *const projection = projector->projection;
  struct composer *const composer = &projector->composer;
  const struct dialect *const dialect = composer->dialect;
  compose_start(composer);
  if (dialect->paths && !projection->is_final) {
    buffer_append_byte(&composer->line, ' '); /* for compose_finish to drop */
    dialect->format->prune(&composer->line, record, dialect->paths);
  } else {
    fields_split(&projector->fields, record);
    for (size_t i = 0; i < projection->count; i++) {
      if (projection->names)
        projector->cells[i] =
            (struct cell){fields_cell(&projector->fields, projection->ranges[i].first), SPELLED_AS_READ};
      else
        add_range(projector, projection->ranges[i]);
    }
    if (projection->names) compose_named(composer, projector->cells, projection->names);
  }
  const struct span result = compose_finish(composer);
  compose_start(composer);
  return result;
}
