#include "plan/bind.h"

#include <stdlib.h>

#include "base/report.h"
#include "key/spec/key_spelling.h"
#include "key/spec/salt.h"
#include "plan/bind_fields.h"
#include "plan/bind_notations.h"
#include "plan/bind_results.h"

bool bind_order_is_given(const struct job_spec *spec, enum side side) {
  return spec->keys.count > 0 || spec->global_flags != 0 || (side == RIGHT && spec->right_keys.count > 0) ||
         (spec->shuffles && !job_spec_reduces_groups(spec)) || spec->diffs;
}

/* The first .ovc file on this side, unless the command line gives an order. */
static const struct metadata *order_to_adopt(const struct plan *plan, const struct inputs *inputs, enum side side) {
  const struct metadata *found = NULL;
  for (size_t file = inputs->count; file-- > 0;)
    if (inputs_side(inputs, file) == side && inputs->files[file].metadata) found = inputs->files[file].metadata;
  if (!found || bind_order_is_given(plan->spec, side) ||
      found->header.dialect.format != plan_dialect(plan, side)->format)
    return NULL;
  const struct ordering *const ordering = &found->ordering;
  const bool has_key_fields =
      ordering->key_count > 0 && !(found->header.dialect.format->keys_are_cells &&
                                   ordering->keys[ordering->key_count - 1].last_field == KEY_TO_END);
  const bool is_one_group = ordering->key_count == 0 && !ordering->compares_lines; /* the slice of an aggregation */
  return (plan->needs.keys.composes ? has_key_fields : !is_one_group || plan->spec->mode == MODE_MERGE) ? found : NULL;
}

/* Whether keys and conditions are bound on the left alone, and mean the same columns on the right. */
static bool follows_left(const struct plan *plan) {
  return plan_compares_content(plan) && plan_dialect(plan, LEFT)->format->has_named_fields;
}

static void add_right_keys(const struct plan *plan, struct inputs *inputs, struct key_list *list) {
  const struct ordering *const left = &plan->orderings[LEFT];
  const struct key_list *const given = follows_left(plan) ? &(struct key_list){0} : job_spec_keys(plan->spec, true);
  for (size_t i = 0; i < given->count; i++) {
    const struct key partner = list->count < left->key_count ? left->keys[list->count] : (struct key){0};
    struct key key = given->keys[i];
    if (!key.flags) key.grain = partner.grain;
    field_rules_of(plan, RIGHT)->add_key(plan, inputs, RIGHT, key, partner.flags, list);
  }
  for (size_t i = 0; given->count == 0 && i < left->key_count; i++)
    key_list_add(list, field_rules_of(plan, LEFT)->on_the_right(plan, left->keys[i]));
}

static void bind_side(struct plan *plan, struct inputs *inputs, enum side side) {
  const struct job_spec *const spec = plan->spec;
  struct ordering *const ordering = &plan->orderings[side];
  const struct metadata *const adopted = order_to_adopt(plan, inputs, side);
  const struct dialect *const dialect = plan_dialect(plan, side);
  const bool composes = plan->needs.keys.composes;
  const bool has_cells = dialect->format->keys_are_cells;
  struct key_list list = {0};
  *ordering = (struct ordering){.compares_lines = !has_cells, .reverses_lines = spec->global_flags & KEY_REVERSE};
  if (adopted) {
    *ordering = adopted->ordering;
    for (size_t i = 0; i < ordering->key_count; i++) key_list_add(&list, ordering->keys[i]);
  } else if (side == RIGHT) {
    add_right_keys(plan, inputs, &list);
  } else {
    for (size_t i = 0; i < spec->keys.count; i++)
      field_rules_of(plan, side)->add_key(plan, inputs, side, spec->keys.keys[i], spec->global_flags, &list);
    if (spec->keys.count == 0) field_rules_of(plan, side)->add_default_keys(plan, &list);
  }
  /* The blanks that set a field apart are not written out, and must not set keys apart either. */
  for (size_t i = 0; composes && dialect->separator == SEPARATOR_BLANKS && i < list.count; i++)
    list.keys[i].flags |= KEY_BLANKS;
  for (size_t i = 0; i < list.count; i++) key_bind(&list.keys[i], has_cells);
  ordering->keys = list.keys;
  ordering->key_count = list.count;
  ordering->environment.locale = &plan->locale;
  if (composes || plan->needs.rows.last_key == LAST_KEY_RANDOM ||
      (list.count > 0 && (spec->stable || plan->needs.keys.groups)))
    ordering->compares_lines = false;
  ordering->reverses_lines &= ordering->compares_lines;
  if (spec->null_texts.count > 0)
    ordering->environment.nulls = (struct null_texts){spec->null_texts.texts, spec->null_texts.count};
  if (spec->null_order != NULLS_DEFAULT)
    ordering->environment.null_order = spec->null_order == NULLS_LAST && has_cells ? NULLS_DEFAULT : spec->null_order;
}

