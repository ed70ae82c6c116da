#include "ovcfile/metadata.h"

#include "base/checksum.h"
#include "format/field_paths.h"
#include "key/spec/key_spelling.h"
#include "key/spec/levels.h"
#include "ovcfile/varint.h"

#include <inttypes.h>
#include <langinfo.h>
#include <locale.h>
#include <stdlib.h>

/* A description that was read, and the strings that it points to. */
struct read_metadata {
  struct metadata metadata; /* first, so that the two convert */
  char **strings;
  size_t string_count;
  size_t string_capacity;
  const char **null_texts;
  struct levels *levels; /* by key; or NULL */
};

/* What versions 2 and 3 add. Each is written only if it is not the default. */
enum property {
  PROPERTY_QUOTING = 1,
  PROPERTY_ROW_NAMES = 2,
  PROPERTY_NULLS = 3,
  PROPERTY_DATE_FORMATS = 4,
  PROPERTY_PATHS = 5,
  PROPERTY_LEVELS = 6,
  PROPERTY_GRAIN = 7, /* the first of version 3 */
  PROPERTY_LINE_GROUPS = 8
};

/* A notation for this field, which no record can have, holds the revision of the keys in place of a decimal mark.
 * Release 1.1 wrote 0 there, and release 1.0 passes over it. */
#define CURRENT_READING_FIELD UINT32_MAX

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
  dialect->skips_blank_lines = varint_get(in, format->drops_blank_lines);
  header->encoding = (enum text_encoding)varint_get(in, ENCODING_UTF16_BIG);
  buffer_append(&header->text, varint_get_text(in));
  header->comments_end = varint_get_size(in, header->text.size);
  header->comments_start = varint_get_size(in, header->comments_end);
  header->has_names = varint_get(in, 1);
  header->names_end = varint_get_size(in, header->text.size);
  header->names_start = varint_get_size(in, header->names_end);
}

static void write_notation(const struct notation *notation, struct buffer *out) {
  varint_put(out, notation->decimal_mark);
  varint_put(out, notation->mark_is_given);
  varint_put(out, notation->day_order);
}

static void read_notation(struct varint_reader *in, struct notation *notation) {
  notation->decimal_mark = (uint8_t)varint_get(in, UINT8_MAX);
  notation->mark_is_given = varint_get(in, 1);
  notation->day_order = (enum day_order)varint_get(in, YEAR_FIRST);
}

/* The format of the first key that has one, or "". Version 1 has only one for all keys. */
static const char *common_date_format(const struct ordering *ordering) {
  for (size_t i = 0; i < ordering->key_count; i++)
    if (ordering->keys[i].notation.date_format) return ordering->keys[i].notation.date_format;
  return "";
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
  varint_put_text(out, span_of_string(common_date_format(ordering)));
  varint_put(out, ordering->environment.salt.is_chosen);
  buffer_append(out, (struct span){ordering->environment.salt.bytes, KEY_SALT_SIZE});
}

static const char *read_string(struct varint_reader *in, struct read_metadata *read) {
  struct buffer string = {0};
  buffer_append(&string, varint_get_text(in));
  read->strings = memory_grow(read->strings, &read->string_capacity, read->string_count + 1, sizeof *read->strings);
  return read->strings[read->string_count++] = buffer_take_string(&string);
}

static void set_date_format(struct key *key, const char *format) {
  key->notation.date_format = key_takes_format(key) && *format ? format : NULL;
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
    key_bind(key, read->metadata.header.dialect.format->keys_are_cells);
    read_notation(in, &key->notation);
    in->failed |= key->is_cell && key->last_field != KEY_TO_END && key->last_field != key->first_field;
  }
  ordering->compares_lines = varint_get(in, 1);
  ordering->reverses_lines = varint_get(in, 1);
  const char *const date_format = read_string(in, read);
  for (size_t i = 0; i < ordering->key_count; i++) set_date_format(&ordering->keys[i], date_format);
  ordering->environment.salt.is_chosen = varint_get(in, 1);
  const struct span salt = varint_get_bytes(in, KEY_SALT_SIZE);
  memcpy(ordering->environment.salt.bytes, salt.bytes, salt.size);
}

