#include "run/woven_run.h"

#include "base/memory.h"

#include <stdlib.h>

struct piece {
  size_t strand;
  size_t frames;
};

struct woven_run {
  struct run_stream stream; /* first, so that the two convert */
  struct run *strands;
  size_t strand_count;
  struct piece *pieces;
  size_t piece_count;
  size_t capacity;
  size_t pieces_read;
};

static bool load_frame(struct run_stream *stream, struct frame *frame, size_t loader) {
  struct woven_run *const run = (void *)stream;
  if (run->pieces_read == run->piece_count) return false;
  struct piece *const piece = &run->pieces[run->pieces_read];
  run->pieces_read += --piece->frames == 0;
  struct run_stream *const strand = run->strands[piece->strand].stream;
  return strand->load(strand, frame, loader);
}

static void close_run(struct run_stream *stream) {
  struct woven_run *const run = (void *)stream;
  for (const struct run *strand = run->strands; strand < run->strands + run->strand_count; strand++)
    if (strand->stream) strand->stream->close(strand->stream);
  free(run->strands);
  free(run->pieces);
  free(run);
}

struct woven_run *woven_run_create(size_t strands) {
  struct woven_run *const run = memory_allocate(sizeof *run);
  *run = (struct woven_run){.stream = {load_frame, close_run, .loaders = 1},
                            .strands = memory_allocate_zeroed(strands, sizeof *run->strands),
                            .strand_count = strands};
  return run;
}

void woven_run_add_piece(struct woven_run *run, size_t strand, size_t frames) {
  if (frames == 0) return;
  if (run->piece_count > 0 && run->pieces[run->piece_count - 1].strand == strand) {
    run->pieces[run->piece_count - 1].frames += frames;
    return;
  }
  run->pieces = memory_grow(run->pieces, &run->capacity, run->piece_count + 1, sizeof *run->pieces);
  run->pieces[run->piece_count++] = (struct piece){strand, frames};
}

void woven_run_set_strand(struct woven_run *run, size_t strand, struct run content) { run->strands[strand] = content; }

struct run woven_run_finish(struct woven_run *run) {
  struct run whole = {.stream = &run->stream};
  for (size_t i = 0; i < run->strand_count; i++) {
    whole.size += run->strands[i].size;
    whole.weight += run->strands[i].weight;
  }
  return whole;
}
