/* For --split-by: tells where the first keys of the results change, and names the part for the new ones. Keys that sort
 * as equal share a part, which is named by the first of them, or by the start of their step if they are coarse. */
#ifndef OVCSORT_OP_PART_NAMER_H
#define OVCSORT_OP_PART_NAMER_H

#include "op/result.h"

/* One thread's. */
struct part_namer *part_namer_create(struct result_writer *writer);
void part_namer_destroy(struct part_namer *namer);

/* Writes a frame (frames.h) unless the result has the keys of the one before. */
void part_namer_take(struct part_namer *namer, const struct result *result, struct lane *lane);

#endif
