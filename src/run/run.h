/* A sorted run: a chain of blocks in memory, or a stream that yields its blocks a frame at a time. */
#ifndef OVCSORT_RUN_RUN_H
#define OVCSORT_RUN_RUN_H

#include "base/memory.h"
#include "run/block.h"

/* Some consecutive blocks of a run, end to end in one buffer. */
struct frame {
  uint8_t *bytes; /* its home, until it outgrows that and moves to the heap */
  uint8_t *home;  /* its place in an arena, or NULL */
  size_t size;
  size_t capacity;
  bool is_in_heap;
  struct block *first;
  struct block *last;
  struct frame *next;  /* for whichever list the frame is on */
  uint64_t last_range; /* once retired: the last key range that may read it */
};

/* Makes room for `extra` more bytes, with padding, and returns where they go. */
uint8_t *frame_reserve(struct frame *frame, size_t extra);

/* Chains the blocks that fill the frame. There is at least one. */
void frame_link_blocks(struct frame *frame);

struct run_stream {
  /* Fills the empty frame with the next blocks, or returns false at the end. `loader` numbers the calling thread, from
   * 0 to the sort's thread count inclusive. */
  bool (*load)(struct run_stream *stream, struct frame *frame, size_t loader);
  void (*close)(struct run_stream *stream);

  /* So many threads may load at once. If they are several, `load` returns to them in the order of their frames, and to
   * each only after the one before has called `end_turn`. */
  size_t loaders;
  void (*end_turn)(struct run_stream *stream);
};

struct run {
  struct block *first;       /* for a run in memory */
  struct run_stream *stream; /* for any other */
  uint64_t size;             /* bytes as stored */
  uint64_t weight;           /* the sum of its blocks' weights */
  size_t merges;             /* the most merges that any of its rows has been through, in memory or on disk */
};

/* All zero is an empty list. */
struct run_list {
  struct run *runs;
  size_t count;
  size_t capacity;
};

/* Leaves out a run with no rows. */
void run_list_add(struct run_list *list, struct run run);
void run_list_add_all(struct run_list *list, const struct run_list *more);
void run_list_release(struct run_list *list);

#endif