/* Sorted files that were shuffled keep their order, unless the user asks for another. */
static struct key_salt choose_salt(const struct plan *plan, const struct inputs *inputs) {
  const struct job_spec *const spec = plan->spec;
  for (size_t file = 0; file < inputs->count && !spec->random_source; file++) {
    const struct metadata *const metadata = inputs->files[file].metadata;
    if (metadata && ordering_has_trait(&metadata->ordering, TRAIT_USES_SALT) &&
        (spec->mode != MODE_SORT || !bind_order_is_given(spec, LEFT)))
      return metadata->ordering.environment.salt;
  }
  if (spec->slice.count > 1 && job_spec_stores(spec) && !spec->random_source)
    report_failure("slices can be merged only if they are shuffled alike (give --random-source)");
  return key_salt_read(spec->random_source);
}

static void check_sides_agree(const struct plan *plan) {
  const struct ordering *const left = &plan->orderings[LEFT];
  const struct ordering *const right = &plan->orderings[RIGHT];
  const struct dialect *const left_dialect = plan_dialect(plan, LEFT);
  const struct dialect *const right_dialect = plan_dialect(plan, RIGHT);
  if (left_dialect->format != right_dialect->format ||
      (!left_dialect->format->detects_dialect && (left_dialect->terminator != right_dialect->terminator ||
                                                  left_dialect->groups_lines != right_dialect->groups_lines)))
    report_failure("the two inputs have different kinds of records (give --csv or -z for both, or neither)");
  if (left->key_count != right->key_count)
    report_failure("the join has %zu keys on the left but %zu on the right", left->key_count, right->key_count);
  for (size_t i = 0; i < left->key_count; i++)
    if ((left->keys[i].flags ^ right->keys[i].flags) & ~(unsigned)KEY_BLANKS ||
        !grain_equal(left->keys[i].grain, right->keys[i].grain))
      report_failure("key %zu of the join has different flags on the left and on the right", i + 1);
}

static void bind_aggregates(struct plan *plan, struct inputs *inputs) {
  struct aggregation *const aggregation = &plan->aggregation;
  aggregation->count = plan->spec->aggregation.count;
  aggregation->aggregates = memory_allocate_zeroed(aggregation->count, sizeof *aggregation->aggregates);
  for (size_t i = 0; i < aggregation->count; i++) {
    struct aggregate *const aggregate = &aggregation->aggregates[i];
    *aggregate = plan->spec->aggregation.aggregates[i];
    field_rules_of(plan, LEFT)->find_aggregated(plan, inputs, aggregate);
    aggregate->key.last_field = aggregate->key.first_field;
    key_bind(&aggregate->key, true);
  }
  aggregation_assign_parts(aggregation);
}

