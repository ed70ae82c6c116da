#include "format/footer.h"

#include "format/fields.h"
#include "format/scanner.h"

size_t footer_content_size(const struct dialect *dialect, struct span text) {
  for (; text.size > 0; text.size--) {
    const uint8_t byte = text.bytes[text.size - 1];
    if (byte != dialect->separator && byte != dialect->terminator && byte != '\r') break;
  }
  return text.size;
}

/* Where the last record of a text of whole ones starts. */
static size_t last_record_start(const struct dialect *dialect, struct span text) {
  return scanner_whole_size(dialect, span_first(text, text.size - 1), 0);
}

size_t footer_start(const struct dialect *dialect, struct span text, size_t count, bool skips_empty_rows) {
  if (skips_empty_rows) {
    const size_t content = footer_content_size(dialect, text);
    text.size = content > 0 ? content + span_find(span_after(text, content), dialect->terminator) + 1 : 0;
  }
  while (count > 0 && text.size > 0) {
    const size_t start = last_record_start(dialect, text);
    const struct span record = {text.bytes + start, text.size - start - 1};
    count -= !dialect->skips_blank_lines || record_content(dialect, record).size > 0;
    text.size = start;
  }
  return text.size;
}

static bool is_total_label(struct span cell) {
  static const char *const labels[] = {"total",  "totals",      "grand total", "sum",    "summe",  "gesamt",
                                       "totale", "gesamtsumme", "insgesamt",   "totaal", "totaux", "totalt",
                                       "合計",   "合计",        "总计",        "Итого"};
  cell = span_trim(cell);
  cell.size -= cell.size > 0 && cell.bytes[cell.size - 1] == ':';
  for (size_t i = 0; i < COUNT_OF(labels); i++)
    if (span_equal_in_any_case(cell, labels[i])) return true;
  return false;
}

/* The first field that is such a label, or ALL_FIELDS. */
static size_t find_label(struct fields *fields, struct span record) {
  fields_split(fields, record);
  for (size_t field = 0; field < fields->count; field++)
    if (is_total_label(fields_value(fields, field))) return field;
  return ALL_FIELDS;
}

/* In a table of statistics, "Total" may be an ordinary value, and then comes again and again. */
struct span footer_find_total(const struct dialect *dialect, struct span text) {
  if (text.size == 0) return (struct span){0};
  const size_t start = last_record_start(dialect, text);
  const struct span last = {text.bytes + start, text.size - start - 1};
  struct fields fields = {.dialect = *dialect, .wanted = ALL_FIELDS};
  const size_t label = find_label(&fields, last);
  bool is_evident = label != ALL_FIELDS && fields.count > 1 && start > 0;
  struct scanner scanner;
  scanner_start(&scanner, dialect, span_first(text, start));
  for (struct span record; is_evident && scanner_next(&scanner, &record);)
    is_evident = find_label(&fields, record) != label;
  fields_release(&fields);
  return is_evident ? last : (struct span){0};
}
