/* Shares a task's memory, threads and descriptors between the engine and what works around it. */
#ifndef OVCSORT_EXEC_MEMORY_PLAN_H
#define OVCSORT_EXEC_MEMORY_PLAN_H

#include "plan/plan.h"

struct memory_plan {
  struct budget budget;
  bool weighs_text;   /* else strcoll orders it all */
  size_t idle_memory; /* that malloc may keep */
  size_t rank_memory;
  size_t preagg_memory;  /* for each thread */
  size_t group_memory;    /* for each thread of a join */
  size_t packing_threads; /* for a sorted file */
  size_t segment_batch_size;    /* for --presorted */
};

struct memory_plan memory_plan_make(struct task *task);

#endif
