#include "ovcfile/key_columns.h"

#include <stdlib.h>

/* Part of the format: keys on later fields than this have no columns. */
enum { MOST_FIELDS = 4096 };

struct key_columns key_columns_make(const struct ordering *ordering, const struct dialect *dialect) {
  struct key_columns columns = {
      .dialect = *dialect, .count = dialect->paths ? 0 : ordering->key_count, .owner_count = 1};
  for (size_t i = 0; i < columns.count; i++) {
    const struct key *const key = &ordering->keys[i];
    const size_t last = key->last_field == KEY_TO_END ? key->first_field : key->last_field;
    if (key->skipped > 0 || key->taken > 0 || last < key->first_field || last >= MOST_FIELDS) columns.count = 0;
    columns.owner_count = columns.count ? size_max(columns.owner_count, last + 2) : 1;
  }
  columns.owners = memory_resize(NULL, columns.owner_count, sizeof *columns.owners);
  for (size_t field = 0; field < columns.owner_count; field++) {
    size_t owner = 0;
    while (owner < columns.count &&
           (field < ordering->keys[owner].first_field || field > ordering->keys[owner].last_field))
      owner++;
    columns.owners[field] = owner;
  }
  return columns;
}

void key_columns_release(struct key_columns *columns) { free(columns->owners); }

static ALWAYS_INLINE size_t piece_size(const struct dialect *dialect, struct span text, bool is_first) {
  size_t size = !is_first && text.size > 0;
  if (dialect->separator == SEPARATOR_BLANKS) {
    size = text.size - span_skip_blanks(text).size;
    while (size < text.size && !byte_is_blank(text.bytes[size])) size++;
    return size;
  }
  const uint8_t separator = (uint8_t)dialect->separator;
  const size_t quoted = fields_quoted_size(dialect, span_after(text, size));
  if (quoted > 0) return size + quoted;
  for (; size < text.size; size += BYTES_WINDOW) {
    const uint32_t found = bytes_match(text.bytes + size, separator);
    if (found) return size_min(size + (size_t)__builtin_ctz(found), text.size);
  }
  return text.size;
}

/* Moves a field's piece from the front of `from` to the end of `to`. */
static ALWAYS_INLINE void move_piece(const struct key_columns *columns, size_t field, struct span *from,
                                     struct buffer *to) {
  const size_t size = field + 1 < columns->owner_count ? piece_size(&columns->dialect, *from, field == 0) : from->size;
  buffer_append_quickly(to, span_first(*from, size));
  *from = span_after(*from, size);
}

void key_columns_split(const struct key_columns *columns, struct span record, struct buffer *values) {
  for (size_t column = 0; column <= columns->count; column++) {
    values[column].size = 0;
    (void)buffer_reserve(&values[column], 0);
  }
  for (size_t field = 0; field < columns->owner_count; field++)
    move_piece(columns, field, &record, &values[columns->owners[field]]);
}

void key_columns_join(const struct key_columns *columns, struct span *values, struct buffer *record) {
  for (size_t field = 0; field < columns->owner_count; field++)
    move_piece(columns, field, &values[columns->owners[field]], record);
}