static enum key_revision revision_of(const struct ordering *ordering) {
  enum key_revision latest = NEVER_REVISED;
  for (size_t i = 0; i < ordering->key_count; i++) {
    const struct key *const key = &ordering->keys[i];
    if (key->is_cell && key->flags & KEY_FOLD && latest < REVISED_IN_1_1) latest = REVISED_IN_1_1;
    if (key->type && key->type->revision > latest) latest = key->type->revision;
  }
  return latest;
}

static bool has_several_date_formats(const struct ordering *ordering) {
  for (const struct key *key = ordering->keys; key < ordering->keys + ordering->key_count; key++) {
    const char *const format = key->notation.date_format ? key->notation.date_format : "";
    if (key_takes_format(key) && (strcmp(format, common_date_format(ordering)) != 0 || strstr(format, "%f")))
      return true;
  }
  return false;
}

static void write_paths(const struct columns *names, struct buffer *out) {
  varint_put(out, PROPERTY_PATHS);
  varint_put(out, names->count);
  for (size_t i = 0; i < names->count; i++) varint_put_text(out, columns_name(names, i));
}

static void write_properties(const struct metadata *metadata, struct buffer *out) {
  const struct dialect *const dialect = &metadata->header.dialect;
  const struct ordering *const ordering = &metadata->ordering;
  const struct key_environment *const environment = &ordering->environment;
  const struct quoting quoting = dialect->quoting;
  if (!quoting_equal(quoting, dialect->format->quoting)) {
    const uint64_t numbers[] = {PROPERTY_QUOTING, quoting.quote, quoting.escape, quoting.skips_spaces, quoting.is_late};
    for (size_t i = 0; i < COUNT_OF(numbers); i++) varint_put(out, numbers[i]);
  }
  if (metadata->header.omits_row_names) varint_put(out, PROPERTY_ROW_NAMES);
  if (environment->nulls.count > 0 || environment->null_order != NULLS_DEFAULT) {
    varint_put(out, PROPERTY_NULLS);
    varint_put(out, environment->null_order);
    varint_put(out, environment->nulls.count);
    for (size_t i = 0; i < environment->nulls.count; i++)
      varint_put_text(out, span_of_string(environment->nulls.texts[i]));
  }
  if (has_several_date_formats(ordering)) {
    varint_put(out, PROPERTY_DATE_FORMATS);
    for (const struct key *key = ordering->keys; key < ordering->keys + ordering->key_count; key++)
      varint_put_text(out, span_of_string(key->notation.date_format ? key->notation.date_format : ""));
  }
  if (dialect->paths) write_paths(&dialect->paths->names, out);
  for (size_t i = 0; i < ordering->key_count; i++) {
    if (!ordering->keys[i].notation.levels) continue;
    varint_put(out, PROPERTY_LEVELS);
    varint_put(out, i);
    varint_put_text(out, buffer_span(&ordering->keys[i].notation.levels->list));
  }
}

/* Returns whether the description needs version 3. */
static bool write_later_properties(const struct metadata *metadata, struct buffer *out) {
  const struct ordering *const ordering = &metadata->ordering;
  const size_t start = out->size;
  if (metadata->header.dialect.groups_lines) varint_put(out, PROPERTY_LINE_GROUPS);
  bool counts_from_end = false;
  for (const struct key *key = ordering->keys; key < ordering->keys + ordering->key_count; key++) {
    counts_from_end |= field_is_from_end(key->first_field) || field_is_from_end(key->last_field);
    if (!key->grain.exists) continue;
    struct buffer text = {0};
    key_spell_grain(&text, key);
    varint_put(out, PROPERTY_GRAIN);
    varint_put(out, (size_t)(key - ordering->keys));
    varint_put_text(out, span_after(buffer_span(&text), 1));
    buffer_release(&text);
  }
  return counts_from_end || out->size > start;
}

