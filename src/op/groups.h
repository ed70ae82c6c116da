/* Gathers rows into groups, for the operators that write one record for each.
 *
 * After a sort, the engine has combined each group into one row already. After a merge, and where an aggregation has
 * parts, a group takes several rows. */
#ifndef OVCSORT_OP_GROUPS_H
#define OVCSORT_OP_GROUPS_H

#include "op/chain.h"
#include "op/operator.h"

/* Hands on the one result of a group, if it has one. `group` has the number of its records, and the sequence number and
 * body of its first row. The body has padding; if it is a state or has input bits, the others' are combined into it. */
typedef void group_writer(void *context, const struct plan *plan, struct result *group, struct chain *output);

/* The group that is being gathered. All zero at first. */
struct groups {
  bool is_open;
  bool goes_on; /* the next row has the same keys */
  enum row_tag last_tag;
  uint64_t records;
  struct buffer body;
  struct buffer scratch;
  uint64_t sequence;
  struct ordered_values *progress;
  size_t progress_count;
  bool is_long; /* what that has kept */
};

/* What such operators need. Those that `measure` groups are deferred in a slice that is written as a .ovc file, since
 * only the merge of all slices sees whole groups. */
struct operator_needs groups_needs(const struct job_spec *spec, bool measure);

/* Consumes a key range as an operator does, and writes those groups that the job's filter lets through. */
void groups_consume(struct groups *groups, const struct plan *plan, struct merge *rows, bool ends_group,
                    group_writer *write, void *context, struct chain *output);

/* Takes a struct groups, so it can be an operator's `release`. */
void groups_release(void *state);

#endif
