/* Goes through the records of a source, however far, without reading them. It holds little more than one at a time.
 * What it shows depends on the input alone, unless it is impatient. */
#ifndef OVCSORT_FORMAT_RECORD_WALK_H
#define OVCSORT_FORMAT_RECORD_WALK_H

#include "format/lookahead.h"
#include "format/record_source.h"
#include "format/scanner.h"

/* No more of a pipe is held in order to look at it. */
#define RECORD_WALK_FARTHEST_IN_PIPE (256 * MIB)

struct record_walk {
  struct lookahead ahead;
  struct scanner scanner;
  bool is_impatient; /* it ends where a prompt source pauses */
  bool is_broken;    /* it has ended at a quote that does not close properly */
};

void record_walk_start(struct record_walk *walk, const struct record_source *source, const struct dialect *dialect);

/* The record has padding, and is valid until the next call. */
bool record_walk_next(struct record_walk *walk, struct span *record);

static inline void record_walk_release(struct record_walk *walk) { lookahead_release(&walk->ahead); }

#endif