static void read_grain(struct varint_reader *in, const struct ordering *ordering) {
  const size_t number = varint_get_size(in, SIZE_MAX);
  struct buffer text = {0};
  buffer_assign(&text, varint_get_text(in));
  struct key *const key = !in->failed && number < ordering->key_count ? &ordering->keys[number] : NULL;
  in->failed |=
      !key || !key_coarsening(key->flags) || !key_coarsening(key->flags)->read_grain(buffer_span(&text), &key->grain);
  if (!in->failed) key_bind(key, key->is_cell);
  buffer_release(&text);
}

static void read_nulls(struct varint_reader *in, struct read_metadata *read) {
  struct key_environment *const environment = &read->metadata.ordering.environment;
  environment->null_order = (enum null_order)varint_get(in, NULLS_LAST);
  const size_t count = varint_get_size(in, in->rest.size);
  read->null_texts = memory_resize(read->null_texts, count, sizeof *read->null_texts);
  for (size_t i = 0; i < count; i++) read->null_texts[i] = read_string(in, read);
  environment->nulls = (struct null_texts){read->null_texts, count};
}

static void read_paths(struct varint_reader *in, struct dialect *dialect) {
  in->failed |= !format_has_paths(dialect->format) || dialect->paths;
  if (in->failed) return;
  dialect->paths = field_paths_create();
  const size_t count = varint_get_size(in, in->rest.size);
  for (size_t i = 0; i < count && !in->failed; i++)
    in->failed |= field_paths_add(dialect->paths, varint_get_text(in)) != i;
}

static void read_levels(struct varint_reader *in, struct read_metadata *read) {
  const struct ordering *const ordering = &read->metadata.ordering;
  const size_t number = varint_get_size(in, SIZE_MAX);
  in->failed |= number >= ordering->key_count || ordering->keys[number].notation.levels;
  if (in->failed) return;
  if (!read->levels) read->levels = memory_allocate_zeroed(ordering->key_count, sizeof *read->levels);
  levels_init(&read->levels[number], varint_get_text(in));
  ordering->keys[number].notation.levels = &read->levels[number];
}

static void read_property(struct varint_reader *in, struct read_metadata *read) {
  struct header *const header = &read->metadata.header;
  const struct ordering *const ordering = &read->metadata.ordering;
  switch (varint_get(in, UINT8_MAX)) {
  case PROPERTY_QUOTING:
    header->dialect.quoting.quote = (uint8_t)varint_get(in, UINT8_MAX);
    header->dialect.quoting.escape = (uint8_t)varint_get(in, UINT8_MAX);
    header->dialect.quoting.skips_spaces = varint_get(in, 1);
    header->dialect.quoting.is_late = varint_get(in, 1);
    in->failed |= !header->dialect.open_questions;
    header->dialect.open_questions = 0;
    break;
  case PROPERTY_ROW_NAMES: header->omits_row_names = true; break;
  case PROPERTY_NULLS: read_nulls(in, read); break;
  case PROPERTY_DATE_FORMATS:
    for (size_t i = 0; i < ordering->key_count; i++) set_date_format(&ordering->keys[i], read_string(in, read));
    break;
  case PROPERTY_PATHS: read_paths(in, &header->dialect); break;
  case PROPERTY_LEVELS: read_levels(in, read); break;
  case PROPERTY_GRAIN: read_grain(in, ordering); break;
  case PROPERTY_LINE_GROUPS:
    header->dialect.groups_lines = true;
    in->failed |= header->dialect.terminator != '\0' || header->encoding != ENCODING_BYTES;
    break;
  default: in->failed = true;
  }
}

