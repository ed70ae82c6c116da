/* Tells when a merge has only one input left, whose keys have passed those of all others. The rest of that input goes
 * out as it is, in order or not, so it needs no keys. */
#ifndef OVCSORT_SCAN_MERGE_TAIL_H
#define OVCSORT_SCAN_MERGE_TAIL_H

#include "key/sort_key.h"
#include "plan/job.h"

struct merge_tail {
  bool is_possible; /* keys serve only to put the records in order */
  struct monitor monitor;
  atomic_size_t inputs_left;
  struct sort_key greatest; /* of the inputs that have ended, if `has_key`; guarded by the monitor */
  bool has_key;
};

void merge_tail_init(struct merge_tail *tail, const struct job *job);
void merge_tail_release(struct merge_tail *tail);

/* Once for each input. `greatest` is its greatest key, which may be exchanged for another; or NULL if it was empty. */
void merge_tail_end_input(struct merge_tail *tail, struct sort_key *greatest);

/* For an input that has not ended, and whose greatest key so far is this. */
bool merge_tail_has_begun(const struct merge_tail *tail, const struct sort_key *greatest);

#endif
