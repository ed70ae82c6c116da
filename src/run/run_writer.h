/* Writes one run to a temp file, asynchronously, from one thread or from several that each make key ranges of it.
 *
 * Call order: create; for each piece (numbered from 0) begin_piece, append rows to the block writer that it returns,
 * end_piece; finish. */
#ifndef OVCSORT_RUN_RUN_WRITER_H
#define OVCSORT_RUN_RUN_WRITER_H

#include "io/ordered_writer.h"
#include "run/block_writer.h"
#include "run/run.h"
#include "run/temp_store.h"

struct run_writer_layout {
  struct ordered_writer_layout buffers;
  size_t frame_size; /* header included */
  size_t block_size;
};

struct run_writer *run_writer_create(struct temp_store *store, const struct row_order *order,
                                     struct run_writer_layout layout);
struct block_writer *run_writer_begin_piece(struct run_writer *writer, size_t lane, uint64_t piece);

/* Returns how many frames the piece has. */
size_t run_writer_end_piece(struct run_writer *writer, size_t lane);

/* Frees the writer and returns the run, ready to be read. */
struct run run_writer_finish(struct run_writer *writer);

#endif
