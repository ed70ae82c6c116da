/* A sink that compresses what it is given, in pieces of a fixed size and on several threads, and passes those on in
 * order. */
#ifndef OVCSORT_IO_COMPRESSOR_H
#define OVCSORT_IO_COMPRESSOR_H

#include "io/compression.h"
#include "io/sink.h"

/* The memory that each thread takes. */
size_t compressor_thread_memory(struct compression_choice choice);

struct compressor *compressor_create(struct compression_choice choice, size_t threads, struct sink next);
void compressor_write(struct compressor *self, struct span text);

/* Writes the rest, and frees the compressor. */
void compressor_finish(struct compressor *self);

#endif
