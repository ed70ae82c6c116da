#include "format/slice.h"

#include "format/csv_quotes.h"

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
        &search, &cutter->source->dialect,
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

/* The start of the first record at or after `position`; UINT64_MAX if there is none. */
static uint64_t boundary_from(const struct cutter *cutter, uint64_t position) {
  if (position <= cutter->first_record) return cutter->first_record;
  if (position >= cutter->source->bytes->size) return UINT64_MAX;
  uint64_t known = cutter->first_record;
  for (position--; (position = after_terminator(cutter, position)) != UINT64_MAX; known = position)
    if (!cutter->source->dialect.quote || !is_inside_quotes(cutter, position, known, known != cutter->first_record))
      break;
  return position;
}

void slice_source(struct record_source *source, uint64_t start, uint64_t end) {
  const struct cutter cutter = {source, source_position(source->bytes), memory_allocate(STEP)};
  start = boundary_from(&cutter, start);
  end = boundary_from(&cutter, end);
  if (start != cutter.first_record) source->line = 0;
  source_seek(source->bytes, start == UINT64_MAX ? 0 : start, start == UINT64_MAX ? 0 : end);
  free(cutter.window);
}
