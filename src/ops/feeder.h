/* The engine's source of rows: reads chunks, and makes rows of their records. */
#ifndef OVCSORT_OPS_FEEDER_H
#define OVCSORT_OPS_FEEDER_H

#include "ops/part.h"
#include "ops/segments.h"
#include "ops/task.h"
#include "sort/sorter.h"

struct feeder {
  struct task *task;
  struct input *input;
  const struct part *part;   /* if not NULL, an aggregation takes only its records */
  struct segments *segments; /* if not NULL, chunks come through it */
};

struct row_source feeder_source(struct feeder *feeder);

#endif
