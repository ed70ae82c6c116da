#include "format/csv_quotes.h"

void quote_search_feed(struct quote_search *search, const struct dialect *dialect, struct span text) {
  while (text.size > 0 && !search->is_resolved) {
    if (search->run == 0) {
      const uint8_t *const quote = memrchr(text.bytes, '"', text.size);
      if (!quote) return;
      text = span_between(text.bytes, quote + 1);
    }
    const uint8_t byte = text.bytes[--text.size];
    if (byte == '"') {
      search->run++;
      continue;
    }
    if (search->run % 2 == 1) {
      search->is_resolved = byte != dialect->separator && byte != dialect->terminator;
      search->inside ^= !search->is_resolved;
    }
    search->run = 0;
  }
}

const uint8_t *csv_open_quote(const struct dialect *dialect, struct span text) {
  struct quote_search search = {0};
  quote_search_feed(&search, dialect, text);
  if (!quote_search_inside(&search)) return NULL;
  /* It begins the last odd run. */
  for (size_t run = 0; text.size > 0; text.size--) {
    if (text.bytes[text.size - 1] != '"' && run % 2 == 1) break;
    run = text.bytes[text.size - 1] == '"' ? run + 1 : 0;
  }
  return span_end(text);
}

/* The position of the quote that closes a quoted cell, or the text's size. */
static size_t closing_quote(struct span text) {
  for (size_t at = 1;; at += 2) {
    at += span_find(span_after(text, at), '"');
    if (at + 1 >= text.size || text.bytes[at + 1] != '"') return at;
  }
}

size_t csv_cell_size(struct span text, uint8_t separator) {
  const size_t quoted = csv_is_quoted(text) ? closing_quote(text) : 0;
  return quoted + span_find(span_after(text, quoted), separator);
}

struct span csv_unquote(struct span cell, struct buffer *scratch) {
  const struct span inner = span_after(cell, 1);
  const size_t plain = span_find(inner, '"');
  if (plain + 1 >= inner.size) return span_first(inner, plain);
  const size_t closing = closing_quote(cell);
  scratch->size = 0;
  uint8_t *out = buffer_reserve(scratch, cell.size);
  for (size_t at = 1; at < closing; at += cell.bytes[at] == '"' ? 2 : 1) *out++ = cell.bytes[at];
  buffer_end_at(scratch, out);
  if (closing < cell.size) buffer_append(scratch, span_after(cell, closing + 1));
  return buffer_span(scratch);
}

void csv_append_value(struct buffer *record, struct span value, uint8_t separator) {
  bool needs_quotes = false;
  for (size_t at = 0; at < value.size; at++) {
    const uint8_t byte = value.bytes[at];
    needs_quotes |= byte == separator || byte == '"' || byte == '\n' || byte == '\r';
  }
  if (!needs_quotes) {
    buffer_append(record, value);
    return;
  }
  buffer_append_byte(record, '"');
  for (size_t at = 0; at < value.size; at++) {
    if (value.bytes[at] == '"') buffer_append_byte(record, '"');
    buffer_append_byte(record, value.bytes[at]);
  }
  buffer_append_byte(record, '"');
}
