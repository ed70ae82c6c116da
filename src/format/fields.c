#include "format/fields.h"

#include <stdlib.h>

void fields_release(struct fields *fields) {
  free(fields->ends);
  buffer_release(&fields->unquoted);
  *fields = (struct fields){0};
}

static ALWAYS_INLINE void make_room(struct fields *fields, size_t count) {
  if (UNLIKELY(count > fields->capacity))
    fields->ends = memory_grow(fields->ends, &fields->capacity, count, sizeof *fields->ends);
}

static size_t split_quoted(struct fields *fields) {
  size_t count = 0;
  for (size_t at = 0; count < fields->wanted && at <= fields->record.size; at++) {
    make_room(fields, count + 1);
    at += csv_cell_size(span_after(fields->record, at), (uint8_t)fields->dialect.separator);
    fields->ends[count++] = (uint32_t)at;
  }
  return count;
}

void fields_split_delimited(struct fields *fields, struct span record) {
  const struct dialect dialect = fields->dialect;
  const size_t wanted = fields->wanted;
  fields->record = record = record_content(&dialect, record);
  struct field_search search = FIELD_SEARCH_START;
  for (bool goes_on = true; goes_on && search.count < wanted;) {
    make_room(fields, search.count + BYTES_WINDOW);
    goes_on = fields_search(&search, &dialect, record, wanted, fields->ends, 1);
  }
  fields->count = search.quotes ? split_quoted(fields) : search.count;
}

size_t fields_count(const struct dialect *dialect, struct span record) {
  struct fields fields = {.dialect = *dialect, .wanted = ALL_FIELDS};
  fields_split(&fields, record);
  const size_t count = fields.count;
  fields_release(&fields);
  return count;
}
