/* The engine's source of rows: reads chunks, and makes rows of their records. */
#ifndef OVCSORT_SCAN_INPUT_SCAN_H
#define OVCSORT_SCAN_INPUT_SCAN_H

#include "plan/job.h"
#include "scan/exchange.h"
#include "scan/range_partition.h"
#include "scan/segments.h"
#include "scan/word_scan.h"
#include "sort/sorter.h"

struct input_scan {
  struct job *job;
  struct range_partition *part; /* if not NULL, only its records are taken */
  struct exchange *exchange;    /* if not NULL, the threads share the counting of lines through it */
  struct segments *segments;    /* if not NULL, chunks come through it */
  struct word_scan *words;      /* if not NULL, chunks are offered to it first */

  /* Set by input_scan_open: */
  struct chunk_reader *inputs;
  size_t input_count;
  atomic_size_t threads_started;
};

/* Makes the strategy's chunk readers, each for a series of the job's inputs, so that as many can be read at once. */
void input_scan_open(struct input_scan *scan);
void input_scan_close(struct input_scan *scan);

struct row_source input_scan_source(struct input_scan *scan);

#endif
