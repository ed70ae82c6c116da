/* Cuts a file at record boundaries without reading it through. Every process that cuts at the same byte finds the
 * same boundary, so slices neither overlap nor leave a gap. */
#ifndef OVCSORT_FORMAT_SLICE_H
#define OVCSORT_FORMAT_SLICE_H

#include "format/record_source.h"

/* Limits a seekable source, which is at its first record, to the records that start at a byte in [start, end). It can
 * leave out the empty rows at the end of a table. */
void slice_source(struct record_source *source, uint64_t start, uint64_t end, bool drops_empty_rows);

#endif
