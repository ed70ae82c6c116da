#include "plan/early_fields.h"

#include <stdlib.h>

/* Where a later field is needed, the whole record stays. */
enum { MOST_FIELDS = 16384 };

static void add_range(struct projection *projection, struct field_range range) {
  struct field_range *const last = projection->count > 0 ? &projection->ranges[projection->count - 1] : NULL;
  if (last && !projection->names && last->end == range.first && last->is_emptied == range.is_emptied &&
      !field_is_from_end(range.first)) {
    last->end = range.end;
    return;
  }
  projection->ranges = memory_resize(projection->ranges, projection->count + 1, sizeof range);
  projection->ranges[projection->count++] = range;
}

/* Whether nothing reads a record once its keys have been made. */
static bool may_be_final(const struct plan *plan) {
  return plan->needs.hands_on_records && !result_plan_key(&plan->results, 0) && plan->split_keys == 0 &&
         !(plan->spec->shuffles && job_spec_reorders(plan->spec));
}

static void plan_final(struct plan *plan) {
  const struct result_plan *const results = &plan->results;
  struct projection *const projection = &plan->projections[LEFT];
  *projection = (struct projection){true, true, .names = results->paths ? &results->chosen_names : NULL};
  for (const struct chosen_column *own = results->chosen; own < results->chosen + results->chosen_count; own++)
    add_range(projection,
              (struct field_range){own->column.field, own->runs_to_end ? ALL_FIELDS : own->column.field + 1, false});
}

struct needed_fields {
  bool are_all;
  bool is_needed[MOST_FIELDS];
  size_t end;
};

static void need(struct needed_fields *needed, size_t first, size_t last) {
  needed->are_all |= first >= MOST_FIELDS || last >= MOST_FIELDS;
  for (size_t field = first; !needed->are_all && field <= last; field++) needed->is_needed[field] = true;
  if (!needed->are_all) needed->end = size_max(needed->end, last + 1);
}

static void need_column(struct needed_fields *needed, enum side side, const struct result_column *column,
                        bool runs_to_end) {
  if (column->source == COLUMN_OF_RECORD && column->side == side)
    need(needed, column->field, runs_to_end ? KEY_TO_END : column->field);
}

static void plan_in_place(struct plan *plan, enum side side) {
  const struct result_plan *const results = &plan->results;
  const struct ordering *const ordering = &plan->orderings[side];
  struct needed_fields *const needed = memory_allocate_zeroed(1, sizeof *needed);
  for (size_t i = 0; i < results->chosen_count; i++)
    need_column(needed, side, &results->chosen[i].column, results->chosen[i].runs_to_end);
  for (size_t i = 0; result_plan_key(results, i); i++) need_column(needed, side, &results->columns[i], false);
  for (const struct key *key = ordering->keys; key < ordering->keys + ordering->key_count; key++) {
    need(needed, key->first_field, key->last_field);
    /* In plain text, such a key may reach beyond its field, and has the blanks within it. */
    needed->are_all |= !key->is_cell && !key_is_one_field(key);
  }
  struct projection *const projection = &plan->projections[side];
  /* With paths, field 0 is the whole value; and how a join names a member depends on all the others. */
  projection->exists = !needed->are_all && !(results->paths && (needed->is_needed[0] || plan->side_count > 1));
  for (size_t field = 0; projection->exists && !results->paths && field < needed->end; field++)
    add_range(projection, (struct field_range){field, field + 1, !needed->is_needed[field]});
  free(needed);
}

void early_fields_plan(struct plan *plan) {
  /* A line that is the last resort is needed whole, as is one that is compared. The other two make no rows of records
   * to be sorted. */
  if (plan->results.chosen_count == 0 || plan->orderings[LEFT].compares_lines || plan_compares_content(plan) ||
      plan->merges || plan->aggregation.count > 0)
    return;
  if (may_be_final(plan))
    plan_final(plan);
  else
    for (enum side side = LEFT; side < plan->side_count; side++) plan_in_place(plan, side);
}
