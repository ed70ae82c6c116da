/* A window that moves through the rest of an input, however far, without reading it. */
#ifndef OVCSORT_FORMAT_LOOKAHEAD_H
#define OVCSORT_FORMAT_LOOKAHEAD_H

#include "io/source.h"

struct lookahead {
  struct buffer window;
  bool is_last; /* nothing follows the window */
  struct span start;
  struct source *source; /* or NULL */
  uint64_t position;     /* for source_look */
};

/* It will show `start`, and then what follows in the source, if there is one. In a seekable source that is at `offset`.
 */
static inline struct lookahead lookahead_make(struct span start, struct source *source, uint64_t offset) {
  return (struct lookahead){.start = start, .source = source, .position = source && source->seekable ? offset : 0};
}

/* Drops the first `used` bytes of the window and fills it up; if that is none, the window grows. What it shows depends
 * on the input alone, unless a prompt source pauses and `may_pause`. Returns false if there is no more to be had. */
bool lookahead_advance(struct lookahead *ahead, size_t used, bool may_pause);

/* Another one, whose window starts as what this one's has from `start` on. */
struct lookahead lookahead_fork(const struct lookahead *ahead, const uint8_t *start);

static inline void lookahead_release(struct lookahead *ahead) { buffer_release(&ahead->window); }

#endif
