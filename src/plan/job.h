/* A running job: its plan, and all that changes while its inputs are scanned. All threads share one. */
#ifndef OVCSORT_PLAN_JOB_H
#define OVCSORT_PLAN_JOB_H

#include "base/long_account.h"
#include "format/chunk_reader.h"
#include "key/long_index.h"
#include "plan/counters.h"
#include "plan/plan.h"
#include "plan/strategy.h"

enum doubt_kind {
  DOUBT_REJECTED_RECORD,
  DOUBT_WIDE_ROW,
  DOUBT_LATE_COMMENT,
  DOUBT_TOTAL_ROW,
  DOUBT_GUESSED_CELL,
  DOUBT_LENIENT_CELL,
  DOUBT_MISSING_CELL,
  DOUBT_UNREAD_CELL,
  DOUBT_UNCOMPARED_CELL,
  DOUBT_KINDS
};

struct job {
  const struct plan *plan;
  const struct strategy *strategy;
  struct inputs *inputs;
  struct counters *counters;
  struct finding fault; /* the first error in the input */
  struct doubt doubts[DOUBT_KINDS];
  atomic_uint_least64_t *sightings; /* by key of the plan */
  struct footer *footers;           /* by input */

  /* Unless long records stay whole: */
  struct long_store long_store;
  struct long_index long_index;
  struct long_account long_account;

  /* Optional: drops records from each chunk. If it drops those that cannot be read, the format's own check is left out.
   */
  void (*screen)(void *context, struct chunk *chunk);
  void *screen_context;
  bool screens_faults;
};

/* It gives the plan's keys their way to the job's store and sightings. The plan is read-only from then on. */
void job_init(struct job *job, struct plan *plan, const struct strategy *strategy, struct inputs *inputs,
              struct counters *counters);
void job_release(struct job *job);

/* The most fields that a record should have, or 0 if any number will do. */
size_t job_checked_width(const struct job *job, enum side side);

/* For a reader of some of the inputs, one after the other. */
struct chunk_reader_setup job_reader_setup(struct job *job, size_t first_file, size_t count);

#endif
