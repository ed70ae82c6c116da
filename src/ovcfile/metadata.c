#include "ovcfile/metadata.h"

#include "base/checksum.h"
#include "ovcfile/varint.h"

#include <inttypes.h>
#include <locale.h>
#include <stdlib.h>

/* A description that was read, and the strings that it points to. */
struct read_metadata {
  struct metadata metadata; /* first, so that the two convert */
  char *date_format;
  char *locale_rules;
};

static void write_header(const struct header *header, struct buffer *out) {
  const struct dialect *const dialect = &header->dialect;
  const uint64_t numbers[] = {dialect->terminator, (unsigned)(dialect->separator + 1), dialect->format->id,
                              dialect->crlf,       dialect->skips_blank_lines,         header->encoding};
  for (size_t i = 0; i < COUNT_OF(numbers); i++) varint_put(out, numbers[i]);
  varint_put_text(out, buffer_span(&header->text));
  const uint64_t places[] = {header->comments_end, header->comments_start, header->has_names, header->names_end,
                             header->names_start};
  for (size_t i = 0; i < COUNT_OF(places); i++) varint_put(out, places[i]);
}

static void read_header(struct varint_reader *in, struct header *header) {
  struct dialect *const dialect = &header->dialect;
  dialect->terminator = (uint8_t)varint_get(in, UINT8_MAX);
  dialect->separator = (int)varint_get(in, UINT8_MAX + 1) - 1;
  const struct record_format *const format = record_format_by_id(varint_get(in, UINT8_MAX));
  in->failed |= !format;
  if (!format) return;
  dialect_set_format(dialect, format);
  dialect->crlf = varint_get(in, dialect->trims_cr);
  dialect->skips_blank_lines = varint_get(in, format->has_cells);
  header->encoding = (enum text_encoding)varint_get(in, ENCODING_UTF16_BIG);
  buffer_append(&header->text, varint_get_text(in));
  header->comments_end = varint_get_size(in, header->text.size);
  header->comments_start = varint_get_size(in, header->comments_end);
  header->has_names = varint_get(in, 1);
  header->names_end = varint_get_size(in, header->text.size);
  header->names_start = varint_get_size(in, header->names_end);
  in->failed |= dialect->quote && (dialect->separator == SEPARATOR_BLANKS || dialect->separator == dialect->quote);
  if (header->has_names && !in->failed) header->width = fields_count(dialect, header_names_row(header));
}

static void write_notation(const struct notation *notation, struct buffer *out) {
  varint_put(out, notation->decimal_mark);
  varint_put(out, notation->mark_is_given);
  varint_put(out, notation->day_order);
}

static void read_notation(struct varint_reader *in, struct notation *notation) {
  notation->decimal_mark = (uint8_t)varint_get(in, UINT8_MAX);
  notation->mark_is_given = varint_get(in, 1);
  notation->day_order = (enum day_order)varint_get(in, MONTH_FIRST);
}

static void write_ordering(const struct ordering *ordering, struct buffer *out) {
  varint_put(out, ordering->key_count);
  for (const struct key *key = ordering->keys; key < ordering->keys + ordering->key_count; key++) {
    const uint64_t numbers[] = {key->first_field, key->skipped, key->last_field == KEY_TO_END ? 0 : key->last_field + 1,
                                key->taken, key->flags};
    for (size_t i = 0; i < COUNT_OF(numbers); i++) varint_put(out, numbers[i]);
    write_notation(&key->notation, out);
  }
  varint_put(out, ordering->compares_lines);
  varint_put(out, ordering->reverses_lines);
  varint_put_text(out, span_of_string(ordering->environment.date_format ? ordering->environment.date_format : ""));
  varint_put(out, ordering->environment.salt.is_chosen);
  buffer_append(out, (struct span){ordering->environment.salt.bytes, KEY_SALT_SIZE});
}

static char *read_string(struct varint_reader *in) {
  struct buffer string = {0};
  buffer_append(&string, varint_get_text(in));
  return buffer_take_string(&string);
}

static void read_ordering(struct varint_reader *in, struct read_metadata *read) {
  struct ordering *const ordering = &read->metadata.ordering;
  ordering->key_count = varint_get_size(in, in->rest.size / 8);
  ordering->keys = memory_allocate_zeroed(ordering->key_count, sizeof *ordering->keys);
  for (struct key *key = ordering->keys; key < ordering->keys + ordering->key_count; key++) {
    key->first_field = varint_get_size(in, SIZE_MAX);
    key->skipped = varint_get_size(in, SIZE_MAX);
    key->last_field = varint_get_size(in, SIZE_MAX) - 1;
    key->taken = varint_get_size(in, key->last_field == KEY_TO_END ? 0 : SIZE_MAX);
    key->flags = (unsigned)varint_get(in, key_known_flags());
    key_bind(key, read->metadata.header.dialect.format->has_cells);
    read_notation(in, &key->notation);
    in->failed |= key->is_cell && key->last_field != KEY_TO_END && key->last_field != key->first_field;
  }
  ordering->compares_lines = varint_get(in, 1);
  ordering->reverses_lines = varint_get(in, 1);
  read->date_format = read_string(in);
  ordering->environment.date_format = *read->date_format ? read->date_format : NULL;
  ordering->environment.salt.is_chosen = varint_get(in, 1);
  const struct span salt = varint_get_bytes(in, KEY_SALT_SIZE);
  memcpy(ordering->environment.salt.bytes, salt.bytes, salt.size);
}

