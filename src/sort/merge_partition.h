/* Hands the key ranges of a merge (range_cutter.h) to the threads, and reads the runs on disk as the ranges need them.
 * Where groups are to be kept, a range ends between two of them if it can. Rows that combine are always in one range.
 */
#ifndef OVCSORT_SORT_MERGE_PARTITION_H
#define OVCSORT_SORT_MERGE_PARTITION_H

#include "os/work_timer.h"
#include "sort/budget.h"
#include "sort/merge.h"

struct key_range {
  uint64_t number; /* from 0, in the order of the keys */
  uint64_t weight; /* of the blocks that start in it */
  /* With keeps_groups: a group that is too large for one range began in the one before, or goes on in the next. */
  bool starts_within_group;
  bool ends_within_group;
  bool lies_within_group; /* both hold, and of the same group */
  const struct cut_range *plan;
};

/* Takes over the runs' streams, and uses up the runs in memory. Once `*stop` is set, no more ranges are handed
 * out; it may be NULL. The timer gets the work that one thread at a time can do. */
struct merge_partition *merge_partition_create(const struct row_order *order, const struct run *runs, size_t count,
                                               const struct merge_layout *layout, const atomic_bool *stop,
                                               struct work_timer *timer);
void merge_partition_destroy(struct merge_partition *partition);

/* Declares the lane's last range finished and starts `merge` on the next that no lane has had. Returns false if none
 * is left. Each lane belongs to one thread. */
bool merge_partition_next(struct merge_partition *plan, size_t lane, struct merge *merge, struct key_range *range);

/* Starts the merge of a lane's range once more. */
void key_range_restart(const struct key_range *range, struct merge *merge);

#endif
