#include "ovcfile/metadata.h"

#include "base/checksum.h"
#include "ovcfile/varint.h"

#include <inttypes.h>
#include <locale.h>
#include <stdlib.h>

/* A description that was read, and the strings that it points to. */
struct read_description {
  struct description description; /* first, so that the two convert */
  char *date_format;
  char *locale_rules;
};

static void write_heading(const struct heading *heading, struct buffer *out) {
  const struct record_format *const format = &heading->format;
  const uint64_t numbers[] = {format->terminator, (unsigned)(format->separator + 1), format->csv,
                              format->crlf,       format->skips_blank_lines,         heading->encoding};
  for (size_t i = 0; i < COUNT_OF(numbers); i++) wire_put(out, numbers[i]);
  wire_put_text(out, buffer_span(&heading->text));
  const uint64_t places[] = {heading->comments_end, heading->comments_start, heading->has_names, heading->names_end,
                             heading->names_start};
  for (size_t i = 0; i < COUNT_OF(places); i++) wire_put(out, places[i]);
}

static void read_heading(struct wire *in, struct heading *heading) {
  struct record_format *const format = &heading->format;
  format->terminator = (uint8_t)wire_get(in, UINT8_MAX);
  format->separator = (int)wire_get(in, UINT8_MAX + 1) - 1;
  format->csv = wire_get(in, 1);
  format->crlf = wire_get(in, format->csv);
  format->skips_blank_lines = wire_get(in, format->csv);
  heading->encoding = (enum text_encoding)wire_get(in, ENCODING_UTF16_BIG);
  buffer_append(&heading->text, wire_get_text(in));
  heading->comments_end = wire_get_size(in, heading->text.size);
  heading->comments_start = wire_get_size(in, heading->comments_end);
  heading->has_names = wire_get(in, 1);
  heading->names_end = wire_get_size(in, heading->text.size);
  heading->names_start = wire_get_size(in, heading->names_end);
  in->failed |= format->csv && (format->separator == SEPARATOR_BLANKS || format->separator == '"');
  if (heading->has_names && !in->failed) heading->width = fields_count(format, heading_names_row(heading));
}

static void write_notation(const struct notation *notation, struct buffer *out) {
  wire_put(out, notation->decimal_mark);
  wire_put(out, notation->mark_is_given);
  wire_put(out, notation->day_order);
}

static void read_notation(struct wire *in, struct notation *notation) {
  notation->decimal_mark = (uint8_t)wire_get(in, UINT8_MAX);
  notation->mark_is_given = wire_get(in, 1);
  notation->day_order = (enum day_order)wire_get(in, MONTH_FIRST);
}

static void write_ordering(const struct ordering *ordering, struct buffer *out) {
  wire_put(out, ordering->key_count);
  for (const struct key *key = ordering->keys; key < ordering->keys + ordering->key_count; key++) {
    const uint64_t numbers[] = {key->first_field, key->skipped, key->last_field == KEY_TO_END ? 0 : key->last_field + 1,
                                key->taken, key->flags};
    for (size_t i = 0; i < COUNT_OF(numbers); i++) wire_put(out, numbers[i]);
    write_notation(&key->notation, out);
  }
  wire_put(out, ordering->compares_lines);
  wire_put(out, ordering->reverses_lines);
  wire_put_text(out, span_of_string(ordering->date_format ? ordering->date_format : ""));
  wire_put(out, ordering->salt.is_chosen);
  buffer_append(out, (struct span){ordering->salt.bytes, RANDOM_SALT_SIZE});
}

static char *read_string(struct wire *in) {
  struct buffer string = {0};
  buffer_append(&string, wire_get_text(in));
  return buffer_take_string(&string);
}

