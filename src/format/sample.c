#include "format/sample.h"

#include "format/scanner.h"

struct span sample_records(struct record_source *source, const struct dialect *dialect, size_t needed, size_t wanted) {
  struct scanner scanner;
  size_t whole = 0;
  size_t found = 0;
  for (size_t size = 1;;) {
    struct span text = source_peek(source->bytes, size);
    const bool is_all = text.size < size;
    if (is_all && text.size > whole) {
      uint8_t *end = buffer_reserve(&source->bytes->ahead, 2); /* What goes here is no part of the source. */
      text = source_peek(source->bytes, 0);
      if (dialect->crlf && end[-1] != '\r' && end[-1] != '\n') *end++ = '\r';
      if (end[-1] != dialect->terminator) *end++ = dialect->terminator;
      text = span_between(text.bytes, end);
    }
    text = span_first(text, SAMPLE_SIZE_LIMIT);
    scanner_start(&scanner, dialect, span_after(text, whole));
    for (struct span record; found < wanted && scanner_next(&scanner, &record); found++)
      if (found >= needed && whole + scanner.start > SAMPLE_USUAL_SIZE) return span_between(text.bytes, record.bytes);
    whole += scanner.start;
    if (found == wanted || is_all || text.size >= (found < needed ? SAMPLE_SIZE_LIMIT : SAMPLE_USUAL_SIZE))
      return span_first(text, whole);
    /* Any more may do, but a long record is not scanned again for every few bytes. */
    size = text.size + 1 + (text.size - whole) / 2;
  }
}

void sample_skip(struct record_source *source, struct span sample, size_t size) {
  if (source->line) source->line += vector_select()->count(span_first(sample, size), source->dialect.terminator);
  source_skip(source->bytes, size_min(size, source_peek(source->bytes, 0).size));
}
