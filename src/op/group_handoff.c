#include "op/group_handoff.h"

#include <stdlib.h>

struct pending_state {
  struct pending_state *next;
  uint64_t range; /* that is to take it */
  void *state;
};

static void *unlink_pending(struct pending_state **link) {
  struct pending_state *const pending = *link;
  void *const state = pending->state;
  *link = pending->next;
  free(pending);
  return state;
}

void *group_handoff_take(struct group_handoff *handoff, const struct key_range *range) {
  monitor_enter(&handoff->monitor);
  struct pending_state **link = &handoff->waiting;
  while (!*link || (*link)->range != range->number) {
    const bool is_at_end = !*link;
    if (is_at_end) monitor_wait(&handoff->monitor);
    link = is_at_end ? &handoff->waiting : &(*link)->next;
  }
  void *const state = unlink_pending(link);
  monitor_leave(&handoff->monitor);
  return state;
}

void group_handoff_pass(struct group_handoff *handoff, const struct key_range *range, void *state) {
  struct pending_state *const pending = memory_allocate(sizeof *pending);
  monitor_enter(&handoff->monitor);
  *pending = (struct pending_state){handoff->waiting, range->number + 1, state};
  handoff->waiting = pending;
  monitor_notify(&handoff->monitor);
  monitor_leave(&handoff->monitor);
}

void *group_handoff_take_leftover(struct group_handoff *handoff) {
  return handoff->waiting ? unlink_pending(&handoff->waiting) : NULL;
}
