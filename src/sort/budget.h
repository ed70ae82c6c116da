/* How a sort divides its memory. Nothing here can change the output. */
#ifndef OVCSORT_SORT_BUDGET_H
#define OVCSORT_SORT_BUDGET_H

#include "run/run_writer.h"

/* Less than this is raised to it. */
#define BUDGET_FLOOR (256 * KIB)

struct budget_request {
  size_t memory;
  size_t threads;
  size_t fan_in_limit;
  uint64_t input_size;     /* a hint; 0 if unknown */
  size_t input_runs;       /* that are sorted already and are to be merged; else 0 */
  size_t input_row_size;   /* the longest that such runs are likely to have */
  size_t rows_per_record;  /* the most that the front end adds to a batch at a time */
  size_t most_input_bytes; /* if not 0, the front end reads no more at a time */
  bool encodes_rows;       /* the front end needs a buffer for rows, besides one for input */
  bool small_input;        /* so small that threads and huge pages would cost more than they save */
  const struct temp_options *temp;
};

/* Sizes are for one thread unless they say otherwise. */
struct budget {
  size_t memory; /* for all threads */
  size_t threads;
  size_t fan_in_limit;
  size_t input_row_size; /* as requested */
  size_t input_bytes;    /* the most that is read at a time */
  size_t row_bytes;      /* the front end's buffer for the encoded rows of a batch */
  size_t batch_rows;
  size_t pool_bytes;
  size_t page_size;
  size_t mini_run_limit; /* this many of a size are merged into one, so that the final tree stays in cache */
  size_t codec_bytes;
  bool small_input;
  bool knows_input_size;
  struct run_writer_layout spill;
};

/* How many threads this much memory can feed in a sort. More would make each batch, and its share of a key range, so
 * small that seeking takes longer than merging. */
size_t budget_most_threads(size_t memory);

struct budget budget_make(const struct budget_request *request);

/* How much to read at a time by now. Batches of an input of unknown size grow as it goes on. */
size_t budget_input_bytes_after(const struct budget *budget, uint64_t bytes_read);

/* How many bytes of this many mini-runs one key range of the sweep takes. */
size_t budget_sweep_range(const struct budget *budget, size_t mini_runs);

struct merge_layout {
  struct ordered_writer_layout output; /* a lane for each merging thread */
  size_t frame_limit;                  /* input frames in memory, for all threads */
  size_t frame_size;                   /* of nearly all of those */
  size_t frame_allowance;              /* the size for which the limit was reckoned */
  uint64_t range_weight;               /* about how much output a key range should yield */
  uint64_t last_range_weight;          /* to which ranges shrink at the end, so that the threads finish together */
  uint64_t known_weight;               /* of the whole merge, if that is exact; else 0 */
};

struct merge_size {
  size_t memory; /* for all threads */
  size_t runs;
  size_t streams;    /* those of the runs that are not in memory */
  size_t frame_size; /* the largest among those */
  uint64_t weight;
  bool has_long_results; /* some of the consumer's items are far larger than their rows */
};

struct merge_layout budget_merge(const struct budget *budget, const struct merge_size *size);

/* How many streams are merged at a time at least, even if long rows then take more than the budget. */
size_t budget_least_fan_in(const struct budget *budget, size_t frame_size);

/* How many streams can be merged in `memory`, at full speed. May be less than two. */
size_t budget_fan_in(const struct budget *budget, size_t memory, size_t frame_size);

#endif
