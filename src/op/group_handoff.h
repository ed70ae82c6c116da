/* Hands the state of a group that is too large for one key range from the thread of one range to that of the next.
 * Only such groups make a thread wait. */
#ifndef OVCSORT_OP_GROUP_HANDOFF_H
#define OVCSORT_OP_GROUP_HANDOFF_H

#include "os/thread.h"
#include "sort/merge_partition.h"

/* Each range has a place of its own, since one can end within a group before an earlier one does. */
struct relay {
  struct monitor monitor;
  struct baton *waiting;
};

#define RELAY_INITIALIZER ((struct relay){.monitor = MONITOR_INITIALIZER})

/* Returns the state that the range before has passed on, or NULL if the range starts with a new group. */
void *relay_take(struct relay *relay, const struct key_range *range);

/* For a range that ends within a group. */
void relay_pass(struct relay *relay, const struct key_range *range, void *state);

/* Returns a state that nobody took because the output was cut short, or NULL if none is left. */
void *relay_take_leftover(struct relay *relay);

#endif
