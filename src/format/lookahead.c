#include "format/lookahead.h"

#define USUAL_WINDOW (128 * KIB)
#define LARGEST_WINDOW (64 * MIB)

bool lookahead_advance(struct lookahead *ahead, size_t used, bool may_pause) {
  struct buffer *const window = &ahead->window;
  buffer_drop_front(window, used);
  if (ahead->is_last || window->size >= LARGEST_WINDOW) return false;
  const size_t wanted = size_max(USUAL_WINDOW, window->size);
  const struct span first = span_first(ahead->start, wanted);
  buffer_append(window, first);
  ahead->start = span_after(ahead->start, first.size);
  const size_t rest = wanted - first.size;
  size_t count = 0;
  if (ahead->source && rest > 0)
    count = source_look(ahead->source, ahead->position, buffer_reserve(window, rest), rest, may_pause);
  window->size += count;
  ahead->position += count;
  ahead->is_last = count < rest && (!ahead->source || ahead->source->seekable || ahead->source->drained);
  return first.size + count > 0 || ahead->is_last;
}

struct lookahead lookahead_fork(const struct lookahead *ahead, const uint8_t *start) {
  struct lookahead fork = *ahead;
  fork.window = (struct buffer){0};
  buffer_append(&fork.window, span_between(start, span_end(buffer_span(&ahead->window))));
  return fork;
}
