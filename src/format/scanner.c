#include "format/scanner.h"

#include "base/work_count.h"
#include "format/csv_quotes.h"

void scanner_start(struct scanner *scanner, const struct dialect *dialect, struct span text) {
  scanner->text = text;
  scanner->start = scanner->unbroken = scanner->next = scanner->count = 0;
  scanner->has_only_lines = false;
  scanner->dialect = *dialect;
}

void scanner_start_chunk(struct scanner *scanner, const struct chunk *chunk) {
  INVARIANT(chunk->unbroken == 0 || !memchr(chunk->text.bytes, chunk->dialect.terminator, chunk->unbroken));
  scanner_start(scanner, &chunk->dialect, chunk->text);
  scanner->unbroken = chunk->unbroken;
  scanner->has_only_lines = chunk->has_only_lines;
}

bool scanner_refill(struct scanner *scanner) {
  const struct dialect *const dialect = &scanner->dialect;
  scanner->next = 0;
  const struct span text = scanner->text;
  const size_t from = size_max(scanner->start, scanner->unbroken);
  if (scanner->has_only_lines)
    scanner->count = vector_select()->find(text, from, dialect->terminator, scanner->ends, SCANNER_STRIDE);
  else
    scanner->count = dialect->format->find_records(dialect, text, from, scanner->ends, SCANNER_STRIDE);
  return scanner->count > 0;
}

size_t scanner_whole_size(const struct dialect *dialect, struct span text, size_t searched) {
  const uint8_t *const last = memrchr(text.bytes + searched, dialect->terminator, text.size - searched);
  if (!last) return 0;
  const struct span before = span_between(text.bytes, last);
  if (!quoting_is_none(dialect_quoting(dialect))) work_count_add(before.size);
  const struct csv_syntax syntax = csv_syntax_of(dialect);
  struct quote_search search = {0};
  if (syntax.quoting.quote && !syntax.quoting.skips_spaces) quote_search_feed(&search, syntax, before);
  if (!syntax.quoting.skips_spaces && !quote_search_inside(&search) && !csv_is_escaped(syntax, text, before.size))
    return before.size + 1;
  struct scanner scanner;
  scanner_start(&scanner, dialect, span_between(text.bytes, last + 1));
  while (scanner_refill(&scanner)) scanner.start = scanner.ends[scanner.count - 1] + (size_t)1;
  return scanner.start;
}
