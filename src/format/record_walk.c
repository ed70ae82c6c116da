#include "format/record_walk.h"

#include "format/csv_quotes.h"
#include "format/sample.h"

void record_walk_start(struct record_walk *walk, const struct record_source *source, const struct dialect *dialect) {
  walk->ahead = lookahead_make((struct span){0}, source->bytes, source_position(source->bytes));
  walk->is_impatient = walk->is_broken = false;
  scanner_start(&walk->scanner, dialect, span_of_string(""));
}

/* The window grows for a long quoted cell, but not for a quote that only seems to open one. */
static bool is_at_broken_quote(const struct record_walk *walk) {
  const struct span rest = span_after(walk->scanner.text, walk->scanner.start);
  if (rest.size < SAMPLE_USUAL_SIZE / 4 && !walk->ahead.is_last) return false;
  const uint8_t *const quote = csv_open_quote(&walk->scanner.dialect, rest);
  return quote && !csv_follow_quote(csv_syntax_of(&walk->scanner.dialect), &walk->ahead, quote).is_clean;
}

static bool advance(struct record_walk *walk) {
  struct lookahead *const ahead = &walk->ahead;
  const struct dialect dialect = walk->scanner.dialect;
  walk->is_broken = is_at_broken_quote(walk);
  if (walk->is_broken || (!ahead->source->seekable && ahead->position >= RECORD_WALK_FARTHEST_IN_PIPE)) return false;
  if (!walk->is_impatient && !ahead->is_last)
    (void)source_look(ahead->source, ahead->position, &(uint8_t){0}, 1, false);
  if (!lookahead_advance(ahead, walk->scanner.start, true)) return false;
  const struct span text = buffer_span(&ahead->window);
  if (ahead->is_last && text.size > 0 && span_end(text)[-1] != dialect.terminator)
    buffer_append_byte(&ahead->window, dialect.terminator);
  scanner_start(&walk->scanner, &dialect, buffer_span(&ahead->window));
  return true;
}

bool record_walk_next(struct record_walk *walk, struct span *record) {
  while (!scanner_next(&walk->scanner, record))
    if (!advance(walk)) return false;
  return true;
}
