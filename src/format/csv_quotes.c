#include "format/csv_quotes.h"

#include "base/work_count.h"

/* Whether the byte at `at` is an escape that makes data of the next. Before any other byte, as in \N, it is data
 * itself. */
static ALWAYS_INLINE bool escapes_next(struct csv_syntax syntax, struct span text, size_t at) {
  if (!syntax.quoting.escape || text.bytes[at] != syntax.quoting.escape || at + 1 == text.size) return false;
  const uint8_t next = text.bytes[at + 1];
  return (next && next == syntax.quoting.quote) || next == syntax.quoting.escape || next == syntax.separator ||
         next == syntax.terminator || next == '\r';
}

bool csv_is_escaped(struct csv_syntax syntax, struct span text, size_t at) {
  size_t run = 0;
  while (syntax.quoting.escape && run < at && text.bytes[at - run - 1] == syntax.quoting.escape) run++;
  return run % 2 == 1;
}

static size_t count_skipped_spaces(struct csv_syntax syntax, struct span text) {
  size_t count = 0;
  while (syntax.quoting.skips_spaces && count < text.size && text.bytes[count] == ' ') count++;
  return count;
}

/* The position of the quote that closes a cell whose data starts at `at`, or the text's size. */
static size_t find_closing_quote(struct csv_syntax syntax, struct span text, size_t at, bool *has_doubled) {
  const uint8_t quote = syntax.quoting.quote;
  for (;; at += 2) {
    if (!syntax.quoting.escape) at += span_find(span_after(text, at), quote);
    while (at < text.size && text.bytes[at] != quote) at += escapes_next(syntax, text, at) ? 2 : 1;
    if (at + 1 >= text.size || text.bytes[at + 1] != quote) return at;
    *has_doubled = true;
  }
}

struct csv_cell csv_read_cell(struct csv_syntax syntax, struct span text) {
  const uint8_t quote = syntax.quoting.quote;
  struct csv_cell cell = {0};
  size_t at = count_skipped_spaces(syntax, text);
  if (quote && at < text.size && text.bytes[at] == quote) {
    cell.opening = text.bytes + at;
    at = find_closing_quote(syntax, text, at + 1, &cell.has_doubled_quote);
    cell.spans_lines = memchr(text.bytes, syntax.terminator, at) != NULL;
    cell.is_open = at == text.size;
    at += !cell.is_open;
  }
  for (; at < text.size && text.bytes[at] != syntax.separator && text.bytes[at] != syntax.terminator; at++) {
    const uint8_t byte = text.bytes[at];
    cell.is_sloppy |= cell.opening && byte != ' ' && byte != '\r';
    cell.has_stray_quote |= !cell.opening && quote && byte == quote;
    at += escapes_next(syntax, text, at);
  }
  cell.size = at;
  return cell;
}

struct csv_record csv_read_record(struct csv_syntax syntax, struct span text) {
  struct csv_record record = {0};
  for (;; record.size++) {
    const struct csv_cell cell = csv_read_cell(syntax, span_after(text, record.size));
    record.size += cell.size;
    record.cells++;
    if (cell.is_open) record.open_quote = cell.opening;
    if (cell.is_sloppy && cell.spans_lines && !record.broken_quote) record.broken_quote = cell.opening;
    const bool is_clean = cell.opening && !cell.is_open && !cell.is_sloppy;
    record.clean_cells += is_clean;
    record.sloppy_cells += cell.is_sloppy && !cell.spans_lines;
    record.stray_cells += cell.has_stray_quote;
    record.spans_lines |= cell.spans_lines;
    record.has_doubled_quote |= is_clean && cell.has_doubled_quote;
    if (record.size == text.size || text.bytes[record.size] != syntax.separator) return record;
  }
}

struct quote_fate csv_follow_quote(struct csv_syntax syntax, const struct lookahead *ahead, const uint8_t *quote) {
  struct lookahead rest = lookahead_fork(ahead, quote + 1);
  struct quote_fate fate = {0};
  for (bool goes_on = true; goes_on && fate.distance <= RECORD_SIZE_LIMIT;) {
    const struct span text = buffer_span(&rest.window);
    size_t at = find_closing_quote(syntax, text, 0, &(bool){false});
    size_t after = at + 1;
    while (after < text.size && (text.bytes[after] == ' ' || text.bytes[after] == '\r') &&
           text.bytes[after] != syntax.separator && text.bytes[after] != syntax.terminator)
      after++;
    work_count_add(at);
    goes_on = after >= text.size && !rest.is_last;
    fate.is_closed = !goes_on && at < text.size;
    fate.is_clean = fate.is_closed && (after == text.size || text.bytes[after] == syntax.separator ||
                                       text.bytes[after] == syntax.terminator);
    /* What a last escape means depends on the byte after it. */
    while (goes_on && syntax.quoting.escape && at > 0 && text.bytes[at - 1] == syntax.quoting.escape) at--;
    fate.distance += at;
    if (goes_on && !lookahead_advance(&rest, at, true)) {
      fate.is_closed = fate.is_clean = true;
      goes_on = false;
    }
  }
  lookahead_release(&rest);
  return fate;
}

