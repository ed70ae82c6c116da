/* Makes rows of records, and adds them to a batch. Each reading thread has a maker of its own. */
#ifndef OVCSORT_SCAN_ROW_ENCODER_H
#define OVCSORT_SCAN_ROW_ENCODER_H

#include "key/batch_encoder.h"
#include "plan/plan.h"
#include "scan/range_partition.h"
#include "sort/batch.h"

/* Records from one place. They have slack, and all from `floor` up to them is readable. */
struct record_group {
  size_t count;
  const uint8_t *floor;
  struct span records[QUICK_GROUP];
  uint64_t sequences[QUICK_GROUP];
  uint64_t copies[QUICK_GROUP]; /* if the batch has copies */
};

struct row_maker {
  struct task *task;
  const struct part *part;   /* if not NULL, an aggregation takes only its records */
  const struct chunk *chunk; /* that is being read */
  struct encoder encoders[SIDES];
  struct quick_keys quick[SIDES];
  struct buffer rows;
  struct buffer ties;
  struct sort_key key; /* for comparing with the bounds of the part */
};

void row_maker_init(struct row_maker *maker, struct task *task, const struct part *part, const struct chunk *chunk);
void row_maker_release(struct row_maker *maker);

/* How many records, at most a group, the batch surely has entries for. */
size_t row_maker_room(const struct row_maker *maker, const struct batch *batch);

/* The rows go to the end of maker->rows, which is the batch's base. */
void row_maker_add(struct row_maker *maker, const struct record_group *group, struct batch *batch);

#endif
