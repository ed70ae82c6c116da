/* Makes a shorter record of some fields of another, so that the others need not go through the sort.
 *
 * A final projection gives the record that is to be written. Any other leaves the fields in their places, so that later
 * steps find them, and only empties or cuts off those that no step needs. */
#ifndef OVCSORT_FORMAT_PROJECTION_H
#define OVCSORT_FORMAT_PROJECTION_H

#include "format/columns.h"
#include "format/compose.h"

struct field_range {
  size_t first;
  size_t end; /* ALL_FIELDS for as many as the record has */
  bool is_emptied;
};

struct projection {
  bool exists;
  bool is_final;
  struct field_range *ranges; /* With paths, only a final one has any */
  size_t count;
  const struct columns *names; /* of the ranges, with paths */
};

/* How many fields a record must be split into. */
size_t projection_fields_needed(const struct projection *projection);

/* One thread's working memory. */
struct projector {
  const struct projection *projection;
  struct fields fields;
  struct composer composer;
  struct cell *cells;
};

/* The dialect must outlast it. */
void projector_init(struct projector *projector, const struct projection *projection, const struct dialect *dialect);
void projector_release(struct projector *projector);

/* Both records have padding. The result is valid until the next call. */
struct span projector_apply(struct projector *projector, struct span record);

/* The same for one record of a vector whose fields, as many as are needed, end at a separator and have been found. The
 * ends of field N are in bounds[N + 1]. */
static ALWAYS_INLINE struct span projector_cut(struct projector *projector, struct span record, field_column *bounds,
                                               size_t index) {
  const struct projection *const projection = projector->projection;
  const struct dialect *const dialect = projector->composer.dialect;
  uint8_t *const start =
      buffer_reserve(&projector->composer.line, projection->count * (record.size + 1) + projector->fields.wanted + 1);
  uint8_t *at = start;
  for (const struct field_range *range = projection->ranges; range < projection->ranges + projection->count; range++) {
    const size_t end = bounds[range->end][index];
    const size_t first = range->first > 0 ? bounds[range->first][index] + (size_t)1 : 0;
    if (UNLIKELY(first > end || (range->end > range->first + 1 && bounds[range->end - 1][index] == end)))
      return projector_apply(projector, record); /* It lacks some of them. */
    if (range->is_emptied) {
      at = (uint8_t *)memset(at, dialect->separator, range->end - range->first) + (range->end - range->first);
      continue;
    }
    bytes_copy(at, record.bytes + first, end - first);
    at += end - first;
    *at++ = (uint8_t)dialect->separator;
  }
  at[-1] = '\r';
  return span_between(start, at - !dialect->crlf);
}

#endif
