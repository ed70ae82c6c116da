/* The first records of a source, seen without reading them. What is decided from a sample depends on the file
 * alone, never on how it arrives. */
#ifndef OVCSORT_FORMAT_SAMPLE_H
#define OVCSORT_FORMAT_SAMPLE_H

#include "format/record_source.h"

/* A sample ends here at the latest, however few records it has. */
#define SAMPLE_SIZE_LIMIT (64 * MIB)

/* Past this size, it ends as soon as it has the records that are needed. */
#define SAMPLE_USUAL_SIZE MIB

/* Returns the first `wanted` records as text for a scanner: the last has a terminator even if the source has none
 * there. If they are long it returns fewer, but the first `needed` if the source has so many. The text is valid until
 * the source is next used. */
struct span sample_records(struct record_source *source, const struct dialect *dialect, size_t needed, size_t wanted);

/* Passes over a sample's first `size` bytes, counting their lines. */
void sample_skip(struct record_source *source, struct span sample, size_t size);

#endif
