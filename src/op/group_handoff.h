/* Hands the state of a group that is too large for one key range from the thread of one range to that of the next.
 * Only such groups make a thread wait. */
#ifndef OVCSORT_OP_GROUP_HANDOFF_H
#define OVCSORT_OP_GROUP_HANDOFF_H

#include "os/thread.h"
#include "sort/merge_partition.h"

/* Each range has a place of its own, since one can end within a group before an earlier one does. */
struct group_handoff {
  struct monitor monitor;
  struct pending_state *waiting;
};

#define GROUP_HANDOFF_INITIALIZER ((struct group_handoff){.monitor = MONITOR_INITIALIZER})

/* For a range that starts within a group: waits for the state that the range before passes on. */
void *group_handoff_take(struct group_handoff *handoff, const struct key_range *range);

/* For a range that ends within a group. */
void group_handoff_pass(struct group_handoff *handoff, const struct key_range *range, void *state);

/* Returns a state that nobody took because the output was cut short, or NULL if none is left. */
void *group_handoff_take_leftover(struct group_handoff *handoff);

#endif
