#include "key/encoder.h"

#include "key/collation_rank.h"
#include "key/date.h"
#include "key/general_number.h"
#include "key/number.h"
#include "key/version.h"

bool ordering_has_collated_keys(const struct ordering *ordering) {
  for (size_t i = 0; ordering->locale->collation && i < ordering->key_count; i++)
    if (!(ordering->keys[i].flags & KEY_TYPES)) return true;
  return false;
}

unsigned ordering_flags(const struct ordering *ordering) {
  unsigned flags = 0;
  for (size_t i = 0; i < ordering->key_count; i++) flags |= ordering->keys[i].flags;
  return flags;
}

void encoder_init(struct encoder *encoder, const struct ordering *ordering, const struct dialect *dialect,
                  size_t fields_wanted) {
  for (size_t i = 0; i < ordering->key_count; i++)
    fields_wanted = size_max(fields_wanted, key_fields_needed(&ordering->keys[i], dialect->csv));
  *encoder = (struct encoder){.ordering = ordering,
                              .fields = {.dialect = *dialect, .wanted = fields_wanted},
                              .collator = {.collation = ordering->locale->collation}};
}

void encoder_release(struct encoder *encoder) {

  fields_release(&encoder->fields);
  collator_release(&encoder->collator);
  buffer_release(&encoder->filtered);
  for (size_t i = 0; i < COUNT_OF(encoder->scratch); i++) buffer_release(&encoder->scratch[i]);
}

