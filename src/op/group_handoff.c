#include "op/group_handoff.h"

#include <stdlib.h>

struct pending_state {
  struct pending_state *next;
  uint64_t range; /* that is to take it */
  void *state;
};

static void *unlink_pending(struct pending_state **link) {
  struct pending_state *const pending_state = *link;
  void *const state = pending_state->state;
  *link = pending_state->next;
  free(pending_state);
  return state;
}

void *group_handoff_take(struct group_handoff *group_handoff, const struct key_range *range) {
  if (!range->starts_within_group) return NULL;
  monitor_enter(&group_handoff->monitor);
  struct pending_state **link = &group_handoff->waiting;
  while (!*link || (*link)->range != range->number) {
    const bool is_at_end = !*link;
    if (is_at_end) monitor_wait(&group_handoff->monitor);
    link = is_at_end ? &group_handoff->waiting : &(*link)->next;
  }
  void *const state = unlink_pending(link);
  monitor_leave(&group_handoff->monitor);
  return state;
}

void group_handoff_pass(struct group_handoff *group_handoff, const struct key_range *range, void *state) {
  struct pending_state *const pending_state = memory_allocate(sizeof *pending_state);
  monitor_enter(&group_handoff->monitor);
  *pending_state = (struct pending_state){group_handoff->waiting, range->number + 1, state};
  group_handoff->waiting = pending_state;
  monitor_notify(&group_handoff->monitor);
  monitor_leave(&group_handoff->monitor);
}

void *group_handoff_take_leftover(struct group_handoff *group_handoff) { return group_handoff->waiting ? unlink_pending(&group_handoff->waiting) : NULL; }
