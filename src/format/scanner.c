#include "format/scanner.h"

#include "format/csv_quotes.h"

void scanner_start(struct scanner *scanner, const struct dialect *dialect, struct span text) {
  scanner->text = text;
  scanner->start = scanner->next = scanner->count = 0;
  scanner->dialect = *dialect;
}

bool scanner_refill(struct scanner *scanner) {
  const struct dialect *const dialect = &scanner->dialect;
  scanner->next = 0;
  scanner->count = dialect->format->find_records(dialect, scanner->text, scanner->start, scanner->ends, SCANNER_STRIDE);
  return scanner->count > 0;
}

size_t scanner_whole_size(const struct dialect *dialect, struct span text, size_t searched) {
  const uint8_t *const last = memrchr(text.bytes + searched, dialect->terminator, text.size - searched);
  if (!last) return 0;
  const struct span before = span_between(text.bytes, last);
  if (quoting_is_simple(dialect_quoting(dialect)) && !csv_open_quote(dialect, before)) return before.size + 1;
  struct scanner scanner;
  scanner_start(&scanner, dialect, span_between(text.bytes, last + 1));
  while (scanner_refill(&scanner)) scanner.start = scanner.ends[scanner.count - 1] + (size_t)1;
  return scanner.start;
}
