/* Counts identical lines in a group table, more quickly than grouping.h could by their keys:
 *
 *     lines -> [hot records] -> [exchange between threads] -> table
 *
 * Where a few short values make up much of the input, as with words or addresses in a log, most never reach the table.
 */
#ifndef OVCSORT_SCAN_LINE_COUNTER_H
#define OVCSORT_SCAN_LINE_COUNTER_H

#include "format/scanner.h"
#include "scan/exchange.h"
#include "scan/hot_records.h"

struct line_counter {
  struct group_table *table;
  struct hot_records *hot;        /* or NULL */
  struct exchange_member *member; /* or NULL */
  size_t size;                    /* of the memory that those two take */
  size_t reserve;                 /* room in the table for the records that may be on their way there */

  /* Since the table was last empty: */
  struct line_progress {
    size_t lines;
    size_t period_end; /* in `lines`; 0 until the hot records are set up */
    size_t period_sifted;
    size_t period_hits;
  } progress;
};

/* Returns how much of `memory` it takes, beside the table. With an exchange, which may be NULL, the lines' order and
 * sequence numbers are lost. */
size_t line_counter_init(struct line_counter *counter, struct group_table *table, size_t memory,
                         struct exchange *exchange);
void line_counter_release(struct line_counter *counter);

/* Takes some of the scanner's lines, which must have been found, and returns how many; 0 if the table has no room.
 * Their text starts at this sequence number. */
size_t line_counter_add(struct line_counter *counter, struct scanner *scanner, uint64_t sequence);

/* Brings all that is on its way into the table. That is due before the table is emptied. */
void line_counter_flush(struct line_counter *counter);

#endif
