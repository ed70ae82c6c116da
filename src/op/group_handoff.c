#include "op/group_handoff.h"

#include <stdlib.h>

struct baton {
  struct baton *next;
  uint64_t range; /* that is to take it */
  void *state;
};

static void *unlink_baton(struct baton **link) {
  struct baton *const baton = *link;
  void *const state = baton->state;
  *link = baton->next;
  free(baton);
  return state;
}

void *relay_take(struct relay *relay, const struct key_range *range) {
  if (!range->starts_within_group) return NULL;
  monitor_enter(&relay->monitor);
  struct baton **link = &relay->waiting;
  while (!*link || (*link)->range != range->number) {
    const bool is_at_end = !*link;
    if (is_at_end) monitor_wait(&relay->monitor);
    link = is_at_end ? &relay->waiting : &(*link)->next;
  }
  void *const state = unlink_baton(link);
  monitor_leave(&relay->monitor);
  return state;
}

void relay_pass(struct relay *relay, const struct key_range *range, void *state) {
  struct baton *const baton = memory_allocate(sizeof *baton);
  monitor_enter(&relay->monitor);
  *baton = (struct baton){relay->waiting, range->number + 1, state};
  relay->waiting = baton;
  monitor_notify(&relay->monitor);
  monitor_leave(&relay->monitor);
}

void *relay_take_leftover(struct relay *relay) { return relay->waiting ? unlink_baton(&relay->waiting) : NULL; }
