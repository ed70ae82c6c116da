/* A run that several threads have written, each to a file of its own, since writes to one file would take turns.
 *
 * What one thread has written is a strand. The run is a list of pieces, each of which is the next few frames of one
 * strand. */
#ifndef OVCSORT_RUN_WOVEN_RUN_H
#define OVCSORT_RUN_WOVEN_RUN_H

#include "run/run.h"

struct woven_run *woven_run_create(size_t strands);

/* In the order of their keys. */
void woven_run_add_piece(struct woven_run *run, size_t strand, size_t frames);

/* Takes over a strand that is complete. Different threads may give different strands at once. */
void woven_run_set_strand(struct woven_run *run, size_t strand, struct run content);

/* Once it has all its strands. Closing the stream frees it. */
struct run woven_run_finish(struct woven_run *run);

#endif
