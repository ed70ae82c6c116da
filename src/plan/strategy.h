/* How a job is carried out: which front end makes its rows, on how many threads, and with what memory for each part.
 *
 * None of it bears on the output. It is a value, so --explain can show it, and a test can tell that its path ran. */
#ifndef OVCSORT_PLAN_STRATEGY_H
#define OVCSORT_PLAN_STRATEGY_H

#include "io/decompressor.h"
#include "sort/budget.h"

/* In the order in which they are tried. */
enum front_end {
  FRONT_END_CHECK,
  FRONT_END_MERGE,
  FRONT_END_SEGMENTS,
  FRONT_END_WORDS,
  FRONT_END_GROUPS,
  FRONT_END_ROWS,
  FRONT_ENDS
};

enum memory_use {
  MEMORY_FOR_SAMPLES,
  MEMORY_FOR_LONG_RECORDS,
  MEMORY_FOR_OUTPUT,
  MEMORY_FOR_DECODERS,
  MEMORY_FOR_COLLATION,
  MEMORY_FOR_RESULTS,
  MEMORY_FOR_PARTNERS,
  MEMORY_FOR_TABLES,
  MEMORY_FOR_WORDS,
  MEMORY_USES
};

/* Chunks of which most records are only counted, checked or dropped are read in this size, so that they stay in cache.
 */
#define STRATEGY_CACHED_CHUNK (256 * KIB)

struct strategy {
  enum front_end front_end;
  const char *reason;

  size_t asked_threads;        /* the budget may have fewer */
  size_t memory;               /* for the whole process */
  size_t charges[MEMORY_USES]; /* against that. The engine gets the rest */
  struct budget budget;
  struct budget_request second_request;

  size_t idle_memory;     /* that may be kept after it has been freed */
  size_t long_text_limit; /* 0 if there is none */
  size_t long_memory;     /* for their tails, and as much for long records that are being read */
  size_t long_readers;    /* threads that may hold a long record beyond that */
  bool lends_inputs;      /* a merge leaves those tails in its input files, which all stay open */
  size_t table_memory;    /* for each thread's group table; 0 if it has none */
  size_t result_memory;   /* for the rows that wait for the second stage */
  size_t leader_memory;   /* for each thread's best of those, under a limit */
  size_t group_memory;    /* for each thread of a join */
  size_t packing_threads; /* for a .ovc file, or a compressed one */
  size_t readers;         /* of the inputs, each with its own share of them */
  struct decompressor_limits decompressor_limits;
  size_t segment_batch_size; /* for --presorted */
};

#endif
