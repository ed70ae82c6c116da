#include "record/fields.h"

#include <stdlib.h>

void fields_release(struct fields *fields) {
  free(fields->ends);
  buffer_release(&fields->unquoted);
  *fields = (struct fields){0};
}

void fields_grow(struct fields *fields, size_t count) {
  fields->ends = memory_grow(fields->ends, &fields->capacity, count, sizeof *fields->ends);
}

void fields_split_quoted(struct fields *fields) {
  fields->count = 0;
  for (size_t at = 0; fields->count < fields->wanted && at <= fields->record.size; at++) {
    if (fields->count == fields->capacity) fields_grow(fields, fields->count + 1);
    at += csv_cell_size(span_after(fields->record, at), (uint8_t)fields->format.separator);
    fields->ends[fields->count++] = (uint32_t)at;
  }
}

size_t fields_count(const struct record_format *format, struct span record) {
  struct fields fields = {.format = *format, .wanted = ALL_FIELDS};
  fields_split(&fields, record);
  const size_t count = fields.count;
  fields_release(&fields);
  return count;
}
