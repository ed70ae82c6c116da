/* The engine's source of rows: reads chunks, and makes rows of their records. */
#ifndef OVCSORT_SCAN_INPUT_SCAN_H
#define OVCSORT_SCAN_INPUT_SCAN_H

#include "plan/job.h"
#include "scan/exchange.h"
#include "scan/range_partition.h"
#include "scan/segments.h"
#include "sort/sorter.h"

/* Chunks of which most records are only counted or dropped are read in this size, so that they stay in cache. */
#define INPUT_SCAN_CACHED_CHUNK (256 * KIB)

struct input_scan {
  struct job *job;
  struct chunk_reader *input;
  const struct range_partition *part; /* if not NULL, only its records are taken */
  size_t preagg_memory;               /* for each thread; 0 if identical records are not to be counted */
  struct exchange *exchange;          /* if not NULL, the threads share that counting through it */
  struct segments *segments;          /* if not NULL, chunks come through it */
};

struct row_source input_scan_source(struct input_scan *scan);

#endif
