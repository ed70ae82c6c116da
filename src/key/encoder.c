#include "key/encoder.h"

#include "key/collation/collation_rank.h"
#include "key/type/cell_number.h"
#include "key/type/cell_text.h"
#include "key/type/decimal_mark.h"

#include <stdlib.h>

void encoder_init(struct encoder *encoder, const struct ordering *ordering, const struct dialect *dialect,
                  size_t fields_wanted) {
  *encoder = (struct encoder){
      .ordering = ordering,
      .fields = {.dialect = *dialect, .wanted = size_max(fields_wanted, ordering_fields_needed(ordering))},
      .collator = {.collation = ordering->environment.locale->collation},
      .longs = ordering->environment.long_records,
      .context = {.environment = &ordering->environment}};
  if (!encoder->longs.store) encoder->longs.limit = LONG_TEXT_NO_LIMIT;
  encoder->collator.most_weights = encoder->longs.limit / 2;
}

void encoder_trim(struct encoder *encoder) {
  buffer_release(&encoder->fields.decoded);
  buffer_release(&encoder->filtered);
  buffer_release(&encoder->folded);
  buffer_release(&encoder->value_key);
  buffer_release(&encoder->value_ties);
  key_context_release(&encoder->context);
}

void encoder_release(struct encoder *encoder) {
  encoder_trim(encoder);
  fields_release(&encoder->fields);
  collator_release(&encoder->collator);
  free(encoder->odd_cells);
}

/* The key's text without the bytes that it ignores, and with its case folded. Valid until the next call. */
static struct span filter(struct encoder *encoder, const struct key *key, struct span text) {
  const struct key_locale *const locale = encoder->ordering->environment.locale;
  encoder->filtered.size = 0;
  uint8_t *const start = buffer_reserve(&encoder->filtered, text.size);
  uint8_t *out = start;
  if (key->flags & (KEY_DICTIONARY | KEY_PRINTABLE)) {
    const bool *const is_kept = key->flags & KEY_DICTIONARY ? locale->is_dictionary : locale->is_printable;
    for (size_t at = 0; at < text.size; at++) {
      *out = text.bytes[at];
      out += is_kept[*out];
    }
    text = span_between(start, out);
  }
  if (!(key->flags & KEY_FOLD)) return text;
  if (key->is_cell && locale->has_wide_characters) return key_locale_fold(text, &encoder->folded);
  for (size_t at = 0; at < text.size; at++) start[at] = locale->upper[text.bytes[at]];
  return (struct span){start, text.size};
}

static ALWAYS_INLINE void add_tag(const struct encoder *encoder, struct encoded out, enum cell_tag tag) {
  size_t start;
  struct buffer *const bytes = encoded_begin_bytes(out, &start);
  buffer_append_byte(bytes, (uint8_t)tag);
  encoded_end_bytes(&encoder->longs, out, bytes, start, false);
}

/* Returns whether the bytes now place the text completely, so that it need not be among the ties. */
static bool add_weights(struct encoder *encoder, struct span text, bool reversed, struct collation_ranks *ranks,
                        struct encoded out) {
  if (out.ties->size > 0) return false;
  const size_t start = out.bytes->size;
  collator_append_weights(&encoder->collator, text, out.bytes);
  buffer_append_byte(out.bytes, 0);
  const bool is_complete = ranks && collation_ranks_append(ranks, text, out.bytes, start, &encoder->context.scratch[0]);
  encoded_end_bytes(&encoder->longs, out, out.bytes, start, reversed);
  return is_complete;
}

static ALWAYS_INLINE enum cell_result append_typed(struct encoder *encoder, const struct key *key, struct span text,
                                                   struct buffer *bytes) {
  const struct key_type *const type = key->type;
  if (type->append) return type->append(bytes, text, key, &encoder->context);
  buffer_end_at(bytes, type->encode(buffer_reserve(bytes, encoding_bound(text.size)), text, &encoder->context));
  return CELL_VALUE;
}

/* A key that cannot fail. */
static ALWAYS_INLINE void add_value(struct encoder *encoder, const struct key *key, struct span text,
                                    struct encoded out) {
  const bool reversed = key->flags & KEY_REVERSE;
  if (UNLIKELY(key->flags & KEY_FILTERS)) text = filter(encoder, key, text);
  if (!key->type && encoder->collator.collation) {
    if (!add_weights(encoder, text, reversed, encoder->ordering->ranks, out))
      ties_append_text(&encoder->longs, out.ties, text, reversed);
    return;
  }
  size_t start;
  struct buffer *const bytes = encoded_begin_bytes(out, &start);
  if (key->type) {
    (void)append_typed(encoder, key, text, bytes);
  } else {
    uint8_t *const at = buffer_reserve(bytes, encoding_bound(text.size));
    buffer_end_at(bytes, key->is_cell ? encode_text(at, text)
                                      : encode_text_without(at, text, encoder->fields.dialect.terminator));
  }
  encoded_end_bytes(&encoder->longs, out, bytes, start, reversed);
}

