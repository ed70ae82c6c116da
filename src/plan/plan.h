/* A job made concrete: the job spec, together with what the inputs turned out to be. All threads share one. */
#ifndef OVCSORT_PLAN_PLAN_H
#define OVCSORT_PLAN_PLAN_H

#include "exec/stats.h"
#include "format/chunk_reader.h"
#include "plan/inputs.h"

/* What becomes of the sorted records. */
enum operation {
  OPERATION_WRITE,
  OPERATION_GROUP, /* -u, --count, --repeated, --singletons and --agg */
  OPERATION_JOIN
};

/* How a record becomes a row. */
enum row_layout {
  LAYOUT_LINE,          /* the record as it is */
  LAYOUT_KEYS_LINE,     /* its keys, then the record, which is the last key and is stored once */
  LAYOUT_KEYS_REVERSED, /* the same with the record inverted */
  LAYOUT_SEQUENCED,     /* ROW_SEQUENCED; the payload is the body */
  LAYOUT_COMPARED       /* ROW_COMPARED; the payload is the ties, then the body */
};

static inline enum row_kind row_layout_kind(enum row_layout layout) {
  return layout == LAYOUT_COMPARED ? ROW_COMPARED : layout == LAYOUT_SEQUENCED ? ROW_SEQUENCED : ROW_WHOLE;
}

struct task {
  const struct job_spec *spec;
  struct stats *stats;
  struct inputs inputs;
  struct key_locale locale;
  struct ordering orderings[SIDES];
  struct aggregate *aggregates; /* with their columns looked up */
  size_t aggregate_count;
  struct column_notation *notations;
  size_t notation_count;

  enum operation operation;
  bool merges; /* the inputs are in order already */
  bool counts_distinct;
  enum row_layout layout;
  struct row_order row_order;

  struct finding fault;
  struct finding odd_cell; /* the first that is no number or date */
  atomic_uint_least64_t odd_cells;
};

/* Checks the inputs, and no more. */
void task_init(struct task *task, const struct job_spec *spec, struct stats *stats);

/* Looks into the inputs and settles the keys and the rows. */
void task_plan(struct task *task);
void task_release(struct task *task);

static inline const struct dialect *task_format(const struct task *task, enum side side) {
  return &task->inputs.models[side].header.dialect;
}

/* In a merge and a join, a row's body starts with an enum row_tag. */
static inline bool task_tags_rows(const struct task *task) { return task->merges || task->operation == OPERATION_JOIN; }

/* A plan to read some of the inputs, one after the other. */
struct chunk_reader_setup task_input_plan(struct task *task, size_t first_file, size_t count);

/* An encoder for one side's records. */
void task_init_encoder(const struct task *task, enum side side, struct encoder *encoder);

/* The most rows that are made of one record. */
static inline size_t task_rows_per_record(const struct task *task) {
  return task->counts_distinct ? task->aggregate_count + 1 : 1;
}

#endif
