#include "format/columns.h"

#include "base/report.h"
#include "format/fields.h"
#include "io/charset.h"

#include <locale.h>
#include <stdlib.h>
#include <wctype.h>

/* What a name that is not UTF-8 may be in, likeliest first. */
static const char *const code_pages[] = {"CP1252",     "CP1250",      "CP1251", "MACINTOSH", "CP850",  "CP437",
                                         "ISO-8859-2", "ISO-8859-15", "CP1253", "CP1254",    "CP1255", "CP1256",
                                         "CP1257",     "KOI8-R",      "CP932",  "GB18030",   "BIG5",   "CP949"};

#define LONGEST_LIST (3 * KIB)

struct columns columns_of(const struct dialect *dialect, struct span record, bool omits_row_names) {
  struct fields fields = {.dialect = *dialect, .wanted = ALL_FIELDS};
  /* A CR is no part of a name, even in plain text. */
  fields_split(&fields, dialect->trims_cr ? record : span_trim_cr(record));
  struct columns columns = {.ends = memory_allocate_zeroed(fields.count + 1, sizeof *columns.ends),
                            .count = fields.count + omits_row_names};
  for (size_t i = 0; i < fields.count; i++) {
    buffer_append(&columns.names, fields_value(&fields, i));
    columns.ends[i + omits_row_names] = columns.names.size;
  }
  fields_release(&fields);
  return columns;
}

void columns_add(struct columns *columns, struct span name) {
  buffer_append(&columns->names, name);
  columns->ends = memory_resize(columns->ends, columns->count + 1, sizeof *columns->ends);
  columns->ends[columns->count++] = columns->names.size;
}

void columns_release(struct columns *columns) {
  buffer_release(&columns->names);
  free(columns->ends);
  *columns = (struct columns){0};
}

struct span columns_name(const struct columns *columns, size_t column) {
  if (column >= columns->count) return span_of_string("");
  return span_after(span_first(buffer_span(&columns->names), columns->ends[column]),
                    column ? columns->ends[column - 1] : 0);
}

/* A way to read names: as UTF-8 where they are valid as that, else in one code page. */
struct reading {
  struct charset_converter *converter; /* NULL for none */
  locale_t unicode;                    /* for case; NULL to leave names as they are */
  bool loose;
  struct buffer converted;
};

static uint32_t take_character(struct span *text) {
  const size_t size = charset_utf8_size(*text);
  uint32_t character = size > 1 ? text->bytes[0] & 0x7fU >> size : text->bytes[0];
  for (size_t at = 1; at < size; at++) character = character << 6 | (text->bytes[at] & 0x3fU);
  *text = span_after(*text, size_max(size, 1));
  return size ? character : character | UINT32_C(1) << 31;
}

static bool is_padding(uint32_t character) {
  return character == ' ' || character == '\t' || character == 0xa0 || character == 0xfeff || character == 0x200b;
}

static uint32_t lower(const struct reading *reading, uint32_t character) {
  if (character < 0x80) return character >= 'A' && character <= 'Z' ? character + ('a' - 'A') : character;
  return reading->unicode ? towlower_l(towupper_l(character, reading->unicode), reading->unicode) : character;
}

/* Makes `form` the same for names that the reading takes to be the same. */
static void normalize(struct reading *reading, struct span name, struct buffer *form) {
  reading->converted.size = form->size = 0;
  if (reading->converter && !charset_is_utf8(name) &&
      charset_convert(reading->converter, name, &reading->converted) == name.size)
    name = buffer_span(&reading->converted);
  size_t kept = 0;
  while (name.size > 0) {
    const uint32_t character = take_character(&name);
    const bool padding = reading->loose && is_padding(character);
    if (!padding || kept > 0) buffer_append32(form, reading->loose ? lower(reading, character) : character);
    if (!padding) kept = form->size;
  }
  form->size = kept;
}

static size_t find_by_reading(const struct columns *columns, size_t first, size_t end, struct span name,
                              struct reading *reading) {
  struct buffer wanted = {0};
  struct buffer form = {0};
  normalize(reading, name, &wanted);
  size_t found = COLUMN_UNKNOWN;
  for (size_t column = first; column < end; column++) {
    normalize(reading, columns_name(columns, column), &form);
    if (span_equal(buffer_span(&form), buffer_span(&wanted)))
      found = found == COLUMN_UNKNOWN ? column : COLUMN_AMBIGUOUS;
  }
  buffer_release(&wanted);
  buffer_release(&form);
  return found;
}

static bool is_ascii(struct span text) {
  for (size_t at = 0; at < text.size; at++)
    if (text.bytes[at] >= 0x80) return false;
  return true;
}

static size_t find_among(const struct columns *columns, size_t first, size_t end, struct span name, bool loose) {
  struct reading reading = {.loose = loose};
  if (loose && !is_ascii(name)) reading.unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL);
  size_t found = find_by_reading(columns, first, end, name, &reading);
  const bool is_legacy = !charset_is_utf8(name) || !charset_is_utf8(buffer_span(&columns->names));
  /* An ASCII name reads the same in all of them, and the first is enough for its padding. */
  const size_t pages = is_ascii(name) ? 1 : COUNT_OF(code_pages);
  for (size_t page = 0; is_legacy && found == COLUMN_UNKNOWN && page < pages; page++) {
    if (!(reading.converter = charset_open(code_pages[page], "UTF-8"))) continue;
    found = find_by_reading(columns, first, end, name, &reading);
    charset_close(reading.converter);
  }
  if (reading.unicode) freelocale(reading.unicode);
  buffer_release(&reading.converted);
  return found;
}

size_t columns_find(const struct columns *columns, struct span name) {
  const size_t exact = find_among(columns, 0, columns->count, name, false);
  return exact != COLUMN_UNKNOWN ? exact : find_among(columns, 0, columns->count, name, true);
}

size_t columns_first_difference(const struct columns *a, const struct columns *b) {
  for (size_t column = 0; column < size_max(a->count, b->count); column++)
    if (column >= size_min(a->count, b->count) ||
        (!span_equal(columns_name(a, column), columns_name(b, column)) &&
         find_among(a, column, column + 1, columns_name(b, column), false) != column))
      return column;
  return COLUMN_UNKNOWN;
}

char *columns_describe(const struct columns *columns) {
  struct buffer list = {0};
  size_t column = 0;
  for (; column < columns->count && list.size < LONGEST_LIST; column++)
    buffer_print(&list, "%s'%s'", column ? ", " : "", report_excerpt(columns_name(columns, column)).text);
  if (column < columns->count) buffer_print(&list, " and %zu more", columns->count - column);
  return buffer_take_string(&list);
}
