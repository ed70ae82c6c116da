/* Holds the rows of the second stage (result_rows.h) until the first has ended, and is then the engine's source.
 *
 * Each thread puts its own rows in a stash, a piece at a time, and reads pieces back by itself. Only the places of the
 * pieces go through the threads' turns, which put them in order.
 *
 * Call order: init; write to the sink; sort the source once. */
#ifndef OVCSORT_OP_RESULT_SCAN_H
#define OVCSORT_OP_RESULT_SCAN_H

#include "io/sink.h"
#include "io/spool.h"
#include "io/stash.h"
#include "sort/sorter.h"

struct result_scan {
  struct stash pieces;
  struct spool places; /* a struct stashed_text for each piece */
  /* While it is read: */
  struct monitor monitor;
  uint64_t size_claimed;
};

void result_scan_init(struct result_scan *scan, const char *folder, size_t memory);

/* Takes whole rows, from lanes. */
struct sink result_scan_sink(struct result_scan *scan);

/* Releases the scan once it has been read. */
struct row_source result_scan_source(struct result_scan *scan);

#endif