struct span csv_value(struct csv_syntax syntax, struct span cell, struct buffer *scratch) {
  const struct quoting quoting = syntax.quoting;
  const size_t spaces = count_skipped_spaces(syntax, cell);
  const size_t kept_spaces = quoting.is_late ? spaces : 0;
  bool inside = quoting.quote && spaces < cell.size && cell.bytes[spaces] == quoting.quote;
  const struct span inner = span_after(cell, spaces + inside);
  if (!quoting.escape || span_find(inner, quoting.escape) == inner.size) {
    if (!inside) return span_after(cell, spaces - kept_spaces);
    const size_t plain = span_find(inner, quoting.quote);
    if (plain + 1 >= inner.size && kept_spaces == 0) return span_first(inner, plain);
  }
  buffer_assign(scratch, span_first(cell, kept_spaces));
  uint8_t *out = buffer_reserve(scratch, inner.size);
  for (size_t at = 0; at < inner.size; at++) {
    if (escapes_next(syntax, inner, at)) {
      if (inner.bytes[++at] == quoting.escape && quoting.is_late) *out++ = quoting.escape;
    } else if (inside && inner.bytes[at] == quoting.quote) {
      inside = at + 1 < inner.size && inner.bytes[at + 1] == quoting.quote;
      if (!inside) continue;
      at++;
    }
    *out++ = inner.bytes[at];
  }
  buffer_end_at(scratch, out);
  return buffer_span(scratch);
}

void csv_append_value(struct buffer *record, struct csv_syntax syntax, struct span value) {
  const struct quoting quoting = syntax.quoting;
  bool needs_quotes = count_skipped_spaces(syntax, value) > 0;
  for (size_t at = 0; at < value.size; at++) {
    const uint8_t byte = value.bytes[at];
    needs_quotes |= byte == syntax.separator || byte == '\n' || byte == '\r' ||
                    (byte && (byte == quoting.quote || byte == quoting.escape));
  }
  if (!needs_quotes) {
    buffer_append(record, value);
    return;
  }
  const uint8_t quote = quoting_is_none(quoting) ? '"' : quoting.quote;
  if (quote) buffer_append_byte(record, quote);
  for (size_t at = 0; at < value.size; at++) {
    const uint8_t byte = value.bytes[at];
    const bool is_special = quote ? byte == quote : byte == syntax.separator || byte == '\n' || byte == '\r';
    if (is_special || (byte && byte == quoting.escape))
      buffer_append_byte(record, quoting.escape ? quoting.escape : quote);
    buffer_append_byte(record, byte);
  }
  if (quote) buffer_append_byte(record, quote);
}

void quote_search_feed(struct quote_search *search, struct csv_syntax syntax, struct span text) {
  while (text.size > 0 && !search->is_resolved) {
    if (search->run == 0) {
      const uint8_t *const quote = memrchr(text.bytes, syntax.quoting.quote, text.size);
      if (!quote) return;
      text = span_between(text.bytes, quote + 1);
    }
    const uint8_t byte = text.bytes[--text.size];
    const bool is_data = csv_is_escaped(syntax, text, text.size);
    if (byte == syntax.quoting.quote && !is_data) {
      search->run++;
      continue;
    }
    if (search->run % 2 == 1) {
      search->is_resolved = is_data || (byte != syntax.separator && byte != syntax.terminator);
      search->inside ^= !search->is_resolved;
    }
    search->run = 0;
  }
}

const uint8_t *csv_open_quote(const struct dialect *dialect, struct span text) {
  const struct csv_syntax syntax = csv_syntax_of(dialect);
  const uint8_t quote = syntax.quoting.quote;
  if (!quote) return NULL;
  struct quote_search search = {0};
  if (!syntax.quoting.skips_spaces) quote_search_feed(&search, syntax, text);
  if (!syntax.quoting.skips_spaces && !quote_search_inside(&search)) return NULL;
  while (!quoting_is_simple(syntax.quoting)) {
    const struct csv_record record = csv_read_record(syntax, text);
    if (record.size == text.size) return record.open_quote;
    text = span_after(text, record.size + 1);
  }
  /* It begins the last odd run. */
  for (size_t run = 0; text.size > 0; text.size--) {
    if (text.bytes[text.size - 1] != quote && run % 2 == 1) break;
    run = text.bytes[text.size - 1] == quote ? run + 1 : 0;
  }
  return span_end(text);
}