struct span encoder_filter(struct encoder *encoder, const struct key *key, struct span text) {
  const struct key_locale *const locale = encoder->ordering->locale;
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

static ALWAYS_INLINE void add_tag(struct encoded out, enum cell_tag mark) {
  size_t start;
  struct buffer *const bytes = encoded_begin_bytes(out, &start);
  buffer_append_byte(bytes, (uint8_t)mark);
  encoded_end_bytes(out, bytes, start, false);
}

static void add_collated(struct encoder *encoder, struct span text, bool reversed, struct collation_ranks *ranks,
                         struct encoded out) {
  if (out.ties->size == 0) {
    const size_t start = out.bytes->size;
    collator_append_weights(&encoder->collator, text, out.bytes);
    buffer_append_byte(out.bytes, 0);
    const bool is_complete = ranks && collation_ranks_append(ranks, text, out.bytes, start, &encoder->scratch[0]);
    encoded_end_bytes(out, out.bytes, start, reversed);
    if (is_complete) return;
  }
  ties_append_text(out.ties, text, reversed);
}

uint8_t *encode_rare_type(uint8_t *out, struct span text, unsigned flags, const struct key_locale *locale,
                          struct buffer *scratch) {
  if (flags & KEY_GENERAL) return encode_general_number(out, text, locale, scratch);
  if (flags & KEY_HUMAN) return encode_human_number(out, text, locale);
  if (flags & KEY_VERSION) return encode_version(out, text);
  size_t size;
  *out = key_locale_month(locale, text, &size);
  return out + 1;
}

/* Any key but a date or a CSV number. */
static ALWAYS_INLINE void add_value(struct encoder *encoder, const struct key *key, struct span text, bool csv,
                                    struct encoded out) {
  const struct ordering *const ordering = encoder->ordering;
  const unsigned flags = key->flags;
  if (UNLIKELY(flags & KEY_FILTERS)) text = encoder_filter(encoder, key, text);
  if (!(flags & KEY_TYPES) && encoder->collator.collation) {
    add_collated(encoder, text, flags & KEY_REVERSE, ordering->ranks, out);
    return;
  }
  size_t start;
  struct buffer *const bytes = encoded_begin_bytes(out, &start);
  uint8_t *const at = buffer_reserve(bytes, encoding_bound(text.size));
  if (flags & KEY_NUMBER)
    buffer_end_at(bytes, encode_number(at, text, ordering->locale));
  else if (!(flags & KEY_TYPES))
    buffer_end_at(bytes,
                  csv ? encode_text(at, text) : encode_text_without(at, text, encoder->fields.dialect.terminator));
  else if (flags & KEY_RANDOM)
    random_order_append(bytes, text, &ordering->salt, !ordering->locale->is_c, encoder->scratch);
  else
    buffer_end_at(bytes, encode_rare_type(at, text, flags, ordering->locale, &encoder->scratch[0]));
  encoded_end_bytes(out, bytes, start, flags & KEY_REVERSE);
}

static void note_trouble(struct encoder *encoder, const struct key *key, size_t field, enum cell_result result) {
  encoder->troubled_cells++;
  if (result <= encoder->trouble) return;
  encoder->trouble = result;
  encoder->troubled_key = key;
  encoder->troubled_field = field;
}

static enum cell_result add_date(struct encoder *encoder, const struct key *key, struct span text,
                                 struct buffer *bytes) {
  const char *const dialect = encoder->ordering->date_format;
  struct instant instant;
  const enum cell_result result =
      dialect ? date_read_formatted(text, dialect, &encoder->scratch[0], &instant)
             : date_read(cell_narrow(text, &encoder->scratch[1]), key->notation.day_order, &instant);
  if (result == CELL_VALUE) buffer_end_at(bytes, encode_instant(buffer_reserve(bytes, encoding_bound(0)), instant));
  return result;
}

static enum cell_result add_cell_number(struct encoder *encoder, const struct key *key, struct span text,
                                        struct buffer *bytes) {
  const uint8_t *const end =
      encode_decimal_text(buffer_reserve(bytes, encoding_bound(text.size)), text, key->notation.decimal_mark);
  if (end) {
    buffer_end_at(bytes, end);
    return CELL_VALUE;
  }
  struct cell_number number;
  const enum cell_result result = cell_number_read(cell_narrow(text, &encoder->scratch[1]), &key->notation, &number);
  if (result == CELL_VALUE) cell_number_append_key(bytes, &number, &encoder->scratch[0]);
  return result;
}

/* A date or a CSV number. After the values come the cells that are none, by their bytes, and then the empty ones. */
static void add_read_cell(struct encoder *encoder, const struct key *key, size_t field, struct span text,
                          struct encoded out) {
  size_t start;
  struct buffer *const bytes = encoded_begin_bytes(out, &start);
  const enum cell_result result =
      key->flags & KEY_DATE ? add_date(encoder, key, text, bytes) : add_cell_number(encoder, key, text, bytes);
  if (result != CELL_VALUE) buffer_append_byte(bytes, result == CELL_EMPTY ? CELL_TAG_EMPTY : CELL_TAG_OTHER);
  if (result > CELL_EMPTY) {
    note_trouble(encoder, key, field, result);
    buffer_end_at(bytes, encode_text(buffer_reserve(bytes, encoding_bound(text.size)), text));
  }
  encoded_end_bytes(out, bytes, start, result == CELL_VALUE && key->flags & KEY_REVERSE);
}

static ALWAYS_INLINE void add_cell(struct encoder *encoder, const struct key *key, size_t field, struct encoded out) {
  const struct span text = key_locate_in_cell(key, &encoder->fields, field);
  if (key->flags & (KEY_NUMBER | KEY_DATE)) {
    add_read_cell(encoder, key, field, text, out);
    return;
  }
  add_tag(out, text.size > 0 ? CELL_TAG_TEXT : CELL_TAG_EMPTY);
  if (text.size > 0) add_value(encoder, key, text, true, out);
}

/* Empty cells at the end count as missing, and so are left out. */
static NEVER_INLINE void add_remaining_cells(struct encoder *encoder, const struct key *key, struct encoded out) {
  size_t end = encoder->fields.count;
  for (; end > key->first_field; end--) {
    const struct span text = key_locate_in_cell(key, &encoder->fields, end - 1);
    if ((key->flags & (KEY_NUMBER | KEY_DATE) ? cell_trim(text) : text).size > 0) break;
  }
  for (size_t field = key->first_field; field < end; field++) add_cell(encoder, key, field, out);
  add_tag(out, CELL_TAG_NO_MORE_CELLS);
}

static ALWAYS_INLINE void add_key(struct encoder *encoder, const struct key *key, bool csv, struct encoded out) {
  if (csv && key->last_field == KEY_TO_END)
    add_remaining_cells(encoder, key, out);
  else if (csv)
    add_cell(encoder, key, key->first_field, out);
  else if (UNLIKELY(key->flags & KEY_DATE))
    add_read_cell(encoder, key, key->first_field, key_locate(key, &encoder->fields), out);
  else
    add_value(encoder, key, key_locate(key, &encoder->fields), false, out);
}

void encoder_add_key(struct encoder *encoder, size_t number, struct encoded out) {
  add_key(encoder, &encoder->ordering->keys[number], encoder->fields.dialect.csv, out);
}

void encoder_add_line(struct encoder *encoder, struct span record, struct encoded out) {
  const bool reversed = encoder->ordering->reverses_lines;
  if (encoder->collator.collation) {
    if (encoder->ordering->ties_are_rare)
      ties_append_text(out.ties, record, reversed);
    else
      add_collated(encoder, record, reversed, NULL, out);
    return;
  }
  const size_t start = out.bytes->size;
  buffer_end_at(out.bytes, encode_text_without(buffer_reserve(out.bytes, record.size + 1), record,
                                               encoder->fields.dialect.terminator));
  encoded_end_bytes(out, out.bytes, start, reversed);
}