uint32_t metadata_write(const struct metadata *metadata, struct buffer *out) {
  const struct ordering *const ordering = &metadata->ordering;
  write_header(&metadata->header, out);
  write_ordering(ordering, out);
  varint_put(out, metadata->is_unique);
  varint_put_text(out, span_of_string(metadata->locale_rules));
  const enum key_revision revision = revision_of(ordering);
  varint_put(out, metadata->notation_count + (revision != NEVER_REVISED));
  bool fits_version_1 = !ordering_has_trait(ordering, TRAIT_NEEDS_VERSION_2);
  for (size_t i = 0; i < metadata->notation_count; i++) {
    varint_put(out, metadata->notations[i].field);
    write_notation(&metadata->notations[i].notation, out);
    fits_version_1 &= metadata->notations[i].notation.day_order != YEAR_FIRST;
  }
  if (revision != NEVER_REVISED) {
    varint_put(out, CURRENT_READING_FIELD);
    write_notation(&(struct notation){.decimal_mark = (uint8_t)revision}, out);
  }
  const size_t version_1_size = out->size;
  write_properties(metadata, out);
  if (write_later_properties(metadata, out)) return 3;
  return fits_version_1 && out->size == version_1_size ? 1 : 2;
}

static void read_notations(struct varint_reader *in, struct metadata *metadata) {
  metadata->notation_count = varint_get_size(in, in->rest.size / 4);
  metadata->notations = memory_allocate_zeroed(metadata->notation_count, sizeof *metadata->notations);
  size_t revision = NEVER_REVISED;
  for (size_t i = 0; i < metadata->notation_count; i++) {
    metadata->notations[i].field = varint_get_size(in, SIZE_MAX);
    read_notation(in, &metadata->notations[i].notation);
    if (metadata->notations[i].field == CURRENT_READING_FIELD)
      revision = size_max(metadata->notations[i].notation.decimal_mark, REVISED_IN_1_1);
  }
  metadata->is_outdated = revision < revision_of(&metadata->ordering);
}

static bool is_valid(const struct header *header) {
  const struct dialect *const dialect = &header->dialect;
  const struct quoting quoting = dialect->quoting;
  if (format_has_paths(dialect->format))
    return dialect->paths && dialect->separator == dialect->terminator && !header->has_names;
  return quoting_is_none(quoting) ||
         (dialect->separator != SEPARATOR_BLANKS &&
          (!quoting.quote || (dialect->separator != quoting.quote && quoting.quote != quoting.escape)));
}

struct metadata *metadata_read(struct span bytes, uint32_t version) {
  struct varint_reader in = {.rest = bytes};
  struct read_metadata *const read = memory_allocate_zeroed(1, sizeof *read);
  struct metadata *const metadata = &read->metadata;
  struct header *const header = &metadata->header;
  read_header(&in, header);
  if (!in.failed) read_ordering(&in, read);
  metadata->is_unique = varint_get(&in, 1);
  metadata->locale_rules = read_string(&in, read);
  read_notations(&in, metadata);
  while (version >= 2 && in.rest.size > 0 && !in.failed) read_property(&in, read);
  if (!varint_is_finished(&in) || !is_valid(header)) {
    metadata_destroy(metadata);
    return NULL;
  }
  if (header->has_names)
    header->width = fields_count(&header->dialect, header_names_row(header)) + header->omits_row_names;
  header->record_width = header->width;
  return metadata;
}

void metadata_destroy(struct metadata *metadata) {
  struct read_metadata *const read = (void *)metadata;
  header_release(&metadata->header);
  if (metadata->header.dialect.paths) field_paths_destroy(metadata->header.dialect.paths);
  for (size_t i = 0; read->levels && i < metadata->ordering.key_count; i++) levels_release(&read->levels[i]);
  free(read->levels);
  free(metadata->ordering.keys);
  free(metadata->notations);
  for (size_t i = 0; i < read->string_count; i++) free(read->strings[i]);
  free(read->strings);
  free(read->null_texts);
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
  if (ordering_has_trait(ordering, TRAIT_CHARACTERS))
    buffer_print(&rules, "%scharacters of %s", comma(&rules), MB_CUR_MAX > 1 ? nl_langinfo(CODESET) : "one byte");
  if (ordering_has_trait(ordering, TRAIT_MONTHS))
    buffer_print(&rules, "%smonths %08" PRIx32, comma(&rules), month_checksum(locale));
  return buffer_take_string(&rules);
}
