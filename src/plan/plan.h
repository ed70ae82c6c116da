/* The plan of a job: the job spec, made concrete by what the inputs turned out to be.
 *
 * The command line alone cannot say what a key is. A column's name needs the header; a separator, a decimal mark and
 * the order of day and month may need a sample of the records; and a .ovc file brings an order of its own. The planner
 * answers all such questions once, before any record is sorted, much as a database binds and plans a query before it
 * runs it. It also chooses the cheapest row layout that can express the order, and tells the engine which rows it may
 * combine or drop.
 *
 * From then on the plan is read-only, so all threads share it without locks, and no answer can depend on how the input
 * was divided among them. Whatever changes while the job runs is in a struct job (job.h). */
#ifndef OVCSORT_PLAN_PLAN_H
#define OVCSORT_PLAN_PLAN_H

#include "format/column_map.h"
#include "format/projection.h"
#include "key/spec/levels.h"
#include "plan/inputs.h"
#include "plan/result_plan.h"
#include "plan/row_layout.h"

struct plan {
  const struct job_spec *spec;
  struct operator_needs needs;
  struct key_locale locale;

  size_t side_count;
  const struct model *models; /* by side: the header and dialect of its inputs */
  struct ordering orderings[SIDES];
  struct predicate_list where[SIDES];
  struct projection projections[SIDES]; /* of the records, before they are sorted */
  struct aggregation aggregation;       /* with its columns looked up; empty unless the rows hold aggregates */
  size_t expected_paths[SIDES];         /* this many of the model's first paths are those of keys and aggregates */
  size_t added_field;                   /* the path of the member that the operator adds; or 0 */
  struct column_map right_columns;      /* where the left side's are on the right, if whole records are compared */
  size_t split_keys;                    /* how many of the ordering's keys name a part of the output */
  struct result_plan results;
  struct levels *levels; /* one for each file of them */
  struct column_notation *notations;
  size_t notation_count;

  bool merges;                           /* the inputs are in order already */
  bool can_fail;                         /* a record may prove unreadable, as a record, a key or a value */
  uint64_t expected_bytes;               /* of input text; 0 if unknown */
  struct compression_choice compression; /* of the output */
  struct row_format rows;
  struct row_order row_order;
  struct word_format words; /* that are tried in place of rows */
};

static inline const struct dialect *plan_dialect(const struct plan *plan, enum side side) {
  return &plan->models[side].header.dialect;
}

/* Where a side has the left side's columns. */
static inline struct column_map plan_column_map(const struct plan *plan, enum side side) {
  return side == RIGHT ? plan->right_columns : (struct column_map){0};
}

static inline bool plan_compares_content(const struct plan *plan) {
  return plan->needs.rows.last_key == LAST_KEY_CONTENT;
}

/* Whether a record so far has had a member of the name that the operator adds. */
static inline bool plan_has_met_added_member(const struct plan *plan) {
  return plan->added_field > 0 && field_paths_is_found(plan->models[LEFT].paths, plan->added_field);
}

/* Whether a side's projection can take its fields from where the batch encoder has found them. */
static inline bool plan_cuts_fields(const struct plan *plan, enum side side) {
  enum { MOST_FIELDS = 256 };
  const struct dialect *const dialect = plan_dialect(plan, side);
  return plan->projections[side].exists && plan->orderings[side].key_count > 0 && !dialect->paths &&
         dialect->separator != SEPARATOR_BLANKS && projection_fields_needed(&plan->projections[side]) <= MOST_FIELDS;
}

/* An encoder for one side's records. */
static inline void plan_init_encoder(const struct plan *plan, enum side side, struct encoder *encoder) {
  size_t wanted = aggregation_fields_needed(&plan->aggregation);
  if (plan_cuts_fields(plan, side)) wanted = size_max(wanted, projection_fields_needed(&plan->projections[side]));
  if (plan_compares_content(plan) && plan_dialect(plan, side)->format->has_named_fields) wanted = ALL_FIELDS;
  encoder_init(encoder, &plan->orderings[side], plan_dialect(plan, side), wanted);
}

/* The most rows that are made of one record. */
static inline size_t plan_rows_per_record(const struct plan *plan) { return plan->aggregation.part_count + 1; }

/* Besides the keys of its orderings, a plan has those of aggregates with a type; those of --order-by and --having that
 * have a notation of their own; and those of --where. Returns NULL past the last. `side` may be NULL; it gets that of
 * the key's field. */
static inline struct key *plan_further_key(const struct plan *plan, size_t number, enum side *side) {
  const struct result_plan *const order = &plan->results;
  if (side) *side = LEFT;
  for (size_t i = 0; i < plan->aggregation.count; i++)
    if (aggregate_has_type(&plan->aggregation.aggregates[i]) && number-- == 0)
      return &plan->aggregation.aggregates[i].key;
  for (size_t i = 0; result_plan_key(order, i); i++) {
    if (order->columns[i].origin || number-- > 0) continue;
    if (side) *side = order->columns[i].side;
    return result_plan_key(order, i);
  }
  for (enum side own = LEFT; own < SIDES; number -= plan->where[own++].count) {
    if (number >= plan->where[own].count) continue;
    if (side) *side = own;
    return &plan->where[own].items[number].key;
  }
  return NULL;
}

/* Every key of the plan that reads the input: those of its orderings, and then the further ones. NULL past the last. */
static inline struct key *plan_key_at(const struct plan *plan, size_t number) {
  for (size_t side = 0; side < plan->side_count; number -= plan->orderings[side++].key_count)
    if (number < plan->orderings[side].key_count) return &plan->orderings[side].keys[number];
  return plan_further_key(plan, number, NULL);
}

/* Whether any of its keys has one of these flags, or one of these traits. */
static inline bool plan_has_key_with(const struct plan *plan, unsigned flags, unsigned traits) {
  const struct key *key;
  for (size_t i = 0; (key = plan_key_at(plan, i)); i++)
    if (key->flags & flags || key_type_has(key->type, traits)) return true;
  return false;
}

#endif