void metadata_write(const struct metadata *metadata, struct buffer *out) {
  write_header(&metadata->header, out);
  write_ordering(&metadata->ordering, out);
  varint_put(out, metadata->is_unique);
  varint_put_text(out, span_of_string(metadata->locale_rules));
  varint_put(out, metadata->notation_count);
  for (size_t i = 0; i < metadata->notation_count; i++) {
    varint_put(out, metadata->notations[i].field);
    write_notation(&metadata->notations[i].notation, out);
  }
}

struct metadata *metadata_read(struct span bytes) {
  struct varint_reader in = {.rest = bytes};
  struct read_metadata *const read = memory_allocate_zeroed(1, sizeof *read);
  struct metadata *const metadata = &read->metadata;
  read_header(&in, &metadata->header);
  if (!in.failed) read_ordering(&in, read);
  metadata->is_unique = varint_get(&in, 1);
  metadata->locale_rules = read->locale_rules = read_string(&in);
  metadata->notation_count = varint_get_size(&in, in.rest.size / 4);
  metadata->notations = memory_allocate_zeroed(metadata->notation_count, sizeof *metadata->notations);
  for (size_t i = 0; i < metadata->notation_count; i++) {
    metadata->notations[i].field = varint_get_size(&in, SIZE_MAX);
    read_notation(&in, &metadata->notations[i].notation);
  }
  if (varint_is_finished(&in)) return metadata;
  metadata_destroy(metadata);
  return NULL;
}

void metadata_destroy(struct metadata *metadata) {
  struct read_metadata *const read = (void *)metadata;
  header_release(&metadata->header);
  free(metadata->ordering.keys);
  free(metadata->notations);
  free(read->date_format);
  free(read->locale_rules);
  free(read);
}

/* "en_US.UTF-8" and "en_US.utf8" are one locale. */
static void add_collation_name(struct buffer *rules, const struct key_locale *locale) {
  bool in_codeset = false;
  for (const char *at = locale->collation ? setlocale(LC_COLLATE, NULL) : "C"; *at; at++) {
    in_codeset |= *at == '.';
    if (!in_codeset || *at != '-')
      buffer_append_byte(rules, (uint8_t)(in_codeset && *at >= 'A' && *at <= 'Z' ? *at | 0x20 : *at));
  }
}

static uint32_t character_checksum(const struct key_locale *locale) {
  uint8_t table[2 * 256];
  for (size_t byte = 0; byte < 256; byte++) {
    table[2 * byte] = locale->upper[byte];
    table[2 * byte + 1] = (uint8_t)(locale->is_printable[byte] + 2 * locale->is_dictionary[byte]);
  }
  return (uint32_t)checksum_of((struct span){table, sizeof table}, 0);
}

static uint32_t month_checksum(const struct key_locale *locale) {
  uint64_t sum = 0;
  for (size_t i = 0; i < MONTHS; i++)
    sum += checksum_of(span_of_string(locale->months[i].name), locale->months[i].number);
  return (uint32_t)sum;
}

static const char *comma(const struct buffer *list) { return list->size > 0 ? ", " : ""; }

char *metadata_locale_rules(const struct ordering *ordering) {
  const struct key_locale *const locale = ordering->environment.locale;
  struct buffer rules = {0};
  bool has_text = ordering->compares_lines;
  for (const struct key *key = ordering->keys; key < ordering->keys + ordering->key_count; key++)
    has_text |= !key->type || key_type_has(key->type, TRAIT_COLLATION);
  if (has_text) {
    buffer_print(&rules, "collation ");
    add_collation_name(&rules, locale);
  }
  if (ordering_has_trait(ordering, TRAIT_DECIMAL_POINT)) {
    buffer_print(&rules, "%snumbers like 1", comma(&rules));
    if (locale->thousands_separator != NO_SEPARATOR) buffer_append_byte(&rules, (uint8_t)locale->thousands_separator);
    buffer_print(&rules, "000%c5", locale->decimal_point);
  }
  if (ordering_has_flag(ordering, KEY_FILTERS))
    buffer_print(&rules, "%scharacters %08" PRIx32, comma(&rules), character_checksum(locale));
  if (ordering_has_trait(ordering, TRAIT_MONTHS))
    buffer_print(&rules, "%smonths %08" PRIx32, comma(&rules), month_checksum(locale));
  return buffer_take_string(&rules);
}
