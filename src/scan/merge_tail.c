#include "scan/merge_tail.h"

/* Other operators and --part look at keys, and a record that is not read would not be found faulty. */
void merge_tail_init(struct merge_tail *tail, const struct job *job) {
  const struct plan *const plan = job->plan;
  *tail = (struct merge_tail){.is_possible =
                                  needs_every_record(&plan->needs) && plan->spec->part.count == 0 && !plan->can_fail,
                              .monitor = MONITOR_INITIALIZER,
                              .inputs_left = job->inputs->count};
}

void merge_tail_release(struct merge_tail *tail) { sort_key_release(&tail->greatest); }

void merge_tail_end_input(struct merge_tail *tail, struct sort_key *greatest) {
  if (!tail->is_possible) return;
  monitor_enter(&tail->monitor);
  if (greatest && (!tail->has_key || sort_key_compare(greatest, &tail->greatest) > 0)) {
    sort_key_swap(greatest, &tail->greatest);
    tail->has_key = true;
  }
  tail->inputs_left--;
  monitor_leave(&tail->monitor);
}

/* With one input left, only its own thread can change anything. */
bool merge_tail_has_begun(const struct merge_tail *tail, const struct sort_key *greatest) {
  return tail->is_possible && tail->inputs_left == 1 &&
         (!tail->has_key || sort_key_compare(greatest, &tail->greatest) > 0);
}