void encoder_note_odd_cell(struct encoder *encoder, struct odd_cell cell) {
  encoder->odd_cells = memory_grow(encoder->odd_cells, &encoder->odd_capacity, encoder->odd_count + 1, sizeof cell);
  encoder->odd_cells[encoder->odd_count++] = cell;
}

static ALWAYS_INLINE bool has_nulls_first(const struct encoder *encoder) {
  return encoder->ordering->environment.null_order == NULLS_FIRST;
}

static ALWAYS_INLINE enum cell_tag empty_tag(const struct encoder *encoder) {
  return has_nulls_first(encoder) ? CELL_TAG_EMPTY_FIRST : CELL_TAG_EMPTY;
}

static ALWAYS_INLINE struct span unless_null(const struct encoder *encoder, struct span text) {
  return null_texts_match(&encoder->ordering->environment.nulls, text) ? span_first(text, 0) : text;
}

/* A key that can fail. In either direction the values come before the other texts, which are ordered by their bytes. */
static void add_fallible(struct encoder *encoder, const struct key *key, size_t field, struct span text,
                         struct encoded out) {
  size_t start;
  struct buffer *const bytes = encoded_begin_bytes(out, &start);
  const enum cell_result result = append_typed(encoder, key, text, bytes);
  const bool has_key = cell_result_has_key(result);
  INVARIANT(has_key ? bytes->bytes[start] > CELL_TAG_EMPTY_FIRST && bytes->bytes[start] < CELL_TAG_TEXT
                    : bytes->size == start);
  if (!has_key) buffer_append_byte(bytes, (uint8_t)(result == CELL_EMPTY ? empty_tag(encoder) : CELL_TAG_OTHER));
  if (result > CELL_EMPTY) buffer_end_at(bytes, encode_text(buffer_reserve(bytes, encoding_bound(text.size)), text));
  if (result != CELL_VALUE && result != CELL_EMPTY)
    encoder_note_odd_cell(encoder, (struct odd_cell){result, field, key, key->type->notation, &key->notation, false});
  encoded_end_bytes(&encoder->longs, out, bytes, start, has_key && key->flags & KEY_REVERSE);
}

static ALWAYS_INLINE void add_tagged(struct encoder *encoder, const struct key *key, struct span text, bool is_empty,
                                     struct encoded out) {
  add_tag(encoder, out, is_empty ? empty_tag(encoder) : CELL_TAG_TEXT);
  if (!is_empty) add_value(encoder, key, text, out);
}

/* A key without a type, in a format whose values say what they are. The kind comes first. */
static void add_by_kind(struct encoder *encoder, const struct key *key, size_t field, enum value_kind kind,
                        struct span text, struct encoded out) {
  enum { FIRST_KIND_TAG = 0x40 };
  struct cell_number number;
  const enum cell_result result = kind == VALUE_NUMBER ? cell_number_read_plain(text, '.', &number) : CELL_VALUE;
  if (result != CELL_VALUE) {
    encoder_note_odd_cell(encoder, (struct odd_cell){result, field, key, &number_notation, &key->notation, false});
    kind = VALUE_COMPOUND;
  }
  size_t start;
  struct buffer *const bytes = encoded_begin_bytes(out, &start);
  buffer_append_byte(bytes, (uint8_t)(FIRST_KIND_TAG + kind));
  if (kind == VALUE_NUMBER) cell_number_append_key(bytes, &number, &encoder->context.scratch[0]);
  encoded_end_bytes(&encoder->longs, out, bytes, start, key->flags & KEY_REVERSE);
  if (kind >= VALUE_STRING) add_value(encoder, key, text, out);
}

void encoder_add_cell(struct encoder *encoder, const struct key *key, const struct key_cell *cell, struct encoded out) {
  if (key_can_fail(key))
    add_fallible(encoder, key, cell->field, cell->text, out);
  else if (cell->kind != VALUE_NONE && !key->type)
    add_by_kind(encoder, key, cell->field, cell->kind, cell->text, out);
  else
    add_tagged(encoder, key, cell->text, cell->text.size == 0, out);
}

static ALWAYS_INLINE void add_cell(struct encoder *encoder, const struct key *key, size_t field, struct encoded out) {
  struct fields *const fields = &encoder->fields;
  struct key_cell cell = {key_locate_in_cell(key, fields, field), field, fields_kind(fields, field)};
  const struct null_texts *const nulls = &encoder->ordering->environment.nulls;
  if (UNLIKELY(nulls->count > 0) && null_texts_match(nulls, fields_value(fields, field)))
    cell = (struct key_cell){span_first(cell.text, 0), field, VALUE_NONE};
  encoder_add_cell(encoder, key, &cell, out);
}

