#include "format/footer.h"

#include "base/work_count.h"
#include "format/fields.h"
#include "format/scanner.h"

static struct span trim_end(struct span text, uint8_t byte) {
  while (text.size > 0 && span_end(text)[-1] == byte) text.size--;
  return text;
}

static bool ends_line(const struct dialect *dialect, struct span text) {
  return text.size == 0 || span_end(text)[-1] == dialect->terminator;
}

size_t footer_end_mark_size(const struct dialect *dialect, struct span text) {
  if (!dialect->format->drops_blank_lines || text.size == 0) return 0;
  if (!ends_line(dialect, text)) return text.size - trim_end(text, FOOTER_END_MARK).size;
  const struct span line = span_trim_cr(span_first(text, text.size - 1));
  const struct span before = trim_end(line, FOOTER_END_MARK);
  /* In a table of one column, such a line is a valid record. */
  return before.size < line.size && ends_line(dialect, before) && dialect->skips_blank_lines ? text.size - before.size
                                                                                             : 0;
}

size_t footer_content_size(const struct dialect *dialect, struct span text) {
  const size_t size = text.size;
  text.size -= footer_end_mark_size(dialect, text);
  for (bool is_at_line_end = true; text.size > 0;) {
    const uint8_t byte = span_end(text)[-1];
    const bool is_line_end = byte == dialect->terminator || byte == '\r';
    if (is_line_end || byte == dialect->separator)
      text.size--;
    else if (is_at_line_end && byte == ' ' && ends_line(dialect, trim_end(text, ' ')))
      text = trim_end(text, ' ');
    else
      break;
    is_at_line_end = is_line_end;
  }
  work_count_add(size - text.size);
  return text.size;
}

/* Where the last record of a text of whole ones starts. */
static size_t last_record_start(const struct dialect *dialect, struct span text) {
  return scanner_whole_size(dialect, span_first(text, text.size - 1), 0);
}

/* Passes over this many records at most, and returns how many it did. */
static size_t skip_records(struct scanner *scanner, size_t most, const uint8_t **last) {
  size_t count = 0;
  for (struct span record; count < most && scanner_next(scanner, &record); count++) *last = record.bytes;
  return count;
}

size_t footer_start(const struct dialect *dialect, struct span text, size_t count, bool skips_empty_rows) {
  if (skips_empty_rows) {
    const size_t content = footer_content_size(dialect, text);
    text.size = content > 0 ? content + span_find(span_after(text, content), dialect->terminator) + 1 : 0;
  }
  if (count == 0) return text.size;
  /* Records can only be counted forward, so ever more of the end is looked at. */
  for (size_t size = KIB;; size *= 4) {
    const size_t start = scanner_whole_size(dialect, span_first(text, size_excess(text.size, size)), 0);
    const uint8_t *first = text.bytes;
    struct scanner scanner;
    scanner_start(&scanner, dialect, span_after(text, start));
    const size_t found = skip_records(&scanner, SIZE_MAX, &first);
    if (found < count && start == 0) return 0;
    if (found < count) continue;
    scanner_start(&scanner, dialect, span_after(text, start));
    (void)skip_records(&scanner, found - count + 1, &first);
    return (size_t)(first - text.bytes);
  }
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
