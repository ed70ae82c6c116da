/* Builds new records out of cells and the fields of other records. */
#ifndef OVCSORT_FORMAT_COMPOSE_H
#define OVCSORT_FORMAT_COMPOSE_H

#include "format/fields.h"

/* How the text of a cell is to be taken. */
enum cell_spelling {
  SPELLED_AS_READ,  /* a field as it stood in a record of the input, with any quotes */
  SPELLED_AS_TEXT,  /* a value, which is quoted if the dialect needs that */
  SPELLED_AS_NUMBER /* likewise; but where values have kinds, it is a number */
};

/* The text has padding. */
struct cell {
  struct span text;
  enum cell_spelling spelling;
};

/* Set `dialect` to that of the new records; the rest starts as zero. */
struct composer {
  const struct dialect *dialect;
  struct buffer line; /* a separator before each field so far */
  uint64_t misfits;   /* cells that the dialect has no way to hold */
};

static inline void compose_start(struct composer *composer) { composer->line.size = 0; }

void compose_cell(struct composer *composer, struct cell cell);

/* The fields from `first` to before `end`: one at least. */
struct field_stretch {
  size_t first;
  size_t end;
};

/* Fields of a record that has been split, spelled as they are there if the dialects allow. If `fields` is NULL, they
 * are empty. */
void compose_stretches(struct composer *composer, struct fields *fields, const struct field_stretch *stretches,
                       size_t count);

static inline void compose_fields(struct composer *composer, struct fields *fields, size_t first, size_t end) {
  compose_stretches(composer, fields, &(struct field_stretch){first, end}, 1);
}

/* The same for any number of fields, even none. An `end` of ALL_FIELDS is the record's. */
static inline void compose_range(struct composer *composer, struct fields *fields, size_t first, size_t end) {
  if (end == ALL_FIELDS) end = fields_width(fields);
  if (first < end) compose_fields(composer, fields, first, end);
}

/* In a format whose records name their fields: all of the record, with a cell under each name. */
static inline void compose_named(struct composer *composer, const struct cell *cells, const struct columns *names) {
  buffer_append_byte(&composer->line, ' '); /* for compose_finish to drop */
  composer->dialect->format->append_named(&composer->line, cells, names);
}

/* Returns the record, without its terminator. It is valid until the next start. */
static inline struct span compose_finish(struct composer *composer) {
  if (UNLIKELY(composer->line.size == 0)) buffer_append_byte(&composer->line, ' ');
  if (composer->dialect->crlf) buffer_append_byte(&composer->line, '\r');
  return span_after(buffer_span(&composer->line), 1);
}

static inline void composer_release(struct composer *composer) { buffer_release(&composer->line); }

#endif
