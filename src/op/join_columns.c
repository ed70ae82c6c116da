#include "op/join_columns.h"

#include "base/text_set.h"
#include "format/compose.h"
#include "plan/bind_results.h"

/* The names that the right side's get a prefix for. */
static struct text_set list_left_names(const struct plan *plan) {
  const struct columns *const left = &plan->models[LEFT].columns;
  struct text_set names = {0};
  for (size_t i = 0; plan->spec->right_prefix && i < left->count; i++)
    (void)text_set_add(&names, columns_name(left, i));
  return names;
}

/* Sets `name` to that of a side's field in the result. Returns whether it has the prefix. */
static bool name_field(const struct plan *plan, const struct text_set *left, enum side side, size_t field,
                       struct buffer *name) {
  const struct span own = columns_name(&plan->models[side].columns, field);
  const bool is_shared = side == RIGHT && text_set_find(left, own) != TEXT_SET_NONE;
  buffer_assign(name, span_of_string(is_shared ? plan->spec->right_prefix : ""));
  buffer_append(name, own);
  return is_shared;
}

void join_columns_list(const struct plan *plan, struct result_columns *columns) {
  if (!join_writes_pairs(plan->spec->join) || plan->models[LEFT].paths) {
    result_columns_add_record(plan, columns);
    return;
  }
  result_columns_add_keys(columns, &plan->orderings[LEFT], &plan->models[LEFT].columns);
  struct buffer name = {0};
  struct text_set left = list_left_names(plan);
  for (enum side side = LEFT; side < SIDES; side++) {
    for (size_t field = 0; field < plan->models[side].header.width; field++) {
      if (ordering_takes_field(&plan->orderings[side], plan->models[side].header.width, field)) continue;
      (void)name_field(plan, &left, side, field, &name);
      result_columns_add(columns, buffer_span(&name),
                         (struct result_column){.place = field, .side = side, .field = field});
    }
  }
  buffer_release(&name);
  text_set_release(&left);
}

void join_columns_name(const struct plan *plan, struct header *header) {
  const struct header *const right = &plan->models[RIGHT].header;
  if (!join_writes_pairs(plan->spec->join) || !(header->has_names || right->has_names)) return;
  struct names_draft drafts[SIDES] = {header_draft_names(header), header_draft_names(right)};
  const enum side named = header->has_names ? LEFT : RIGHT;
  struct composer *const names = &drafts[LEFT].names;
  names->dialect = &plan->results.dialect;
  struct buffer name = {0};
  struct text_set left = list_left_names(plan);
  ordering_compose_keys(&plan->orderings[named], names, &drafts[named].old, true);
  for (enum side side = LEFT; side < SIDES; side++) {
    for (size_t field = 0; field < plan->models[side].header.width; field++) {
      if (ordering_takes_field(&plan->orderings[side], plan->models[side].header.width, field)) continue;
      if (name_field(plan, &left, side, field, &name))
        compose_cell(names, (struct cell){buffer_span(&name), SPELLED_AS_TEXT});
      else
        compose_fields(names, &drafts[side].old, field, field + 1);
    }
  }
  header_finish_names(header, &drafts[LEFT]);
  names_draft_release(&drafts[RIGHT]);
  buffer_release(&name);
  text_set_release(&left);
}