static void bind_predicate(struct plan *plan, struct inputs *inputs, enum side side, struct predicate predicate) {
  const struct dialect *const dialect = plan_dialect(plan, side);
  struct key_list list = {0};
  if (predicate.key.last_field == KEY_TO_END) predicate.key.last_field = predicate.key.first_field;
  field_rules_of(plan, side)->add_key(plan, inputs, side, predicate.key, 0, &list);
  if (list.count > 1) report_failure("--where tests one column at a time, and '%s' is several", predicate.key.label);
  const unsigned own_reverse = predicate.key.flags & KEY_REVERSE;
  predicate.key = list.keys[0];
  free(list.keys);
  struct key *const key = &predicate.key;
  key->flags &= ~(unsigned)KEY_REVERSE | own_reverse;
  /* A key with a type reads plain text as it does in a sort. Without one, a field is read as a cell is. */
  const bool is_cell = dialect->format->keys_are_cells || (!key_type_of(key->flags) && key_is_one_field(key));
  if (predicate_implies_numbers(&predicate)) key->flags |= key_flag_of_letter('n');
  if (!is_cell && dialect->separator == SEPARATOR_BLANKS) key->flags |= KEY_BLANKS;
  key_bind(key, is_cell);
  predicate_list_add(&plan->where[side], predicate);
}

static void bind_on_both_sides(struct plan *plan, struct inputs *inputs, struct predicate predicate) {
  bind_predicate(plan, inputs, LEFT, predicate);
  if (!follows_left(plan)) {
    bind_predicate(plan, inputs, RIGHT, predicate);
    return;
  }
  predicate = plan->where[LEFT].items[plan->where[LEFT].count - 1];
  predicate.key = field_rules_of(plan, LEFT)->on_the_right(plan, predicate.key);
  predicate_list_add(&plan->where[RIGHT], predicate);
}

/* A column that neither side has is reported for the left one. */
static void bind_where(struct plan *plan, struct inputs *inputs) {
  for (const struct predicate *own = plan->spec->where.items; own < plan->spec->where.items + plan->spec->where.count;
       own++) {
    if (plan_compares_content(plan)) {
      bind_on_both_sides(plan, inputs, *own);
      continue;
    }
    const bool is_right = plan->side_count > 1 && field_rules_of(plan, RIGHT)->has_key(inputs, RIGHT, own->key);
    if (!is_right || field_rules_of(plan, LEFT)->has_key(inputs, LEFT, own->key))
      bind_predicate(plan, inputs, LEFT, *own);
    if (is_right) bind_predicate(plan, inputs, RIGHT, *own);
  }
}

void bind_check_values(const struct plan *plan) {
  const struct predicate_list *const lists[] = {&plan->where[LEFT], &plan->where[RIGHT], &plan->results.having};
  for (size_t i = 0; i < COUNT_OF(lists); i++) {
    if (lists[i]->count == 0) continue;
    struct tester tester;
    const struct predicate *const bad =
        tester_init(&tester, lists[i], plan->orderings[LEFT].environment, plan_dialect(plan, LEFT)->terminator);
    if (bad)
      report_failure("%s='%s': '%s' is not %s", bad->option, bad->text, report_excerpt(bad->value).text,
                     key_can_fail(&bad->key) ? bad->key.type->notation->noun : "a value of the key's type");
    tester_release(&tester);
  }
}

void bind_keys(struct plan *plan, struct inputs *inputs) {
  const struct model *const models = plan->models;
  if (follows_left(plan) && models[LEFT].header.has_names && models[RIGHT].header.has_names)
    plan->right_columns =
        column_map_make(&models[LEFT].columns, models[LEFT].name, &models[RIGHT].columns, models[RIGHT].name);
  bind_aggregates(plan, inputs);
  for (enum side side = LEFT; side < plan->side_count; side++) {
    bind_side(plan, inputs, side);
    plan->expected_paths[side] = plan->models[side].paths ? plan->models[side].paths->names.count : 0;
  }
  if (plan->needs.keys.has_two_sides) check_sides_agree(plan);
  bind_results(plan, inputs);
  bind_where(plan, inputs);
  bind_notations(plan);
  if (plan_has_key_with(plan, 0, TRAIT_USES_SALT))
    plan->orderings[LEFT].environment.salt = plan->orderings[RIGHT].environment.salt = choose_salt(plan, inputs);
  if (plan->spec->presorted_keys > plan->orderings[LEFT].key_count)
    report_failure("--presorted=%zu counts more keys than the %zu that -k gives", plan->spec->presorted_keys,
                   plan->orderings[LEFT].key_count);
}
