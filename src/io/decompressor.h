/* Makes a source yield the text of a compressed file.
 *
 * One thread decodes ahead of the reader, since a compressed stream has no other way in. Members that state their size,
 * as those of BGZF do, are decoded on all threads. A file that is cut short or damaged is reported, and that is fatal.
 */
#ifndef OVCSORT_IO_DECOMPRESSOR_H
#define OVCSORT_IO_DECOMPRESSOR_H

#include "io/compression.h"

/* What a decompressor may use. It looks again whenever it has nothing in hand, so the limits can be raised once the
 * first records have been seen. All zero is no threads and the least memory. */
struct decompressor_limits {
  size_t threads;
  size_t memory; /* for text that is decoded ahead */
};

/* The limits must outlast the source, which owns the result. */
struct decompressor *decompressor_attach(struct source *source, const struct compression_format *format,
                                         const struct decompressor_limits *limits);

/* These go by what has been decoded so far, and are for before there are threads. */
size_t decompressor_memory(const struct decompressor *self); /* besides that of the limits */
double decompressor_ratio(const struct decompressor *self);  /* of text to file */

#endif
