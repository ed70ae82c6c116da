/* Divides a job's memory, threads and descriptors between the engine and what works around it. */
#ifndef OVCSORT_EXEC_MEMORY_PLAN_H
#define OVCSORT_EXEC_MEMORY_PLAN_H

#include "plan/planner.h"
#include "sort/budget.h"

struct memory_plan {
  struct budget budget;
  struct plan_tuning tuning;
  size_t memory;          /* for the whole process */
  size_t idle_memory;     /* that may be kept after it has been freed */
  size_t long_text_limit; /* 0 if there is none */
  size_t long_memory;     /* for their tails, and as much for long records that are being read */
  size_t long_readers;    /* threads that may hold a long record beyond that */
  bool lends_inputs;      /* a merge leaves those tails in its input files, which then stay open */
  size_t preagg_memory;   /* for each thread */
  size_t grouping_memory; /* likewise */
  size_t word_memory;     /* for word rows, if the tuning has a codec for them */
  size_t result_memory;   /* for the rows that wait for the second stage */
  size_t leader_memory;   /* for each thread's best of those, under a limit */
  struct budget_request second_request;
  size_t group_memory;    /* for each thread of a join */
  size_t packing_threads; /* for a .ovc file, or a compressed one */
  size_t readers;         /* of the inputs, each with its own share of them */
  struct decompressor_limits decompressor_limits;
  size_t segment_batch_size; /* for --presorted */
};

struct memory_plan memory_plan_make(const struct plan *plan, struct inputs *inputs);

/* For the second stage, whose rows have this size in all. */
struct budget memory_plan_second_budget(const struct memory_plan *division, uint64_t size);

#endif
