/* All that happens to a result after the operator, in the lane of the thread that made it:
 *
 *     result -> [having] -> [fields] -> [row of the second stage] ------------> lane
 *                                    -> [count toward the limit] -> its text -> lane
 *
 * The second stage hands its records to a chain again. So each step is written once, and works after every operator.
 *
 * A lane does not know how many records the key ranges before it have. So under a limit it stops only once it has
 * enough by itself, and puts each record in a frame (frames.h). The output then counts them off. It needs frames in
 * order to be split, too. */
#ifndef OVCSORT_OP_CHAIN_H
#define OVCSORT_OP_CHAIN_H

#include "op/emit.h"
#include "op/part_namer.h"
#include "op/result.h"
#include "plan/counters.h"

/* What the chains of one stage share. */
struct chain_setup {
  const struct plan *plan;
  struct counters *counters;
  bool feeds_second_stage;
  size_t memory;                /* that each may then hold of its best rows */
  uint64_t limit;               /* on the records that it writes, or NO_LIMIT */
  const atomic_bool *satisfied; /* set once the output wants no more */
  bool is_second_stage;         /* its results are finished records */
};

static inline bool chain_writes_frames(const struct job_spec *spec, uint64_t limit) {
  return limit != NO_LIMIT || job_spec_splits(spec);
}

/* One serves the results of one key range. */
struct chain {
  const struct chain_setup *setup;
  struct lane *lane;
  uint8_t terminator;
  bool is_direct; /* it has no step but the writing */
  bool writes_frames;
  uint64_t count; /* of the results so far */
  struct result_writer writer;
  struct tester *having;    /* or NULL */
  struct part_namer *namer; /* or NULL */
  struct result_rows *rows; /* if it feeds the second stage */
};

void chain_open(struct chain *chain, const struct chain_setup *setup, struct lane *lane);
void chain_close(struct chain *chain);

/* Whether further results would be dropped. */
static inline bool chain_is_full(const struct chain *chain) {
  return chain->count >= chain->setup->limit || *chain->setup->satisfied;
}

void chain_add(struct chain *chain, const struct result *result);

/* Adds an untouched record, which has padding, this many times. */
void chain_add_copies(struct chain *chain, struct span record, uint64_t copies);

/* Adds the record of each row, as often as it has copies unless the row order ignores them. */
void chain_add_rows(struct chain *chain, const struct row_format *format, struct merge *rows);

/* At the end of the job. */
void chain_warn(const struct plan *plan, const struct counters *counters);

#endif
