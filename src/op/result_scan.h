/* Holds the rows of the second stage (result_rows.h) until the first has ended, and is then the engine's source.
 *
 * Call order: init; write to the sink; sort the source once; release. */
#ifndef OVCSORT_OP_RESULT_SCAN_H
#define OVCSORT_OP_RESULT_SCAN_H

#include "io/sink.h"
#include "io/spool.h"
#include "os/thread.h"
#include "sort/sorter.h"

struct unread_rows {
  struct span rows;
  uint64_t position; /* of the first, in bytes from the start of all rows */
};

struct result_scan {
  struct spool spool;
  uint64_t size;
  /* While it is read: */
  struct monitor monitor;
  struct unread_rows unread; /* of the spool's current item */
};

void result_scan_init(struct result_scan *scan, const char *folder, size_t memory);
void result_scan_release(struct result_scan *scan);

/* Takes whole rows, from one thread at a time. */
struct sink result_scan_sink(struct result_scan *scan);
struct row_source result_scan_source(struct result_scan *scan);

#endif