/* Empty cells at the end of a record count as missing, and so are left out. */
static NEVER_INLINE void add_remaining_cells(struct encoder *encoder, const struct key *key, struct encoded out) {
  size_t end = encoder->fields.count;
  for (; end > key->first_field; end--) {
    const struct span text = unless_null(encoder, key_locate_in_cell(key, &encoder->fields, end - 1));
    if ((key_can_fail(key) ? cell_trim(text) : text).size > 0) break;
  }
  for (size_t field = key->first_field; field < end; field++) add_cell(encoder, key, field, out);
  add_tag(encoder, out, has_nulls_first(encoder) ? CELL_TAG_NO_MORE_CELLS_FIRST : CELL_TAG_NO_MORE_CELLS);
}

static ALWAYS_INLINE void add_range(struct encoder *encoder, const struct key *key, struct encoded out) {
  const struct span text = unless_null(encoder, key_locate(key, &encoder->fields));
  if (UNLIKELY(key_can_fail(key)))
    add_fallible(encoder, key, key->first_field, text, out);
  else if (UNLIKELY(encoder->ordering->environment.null_order != NULLS_DEFAULT))
    add_tagged(encoder, key, text, span_skip_blanks(text).size == 0, out);
  else
    add_value(encoder, key, text, out);
}

static ALWAYS_INLINE void add_key(struct encoder *encoder, size_t number, struct encoded out) {
  const struct key *const key = &encoder->ordering->keys[number];
  if (!key->is_cell)
    add_range(encoder, key, out);
  else if (key->last_field == KEY_TO_END)
    add_remaining_cells(encoder, key, out);
  else
    add_cell(encoder, key, key->first_field, out);
}

/* The key of a long record is made apart, so that no buffer which is kept grows with it. */
static NEVER_INLINE void add_long_key(struct encoder *encoder, size_t number, struct encoded out) {
  struct buffer bytes = {0};
  struct buffer ties = {0};
  buffer_append(&ties, buffer_span(out.ties));
  add_key(encoder, number, (struct encoded){&bytes, &ties});
  long_key_shorten_if_long(&encoder->longs, &bytes, 0);
  buffer_append(out.bytes, buffer_span(&bytes));
  buffer_assign(out.ties, buffer_span(&ties));
  buffer_release(&bytes);
  buffer_release(&ties);
  encoder_trim(encoder);
}

/* Returns false unless the key is plain, in byte order, and long. */
static NEVER_INLINE bool add_long_plain_key(const struct encoder *encoder, size_t number, struct buffer *bytes) {
  if (encoder->collator.collation || !ordering_key_is_plain(encoder->ordering, number)) return false;
  const struct key *const key = &encoder->ordering->keys[number];
  const struct span text = key_locate(key, &encoder->fields);
  if (!long_writer_exceeds(&encoder->longs, text.size + 1)) return false;
  long_key_append_plain(&encoder->longs, bytes, text,
                        (struct plain_key){encoder->fields.dialect.terminator, key->flags & KEY_REVERSE});
  return true;
}

void encoder_add_key(struct encoder *encoder, size_t number, struct encoded out) {
  if (long_writer_exceeds(&encoder->longs, encoder->fields.record.size + 1) &&
      add_long_plain_key(encoder, number, out.bytes))
    return;
  if (long_writer_exceeds(&encoder->longs, encoder->fields.record.size)) {
    add_long_key(encoder, number, out);
    return;
  }
  const size_t start = out.bytes->size;
  add_key(encoder, number, out);
  long_key_shorten_if_long(&encoder->longs, out.bytes, start);
}

void encoder_add_line_weights(struct encoder *encoder, struct span record, struct encoded out) {
  if (!encoder->ordering->ties_are_rare)
    (void)add_weights(encoder, record, encoder->ordering->reverses_lines, NULL, out);
}

static ALWAYS_INLINE void append_line(const struct encoder *encoder, struct span record, struct buffer *bytes) {
  uint8_t *const start = buffer_reserve(bytes, record.size + 1);
  buffer_end_at(bytes, encode_text_without(start, record, encoder->fields.dialect.terminator));
  if (encoder->ordering->reverses_lines) encoding_invert(start, start + record.size + 1);
}

void encoder_add_line(struct encoder *encoder, struct span record, struct encoded out) {
  if (encoder->collator.collation) {
    encoder_add_line_weights(encoder, record, out);
    ties_append_text(&encoder->longs, out.ties, record, encoder->ordering->reverses_lines);
  } else if (long_writer_exceeds(&encoder->longs, record.size + 1)) {
    long_key_append_plain(&encoder->longs, out.bytes, record,
                          (struct plain_key){encoder->fields.dialect.terminator, encoder->ordering->reverses_lines});
  } else {
    append_line(encoder, record, out.bytes);
  }
}
