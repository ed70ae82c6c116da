#include "key/encoder.h"

#include "key/cell_text.h"
#include "key/collation_rank.h"

void encoder_init(struct encoder *encoder, const struct ordering *ordering, const struct dialect *dialect,
                  size_t fields_wanted) {
  *encoder = (struct encoder){
      .ordering = ordering,
      .fields = {.dialect = *dialect, .wanted = size_max(fields_wanted, ordering_fields_needed(ordering))},
      .collator = {.collation = ordering->environment.locale->collation},
      .context = {.environment = &ordering->environment}};
}

void encoder_release(struct encoder *encoder) {
  fields_release(&encoder->fields);
  collator_release(&encoder->collator);
  buffer_release(&encoder->filtered);
  key_context_release(&encoder->context);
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
  for (size_t at = 0; at < text.size; at++) start[at] = locale->upper[text.bytes[at]];
  return (struct span){start, text.size};
}

static ALWAYS_INLINE void add_tag(struct encoded out, enum cell_tag tag) {
  size_t start;
  struct buffer *const bytes = encoded_begin_bytes(out, &start);
  buffer_append_byte(bytes, (uint8_t)tag);
  encoded_end_bytes(out, bytes, start, false);
}

/* Returns whether the bytes now place the text completely, so that it need not be among the ties. */
static bool add_weights(struct encoder *encoder, struct span text, bool reversed, struct collation_ranks *ranks,
                        struct encoded out) {
  if (out.ties->size > 0) return false;
  const size_t start = out.bytes->size;
  collator_append_weights(&encoder->collator, text, out.bytes);
  buffer_append_byte(out.bytes, 0);
  const bool is_complete = ranks && collation_ranks_append(ranks, text, out.bytes, start, &encoder->context.scratch[0]);
  encoded_end_bytes(out, out.bytes, start, reversed);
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
      ties_append_text(out.ties, text, reversed);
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
  encoded_end_bytes(out, bytes, start, reversed);
}

static void note_unread(struct unread_cells *unread, const struct key *key, size_t field, enum cell_result result) {
  unread->count++;
  if (result > unread->worst) *unread = (struct unread_cells){unread->count, result, key, field};
}

/* A key that can fail. In either direction the values come first, then the other texts by their bytes, and then the
 * empty ones. */
static void add_fallible(struct encoder *encoder, const struct key *key, size_t field, struct span text,
                         struct encoded out) {
  size_t start;
  struct buffer *const bytes = encoded_begin_bytes(out, &start);
  const enum cell_result result = append_typed(encoder, key, text, bytes);
  INVARIANT(result == CELL_VALUE ? bytes->bytes[start] < CELL_TAG_TEXT : bytes->size == start);
  if (result != CELL_VALUE) buffer_append_byte(bytes, result == CELL_EMPTY ? CELL_TAG_EMPTY : CELL_TAG_OTHER);
  if (result > CELL_EMPTY) {
    note_unread(&encoder->unread, key, field, result);
    buffer_end_at(bytes, encode_text(buffer_reserve(bytes, encoding_bound(text.size)), text));
  }
  encoded_end_bytes(out, bytes, start, result == CELL_VALUE && key->flags & KEY_REVERSE);
}

static ALWAYS_INLINE void add_cell(struct encoder *encoder, const struct key *key, size_t field, struct encoded out) {
  const struct span text = key_locate_in_cell(key, &encoder->fields, field);
  if (key_can_fail(key)) {
    add_fallible(encoder, key, field, text, out);
    return;
  }
  add_tag(out, text.size > 0 ? CELL_TAG_TEXT : CELL_TAG_EMPTY);
  if (text.size > 0) add_value(encoder, key, text, out);
}

/* Empty cells at the end of a record count as missing, and so are left out. */
static NEVER_INLINE void add_remaining_cells(struct encoder *encoder, const struct key *key, struct encoded out) {
  size_t end = encoder->fields.count;
  for (; end > key->first_field; end--) {
    const struct span text = key_locate_in_cell(key, &encoder->fields, end - 1);
    if ((key_can_fail(key) ? cell_trim(text) : text).size > 0) break;
  }
  for (size_t field = key->first_field; field < end; field++) add_cell(encoder, key, field, out);
  add_tag(out, CELL_TAG_NO_MORE_CELLS);
}

void encoder_add_key(struct encoder *encoder, size_t number, struct encoded out) {
  const struct key *const key = &encoder->ordering->keys[number];
  if (key->is_cell && key->last_field == KEY_TO_END)
    add_remaining_cells(encoder, key, out);
  else if (key->is_cell)
    add_cell(encoder, key, key->first_field, out);
  else if (UNLIKELY(key_can_fail(key)))
    add_fallible(encoder, key, key->first_field, key_locate(key, &encoder->fields), out);
  else
    add_value(encoder, key, key_locate(key, &encoder->fields), out);
}

void encoder_add_line_weights(struct encoder *encoder, struct span record, struct encoded out) {
  if (!encoder->ordering->ties_are_rare)
    (void)add_weights(encoder, record, encoder->ordering->reverses_lines, NULL, out);
}

void encoder_add_line(struct encoder *encoder, struct span record, struct encoded out) {
  const bool reversed = encoder->ordering->reverses_lines;
  if (encoder->collator.collation) {
    encoder_add_line_weights(encoder, record, out);
    ties_append_text(out.ties, record, reversed);
    return;
  }
  const size_t start = out.bytes->size;
  buffer_end_at(out.bytes, encode_text_without(buffer_reserve(out.bytes, record.size + 1), record,
                                               encoder->fields.dialect.terminator));
  encoded_end_bytes(out, out.bytes, start, reversed);
}
