/* Reads the runs of a merge ahead, by forecasting (Knuth, volume 3, section 5.4.6).
 *
 * Frames belong to no run. A free one is filled for the run whose last block in memory starts with the least row,
 * because that run will be the first to need more. I/O threads do that while the merge goes on; where there are none,
 * or they lag, the thread that needs a frame loads it itself.
 *
 * One thread at a time plans key ranges and calls read_ahead_take and read_ahead_retire; any may call
 * read_ahead_finish_range. */
#ifndef OVCSORT_SORT_READ_AHEAD_H
#define OVCSORT_SORT_READ_AHEAD_H

#include "run/run.h"

struct read_ahead_layout {
  size_t frame_limit;     /* passed only when the merge could not go on otherwise */
  size_t frame_size;      /* a larger frame goes to the heap */
  size_t frame_allowance; /* one that is larger even than this counts as several */
  size_t io_threads;
  size_t lanes; /* threads that merge ranges */
};

/* Runs are known by their index. Those in memory are ignored. */
struct read_ahead *read_ahead_create(const struct row_order *order, const struct run *runs, size_t count,
                                     struct read_ahead_layout layout);

/* Frees all frames, taken or not, and closes the streams. */
void read_ahead_destroy(struct read_ahead *ahead);

enum frame_result { FRAME_TAKEN, FRAME_NONE_LEFT, FRAME_NO_MEMORY };

/* Takes the run's next frame. If all frames are in use and `may_give_up`, it does not wait for one. */
enum frame_result read_ahead_take(struct read_ahead *ahead, size_t run, bool may_give_up, struct frame **frame);

/* The run's oldest frame is needed by no range after `range`. */
void read_ahead_retire(struct read_ahead *ahead, size_t run, uint64_t range);

/* Ranges are begun in rising order. */
void read_ahead_begin_range(struct read_ahead *ahead, size_t lane, uint64_t range);
void read_ahead_finish_range(struct read_ahead *ahead, size_t lane);

#endif