static void read_ordering(struct wire *in, struct read_description *read) {
  struct ordering *const ordering = &read->description.ordering;
  ordering->key_count = wire_get_size(in, in->rest.size / 8);
  ordering->keys = memory_allocate_zeroed(ordering->key_count, sizeof *ordering->keys);
  for (struct key *key = ordering->keys; key < ordering->keys + ordering->key_count; key++) {
    key->first_field = wire_get_size(in, SIZE_MAX);
    key->skipped = wire_get_size(in, SIZE_MAX);
    key->last_field = wire_get_size(in, SIZE_MAX) - 1;
    key->taken = wire_get_size(in, key->last_field == KEY_TO_END ? 0 : SIZE_MAX);
    key->flags = (unsigned)wire_get(in, KEY_ALL_FLAGS);
    read_notation(in, &key->notation);
    in->failed |=
        read->description.heading.format.csv && key->last_field != KEY_TO_END && key->last_field != key->first_field;
  }
  ordering->compares_lines = wire_get(in, 1);
  ordering->reverses_lines = wire_get(in, 1);
  read->date_format = read_string(in);
  ordering->date_format = *read->date_format ? read->date_format : NULL;
  ordering->salt.is_chosen = wire_get(in, 1);
  const struct span salt = wire_get_bytes(in, RANDOM_SALT_SIZE);
  memcpy(ordering->salt.bytes, salt.bytes, salt.size);
}

void description_write(const struct description *description, struct buffer *out) {
  write_heading(&description->heading, out);
  write_ordering(&description->ordering, out);
  wire_put(out, description->is_unique);
  wire_put_text(out, span_of_string(description->locale_rules));
  wire_put(out, description->notation_count);
  for (size_t i = 0; i < description->notation_count; i++) {
    wire_put(out, description->notations[i].field);
    write_notation(&description->notations[i].notation, out);
  }
}

struct description *description_read(struct span bytes) {
  struct wire in = {.rest = bytes};
  struct read_description *const read = memory_allocate_zeroed(1, sizeof *read);
  struct description *const description = &read->description;
  read_heading(&in, &description->heading);
  read_ordering(&in, read);
  description->is_unique = wire_get(&in, 1);
  description->locale_rules = read->locale_rules = read_string(&in);
  description->notation_count = wire_get_size(&in, in.rest.size / 4);
  description->notations = memory_allocate_zeroed(description->notation_count, sizeof *description->notations);
  for (size_t i = 0; i < description->notation_count; i++) {
    description->notations[i].field = wire_get_size(&in, SIZE_MAX);
    read_notation(&in, &description->notations[i].notation);
  }
  if (wire_is_finished(&in)) return description;
  description_destroy(description);
  return NULL;
}

void description_destroy(struct description *description) {
  struct read_description *const read = (void *)description;
  heading_release(&description->heading);
  free(description->ordering.keys);
  free(description->notations);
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

char *description_locale_rules(const struct ordering *ordering) {
  const struct key_locale *const locale = ordering->locale;
  struct buffer rules = {0};
  bool has_text = ordering->compares_lines;
  bool has_numbers = false;
  for (const struct key *key = ordering->keys; key < ordering->keys + ordering->key_count; key++) {
    has_text |= !(key->flags & KEY_TYPES) || key->flags & KEY_RANDOM;
    has_numbers |= key->flags & KEY_NUMERIC_TYPES && !key->notation.decimal_mark;
  }
  if (has_text) {
    buffer_print(&rules, "collation ");
    add_collation_name(&rules, locale);
  }
  if (has_numbers) {
    buffer_print(&rules, "%snumbers like 1", comma(&rules));
    if (locale->thousands_separator != NO_SEPARATOR) buffer_append_byte(&rules, (uint8_t)locale->thousands_separator);
    buffer_print(&rules, "000%c5", locale->decimal_point);
  }
  if (ordering_has_flag(ordering, KEY_FILTERS))
    buffer_print(&rules, "%scharacters %08" PRIx32, comma(&rules), character_checksum(locale));
  if (ordering_has_flag(ordering, KEY_MONTH))
    buffer_print(&rules, "%smonths %08" PRIx32, comma(&rules), month_checksum(locale));
  return buffer_take_string(&rules);
}
