#include "format/scanner.h"

#include "format/csv_quotes.h"

void scanner_start(struct scanner *scanner, const struct record_format *format, struct span text) {
  scanner->text = text;
  scanner->start = scanner->next = scanner->count = 0;
  scanner->format = *format;
  scanner->vector = vector_select();
}

bool scanner_refill(struct scanner *scanner) {
  const struct record_format *const format = &scanner->format;
  scanner->next = 0;
  scanner->count =
      format->csv
          ? scanner->vector->find_unquoted(scanner->text, scanner->start, format->terminator,
                                           (uint8_t)format->separator, scanner->ends, SCANNER_STRIDE)
          : scanner->vector->find(scanner->text, scanner->start, format->terminator, scanner->ends, SCANNER_STRIDE);
  return scanner->count > 0;
}

size_t scanner_whole_size(const struct record_format *format, struct span text, size_t searched) {
  const uint8_t *const last = memrchr(text.bytes + searched, format->terminator, text.size - searched);
  if (!last) return 0;
  const struct span before = span_between(text.bytes, last);
  if (!format->csv || !csv_open_quote(format, before)) return before.size + 1;
  struct scanner scanner;
  scanner_start(&scanner, format, before);
  while (scanner_refill(&scanner)) scanner.start = scanner.ends[scanner.count - 1] + (size_t)1;
  return scanner.start;
}
