#include "format/fields.h"

#include <stdlib.h>

void fields_release(struct fields *fields) {
  free(fields->ends);
  buffer_release(&fields->decoded);
  *fields = (struct fields){0};
}

static ALWAYS_INLINE void make_room(struct fields *fields, size_t count) {
  if (UNLIKELY(count > fields->capacity))
    fields->ends = memory_grow(fields->ends, &fields->capacity, count, sizeof *fields->ends);
}

/* The size of the cell that the text starts with. Even where some cells are quoted, most are not. */
static ALWAYS_INLINE size_t cell_size(struct csv_syntax syntax, struct span text) {
  if (syntax.quoting.skips_spaces || text.bytes[0] == syntax.quoting.quote) return csv_read_cell(syntax, text).size;
  for (size_t at = 0; at < text.size; at += BYTES_WINDOW) {
    uint32_t found = bytes_match(text.bytes + at, syntax.separator) | bytes_match(text.bytes + at, syntax.terminator);
    if (syntax.quoting.escape) found |= bytes_match(text.bytes + at, syntax.quoting.escape);
    if (!found) continue;
    at = size_min(at + (size_t)__builtin_ctz(found), text.size);
    return syntax.quoting.escape && text.bytes[at] == syntax.quoting.escape ? csv_read_cell(syntax, text).size : at;
  }
  return text.size;
}

static size_t split_quoted(struct fields *fields, struct csv_syntax syntax) {
  size_t count = 0;
  for (size_t at = 0; count < fields->wanted && at <= fields->record.size; at++) {
    make_room(fields, count + 1);
    at += cell_size(syntax, span_after(fields->record, at));
    fields->ends[count++] = (uint32_t)at;
  }
  return count;
}

void fields_split_delimited(struct fields *fields, struct span record) {
  const struct csv_syntax syntax = csv_syntax_of(&fields->dialect);
  const int separator = fields->dialect.separator;
  const int quote = syntax.quoting.quote ? syntax.quoting.quote : NO_QUOTE;
  const size_t wanted = fields->wanted;
  fields->record = record = record_content(&fields->dialect, record);
  struct field_search search = FIELD_SEARCH_START;
  for (bool goes_on = quoting_is_simple(syntax.quoting); goes_on && search.count < wanted;) {
    make_room(fields, search.count + BYTES_WINDOW);
    goes_on = fields_search(&search, separator, quote, record, wanted, fields->ends, 1);
  }
  fields->needs_decoding = search.quotes || !quoting_is_simple(syntax.quoting);
  fields->count = fields->needs_decoding ? split_quoted(fields, syntax) : search.count;
}

void fields_take_cell(struct fields *fields, struct span cell, bool is_encoded) {
  make_room(fields, 1);
  fields->record = cell;
  fields->count = 1;
  fields->ends[0] = (uint32_t)cell.size;
  fields->starts = NULL;
  fields->needs_decoding = is_encoded && fields->dialect.format->decode;
}

size_t fields_quoted_size(const struct dialect *dialect, struct span text) {
  const struct csv_syntax syntax = csv_syntax_of(dialect);
  const bool is_quoted = syntax.quoting.quote && text.size > 0 && text.bytes[0] == syntax.quoting.quote;
  return is_quoted || !quoting_is_simple(syntax.quoting) ? csv_read_cell(syntax, text).size : 0;
}

size_t fields_count(const struct dialect *dialect, struct span record) {
  struct fields fields = {.dialect = *dialect, .wanted = ALL_FIELDS};
  fields_split(&fields, record);
  const size_t count = fields.count;
  fields_release(&fields);
  return count;
}

size_t fields_width(const struct fields *fields) {
  if (fields->dialect.separator != SEPARATOR_BLANKS) return fields->count;
  const struct span last = span_after(fields->record, fields->count > 1 ? fields->ends[fields->count - 2] : 0);
  return fields->count - (span_skip_blanks(last).size == 0);
}

size_t fields_count_back(const struct fields *fields, size_t field) {
  const size_t width = fields_width(fields);
  return field_count_back(field, width);
}
