#include "format/slice.h"

#include "base/report.h"
#include "format/csv_quotes.h"
#include "format/footer.h"
#include "format/lookahead.h"
#include "format/scanner.h"

#include <stdlib.h>

#define STEP (64 * KIB)

struct cutter {
  const struct record_source *source;
  uint64_t first_record;
  uint8_t *window;
};

/* With no quotes to go by, this reads back to the first record. */
static bool is_inside_quotes(const struct cutter *cutter, uint64_t position, uint64_t known, bool inside_at_known) {
  struct quote_search search = {0};
  while (position > known && !search.is_resolved) {
    const size_t size = position - known < STEP ? (size_t)(position - known) : STEP;
    position -= size;
    quote_search_feed(
        &search, csv_syntax_of(&cutter->source->dialect),
        (struct span){cutter->window, source_read_at(cutter->source->bytes, cutter->window, size, position)});
  }
  return quote_search_inside(&search) != (!search.is_resolved && inside_at_known);
}

/* The position after the first terminator at or after `position`, or UINT64_MAX. */
static uint64_t after_terminator(const struct cutter *cutter, uint64_t position) {
  for (size_t step = 256;; step = size_min(2 * step, STEP)) {
    const struct span text = {cutter->window, source_read_at(cutter->source->bytes, cutter->window, step, position)};
    const size_t found = span_find(text, cutter->source->dialect.terminator);
    if (found < text.size) return position + found + 1;
    if (text.size == 0) return UINT64_MAX;
    position += text.size;
  }
}

/* boundary_from for quoting that cannot be read backward. It reads forward from the first record. */
static uint64_t walk_to_boundary(const struct cutter *cutter, uint64_t position) {
  struct lookahead ahead = lookahead_make((struct span){0}, cutter->source->bytes, cutter->first_record);
  uint64_t reached = cutter->first_record;
  for (size_t used = 0; reached < position && lookahead_advance(&ahead, used, false); reached += used) {
    struct scanner scanner;
    scanner_start(&scanner, &cutter->source->dialect, buffer_span(&ahead.window));
    for (struct span record; reached + scanner.start < position && scanner_next_line(&scanner, &record);) continue;
    used = scanner.start;
  }
  const bool has_given_up = reached < position && !ahead.is_last;
  lookahead_release(&ahead);
  if (has_given_up)
    report_failure("%s: --slice cannot pass a record of over 64 MiB in this dialect", cutter->source->bytes->name);
  return reached < position ? UINT64_MAX : reached;
}

/* Where the rows at the end that hold nothing but separators start; UINT64_MAX if there are none. */
static uint64_t start_of_empty_rows(const struct cutter *cutter) {
  uint64_t start = UINT64_MAX;
  for (uint64_t end = cutter->source->bytes->size; end > cutter->first_record;) {
    const size_t size = size_min(STEP, end - cutter->first_record);
    end -= size;
    const struct span text = {cutter->window, source_read_at(cutter->source->bytes, cutter->window, size, end)};
    const size_t kept = footer_content_size(&cutter->source->dialect, text);
    const size_t line_end = kept + span_find(span_after(text, kept), cutter->source->dialect.terminator);
    if (line_end < text.size) start = end + line_end + 1;
    if (kept > 0) return start;
  }
  return cutter->first_record;
}

/* The start of the first record at or after `position`; UINT64_MAX if there is none. */
static uint64_t boundary_from(const struct cutter *cutter, uint64_t position) {
  if (position <= cutter->first_record) return cutter->first_record;
  if (position >= cutter->source->bytes->size) return UINT64_MAX;
  const struct quoting quoting = dialect_quoting(&cutter->source->dialect);
  if (!quoting_is_simple(quoting)) return walk_to_boundary(cutter, position);
  uint64_t known = cutter->first_record;
  for (position--; (position = after_terminator(cutter, position)) != UINT64_MAX; known = position)
    if (!quoting.quote || !is_inside_quotes(cutter, position, known, known != cutter->first_record)) break;
  return position;
}

void slice_source(struct record_source *source, uint64_t start, uint64_t end, bool drops_empty_rows) {
  const struct cutter cutter = {source, source_position(source->bytes), memory_allocate(STEP)};
  start = boundary_from(&cutter, start);
  end = boundary_from(&cutter, end);
  if (drops_empty_rows) end = size_min(end, start_of_empty_rows(&cutter));
  source->is_cut = end < source->bytes->size;
  if (start != cutter.first_record) source->line = 0;
  source_seek(source->bytes, start == UINT64_MAX ? 0 : start, start == UINT64_MAX ? 0 : end);
  free(cutter.window);
}
