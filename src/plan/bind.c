#include "plan/bind.h"

#include <limits.h>
#include <stdlib.h>

#include "base/report.h"
#include "key/spec/key_spelling.h"
#include "key/spec/salt.h"
#include "plan/bind_notations.h"
#include "plan/bind_results.h"
#include "plan/path_lookup.h"

/* Without a header, a range of cells ends here at the latest. */
enum { MOST_COLUMNS_IN_RANGE = 16384 };

bool bind_order_is_given(const struct job_spec *spec, enum side side) {
  return spec->keys.count > 0 || spec->global_flags != 0 || (side == RIGHT && spec->right_keys.count > 0) ||
         (spec->shuffles && !job_spec_reduces_groups(spec)) || spec->diffs;
}

static const char *advise_on_name(const struct columns *columns, struct span name) {
  const size_t colon = span_find(name, ':');
  if (colon < name.size && columns_find(columns, span_first(name, colon)) < columns->count) return key_describe_flags();
  const size_t comma = span_find(name, ',');
  if (comma < name.size && columns_find(columns, span_first(name, comma)) < columns->count)
    return "for several keys, give -k once for each";
  return "if the header is further down, on line N, give --header=N";
}

static size_t find_column(const struct plan *plan, enum side side, struct span name) {
  const struct model *const model = &plan->models[side];
  const char *const file = model->name;
  if (!model->header.has_names && model->request.wishes.rows > 0) return 0; /* Then it has no records either. */
  if (!model->header.has_names)
    report_failure("'%s' is no field number, and columns have names only with a header (see --header and --csv)",
                   report_excerpt(name).text);
  size_t column = columns_find(&model->columns, name);
  /* Names in a comment are kept without its prefix. */
  const struct text_list *const prefixes = &plan->spec->comment_prefixes;
  for (size_t i = 0; column == COLUMN_UNKNOWN && i < prefixes->count; i++)
    if (span_starts_with(name, span_of_string(prefixes->texts[i])))
      column = columns_find(&model->columns, span_after(name, strlen(prefixes->texts[i])));
  if (column < model->columns.count) return column;
  const bool is_ambiguous = column == COLUMN_AMBIGUOUS;
  report_failure("%s: %s column is named '%s'; the columns are %s (%s)", file, is_ambiguous ? "more than one" : "no",
                 report_excerpt(name).text, columns_describe(&model->columns),
                 is_ambiguous ? "the name is ambiguous: give a number" : advise_on_name(&model->columns, name));
}

static bool has_column(const struct columns *columns, struct span name) {
  for (size_t column = 0; name.bytes && column < columns->count; column++)
    if (span_equal(columns_name(columns, column), name)) return true;
  return false;
}

/* Returns the field of the path, and drops the flags if they are part of its name. */
static size_t find_path(struct inputs *inputs, enum side side, struct span name, struct span whole, unsigned *flags) {
  struct path_choice choice = path_lookup(inputs, side, name, whole, false);
  const size_t field = field_paths_add(inputs->models[side].paths, buffer_span(&choice.path));
  if (choice.is_whole) *flags = 0;
  buffer_release(&choice.path);
  return field;
}

/* A name may itself end in what looks like flags, as "ratio:n" does. */
static void look_up_key(const struct plan *plan, struct inputs *inputs, enum side side, struct key *key) {
  const struct columns *const columns = &plan->models[side].columns;
  const struct span whole = key_whole_name(key);
  if (whole.size > key->name.size && has_column(columns, whole) && columns_find(columns, key->name) == COLUMN_UNKNOWN) {
    key->name = whole;
    key->flags = 0;
  }
  key->first_field = key->last_field = plan->models[side].paths ? find_path(inputs, side, key->name, whole, &key->flags)
                                                                : find_column(plan, side, key->name);
  key_require_flags(key->flags);
  key->name = (struct span){0};
}

/* Where fields are cells, a key is one of them, so a range of columns is a key for each. */
static void add_cell_keys(struct key_list *list, struct key key, size_t width) {
  if (key.last_field == KEY_TO_END) key.last_field = key.first_field;
  if (key.last_field < key.first_field) report_failure("the key '%s' ends before it starts", key.label);
  const size_t last = size_min(key.last_field, size_max(key.first_field, size_excess(width, 1)));
  for (size_t field = key.first_field; field <= last; field++) {
    struct key cell = key;
    cell.first_field = cell.last_field = field;
    cell.skipped = field == key.first_field ? key.skipped : 0;
    cell.taken = field == key.last_field ? key.taken : 0;
    key_list_add(list, cell);
  }
}

/* In a table, the last field is the header's last column. A column that is named -1 has the first claim. */
static void count_back_columns(const struct model *model, struct key *key) {
  const struct columns *const columns = &model->columns;
  if (!model->header.has_names) return;
  if (field_is_from_end(key->first_field)) {
    const struct span label = span_of_string(key->label);
    const struct span name = has_column(columns, label) ? label : span_first(label, span_find(label, ':'));
    if (has_column(columns, name)) {
      *key = (struct key){
          .flags = name.size < label.size ? key->flags : 0, .grain = key->grain, .name = name, .label = key->label};
      return;
    }
  }
  if (!model->header.dialect.format->has_cells) return;
  size_t *const ends[] = {&key->first_field, &key->last_field};
  for (size_t i = 0; i < COUNT_OF(ends); i++)
    if (field_is_from_end(*ends[i]) && FIELDS_END - *ends[i] <= columns->count)
      *ends[i] = columns->count - (FIELDS_END - *ends[i]);
}

static void add_given_key(const struct plan *plan, struct inputs *inputs, enum side side, struct key key,
                          unsigned inherited, struct key_list *list) {
  const struct model *const model = &plan->models[side];
  if (model->paths && !key.name.bytes)
    report_failure("the key '%s' is a position, but keys of %s are paths (give %s)", key.label,
                   model->header.dialect.format->name, model->header.dialect.format->option);
  count_back_columns(model, &key);
  if (key.name.bytes) look_up_key(plan, inputs, side, &key);
  key.flags = key_flags_with(&key, inherited);
  /* What stands before the last field may be blanks of any number, or the start of the line. */
  if (field_is_from_end(key.first_field) && model->header.dialect.separator == SEPARATOR_BLANKS)
    key.flags |= KEY_BLANKS;
  if (!model->header.dialect.format->has_cells) {
    key_list_add(list, key);
    return;
  }
  key.flags |= plan->spec->global_flags & KEY_REVERSE; /* With no last resort, -r could have no other meaning. */
  if (model->header.has_names && key.first_field >= model->columns.count)
    report_failure("%s: the key '%s' is past the last column; the columns are %s (for a name made of digits, write "
                   "=%s; if the header is on line N, give --header=N)",
                   model->name, key.label, columns_describe(&model->columns), key.label);
  if (field_is_from_end(key.last_field) && !field_is_from_end(key.first_field))
    report_failure("the key '%s' is a range to a column that is counted from the end, and there is no such column in a "
                   "header (count both ends alike)",
                   key.label);
  const size_t reach = field_is_from_end(key.first_field)
                           ? size_min(key.first_field + MOST_COLUMNS_IN_RANGE, FIELDS_END)
                           : MOST_COLUMNS_IN_RANGE;
  add_cell_keys(list, key, model->header.has_names ? model->columns.count : reach);
}

/* Where contents are compared, their key is all the order that cells need, unless flags or the locale ask for more. The
 * columns may be in other places on the right, so each is a key of its own. */
static void add_content_order(const struct plan *plan, struct key_list *list) {
  const struct header *const header = &plan->models[LEFT].header;
  const unsigned flags = plan->spec->global_flags;
  if (header->dialect.paths && flags)
    report_failure("whole values of %s have no order that flags could change (give -k)", header->dialect.format->name);
  for (size_t field = 0; !header->dialect.paths && (flags || plan->locale.collation) && field < header->width; field++)
    key_list_add(list, (struct key){.first_field = field, .last_field = field, .flags = flags});
}

static void add_default_keys(const struct plan *plan, struct key_list *list) {
  const struct header *const header = &plan->models[LEFT].header;
  const bool has_cells = header->dialect.format->has_cells;
  struct key key = {.last_field = KEY_TO_END, .flags = plan->spec->global_flags};
  if (has_cells && plan_compares_content(plan)) {
    add_content_order(plan, list);
    return;
  }
  if (header->dialect.paths && plan->needs.keys.default_key == DEFAULT_KEY_FIRST_FIELD)
    report_failure("a join of %s needs a key, as in -k id", header->dialect.format->name);
  if (header->dialect.paths) key.last_field = 0;
  switch (plan->needs.keys.default_key) {
  case DEFAULT_KEY_NONE: return;
  case DEFAULT_KEY_FIRST_FIELD: key.last_field = 0; break;
  case DEFAULT_KEY_RECORD:
    if (!has_cells && !(key.flags & ~(unsigned)KEY_REVERSE) && !plan->spec->null_order && !plan->spec->null_texts.count)
      return; /* The last resort is the whole order. */
    key_bind(&key, has_cells);
    /* Each column has a notation of its own, and so needs a key of its own. */
    for (; has_cells && key_can_fail(&key) && key.first_field < header->width; key.first_field++)
      key_list_add(list,
                   (struct key){.first_field = key.first_field, .last_field = key.first_field, .flags = key.flags});
  }
  key_list_add(list, key);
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
      ordering->key_count > 0 &&
      !(found->header.dialect.format->has_cells && ordering->keys[ordering->key_count - 1].last_field == KEY_TO_END);
  const bool is_one_group = ordering->key_count == 0 && !ordering->compares_lines; /* the slice of an aggregation */
  return (plan->needs.keys.composes ? has_key_fields : !is_one_group || plan->spec->mode == MODE_MERGE) ? found : NULL;
}

/* Whether keys and conditions are bound on the left alone, and mean the same columns on the right. */
static bool follows_left(const struct plan *plan) {
  return plan_compares_content(plan) && plan_dialect(plan, LEFT)->format->has_cells;
}

static struct key on_the_right(const struct plan *plan, struct key key) {
  if (plan->models[LEFT].paths && plan->models[RIGHT].paths)
    key.first_field = key.last_field =
        field_paths_add(plan->models[RIGHT].paths, columns_name(model_columns(&plan->models[LEFT]), key.first_field));
  else if (plan->right_columns.count > 0)
    key.first_field = key.last_field = column_map_place(plan->right_columns, key.first_field);
  return key;
}

static void add_right_keys(const struct plan *plan, struct inputs *inputs, struct key_list *list) {
  const struct ordering *const left = &plan->orderings[LEFT];
  const struct key_list *const given = follows_left(plan) ? &(struct key_list){0} : job_spec_keys(plan->spec, true);
  for (size_t i = 0; i < given->count; i++) {
    const struct key partner = list->count < left->key_count ? left->keys[list->count] : (struct key){0};
    struct key key = given->keys[i];
    if (!key.flags) key.grain = partner.grain;
    add_given_key(plan, inputs, RIGHT, key, partner.flags, list);
  }
  for (size_t i = 0; given->count == 0 && i < left->key_count; i++)
    key_list_add(list, on_the_right(plan, left->keys[i]));
}

static void bind_side(struct plan *plan, struct inputs *inputs, enum side side) {
  const struct job_spec *const spec = plan->spec;
  struct ordering *const ordering = &plan->orderings[side];
  const struct metadata *const adopted = order_to_adopt(plan, inputs, side);
  const struct dialect *const dialect = plan_dialect(plan, side);
  const bool composes = plan->needs.keys.composes;
  struct key_list list = {0};
  *ordering = (struct ordering){.compares_lines = !dialect->format->has_cells,
                                .reverses_lines = spec->global_flags & KEY_REVERSE};
  if (adopted) {
    *ordering = adopted->ordering;
    for (size_t i = 0; i < ordering->key_count; i++) key_list_add(&list, ordering->keys[i]);
  } else if (side == RIGHT) {
    add_right_keys(plan, inputs, &list);
  } else {
    for (size_t i = 0; i < spec->keys.count; i++)
      add_given_key(plan, inputs, side, spec->keys.keys[i], spec->global_flags, &list);
    if (spec->keys.count == 0) add_default_keys(plan, &list);
  }
  /* The blanks that set a field apart are not written out, and must not set keys apart either. */
  for (size_t i = 0; composes && dialect->separator == SEPARATOR_BLANKS && i < list.count; i++)
    list.keys[i].flags |= KEY_BLANKS;
  for (size_t i = 0; i < list.count; i++) key_bind(&list.keys[i], dialect->format->has_cells);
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
    ordering->environment.null_order =
        spec->null_order == NULLS_LAST && dialect->format->has_cells ? NULLS_DEFAULT : spec->null_order;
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
  if (spec->slice.count > 1 && spec->output_format != OUTPUT_TEXT && !spec->random_source)
    report_failure("slices can be merged only if they are shuffled alike (give --random-source)");
  return key_salt_read(spec->random_source);
}

static void check_sides_agree(const struct plan *plan) {
  const struct ordering *const left = &plan->orderings[LEFT];
  const struct ordering *const right = &plan->orderings[RIGHT];
  const struct dialect *const left_dialect = plan_dialect(plan, LEFT);
  const struct dialect *const right_dialect = plan_dialect(plan, RIGHT);
  if (left_dialect->format != right_dialect->format ||
      (!left_dialect->format->has_cells && (left_dialect->terminator != right_dialect->terminator ||
                                            left_dialect->groups_lines != right_dialect->groups_lines)))
    report_failure("the two inputs have different kinds of records (give --csv or -z for both, or neither)");
  if (left->key_count != right->key_count)
    report_failure("the join has %zu keys on the left but %zu on the right", left->key_count, right->key_count);
  for (size_t i = 0; i < left->key_count; i++)
    if ((left->keys[i].flags ^ right->keys[i].flags) & ~(unsigned)KEY_BLANKS ||
        !grain_equal(left->keys[i].grain, right->keys[i].grain))
      report_failure("key %zu of the join has different flags on the left and on the right", i + 1);
}

static _Noreturn void refuse_type(const struct aggregate *aggregate) {
  const char *names[CHAR_BIT * sizeof(size_t)];
  size_t count = 0;
  for (size_t i = 0; count < COUNT_OF(names) && aggregate_function_at(i); i++)
    if (aggregate_function_at(i)->may_have_type) names[count++] = aggregate_function_at(i)->name;
  struct buffer list = {0};
  buffer_append_choices(&list, names, count);
  report_failure("--agg=%s:%s: %s takes no type; only %s does (leave the type out)",
                 report_excerpt(aggregate->label).text, report_excerpt(aggregate->name).text,
                 report_excerpt(aggregate->label).text, buffer_string(&list));
}

static void bind_aggregate(const struct plan *plan, struct inputs *inputs, struct aggregate *aggregate) {
  const struct columns *const columns = &plan->models[LEFT].columns;
  struct key *const key = &aggregate->key;
  if (plan->models[LEFT].paths && aggregate->spelling.bytes) {
    key->first_field =
        find_path(inputs, LEFT, aggregate->spelling, key->name.bytes ? key->name : aggregate->spelling, &key->flags);
    aggregate->name = (struct span){0};
  }
  /* A header may itself end in what looks like a type. */
  if (has_column(columns, key->name)) {
    aggregate->name = key->name;
    key->flags = 0;
  }
  if (aggregate->seems_typed && !plan->models[LEFT].paths && columns_find(columns, aggregate->name) == COLUMN_UNKNOWN)
    refuse_type(aggregate);
  if (aggregate->name.bytes) key->first_field = find_column(plan, LEFT, aggregate->name);
  if (plan_dialect(plan, LEFT)->format->has_cells && columns->count > 0 && key->first_field != NO_FIELD &&
      key->first_field >= columns->count)
    report_failure("--agg names field %zu, but the columns are %s", key->first_field + 1, columns_describe(columns));
  key->last_field = key->first_field;
  key_bind(key, true);
}

static void bind_aggregates(struct plan *plan, struct inputs *inputs) {
  struct aggregation *const aggregation = &plan->aggregation;
  aggregation->count = plan->spec->aggregation.count;
  aggregation->aggregates = memory_allocate_zeroed(aggregation->count, sizeof *aggregation->aggregates);
  for (size_t i = 0; i < aggregation->count; i++) {
    aggregation->aggregates[i] = plan->spec->aggregation.aggregates[i];
    bind_aggregate(plan, inputs, &aggregation->aggregates[i]);
  }
  aggregation_assign_parts(aggregation);
}

/* Whether one side of a join has the column that a condition names. */
static bool has_key(struct inputs *inputs, enum side side, struct key key) {
  const struct model *const model = &inputs->models[side];
  if (model->paths) {
    struct path_choice choice = path_lookup(inputs, side, key.name, key_whole_name(&key), true);
    buffer_release(&choice.path);
    return choice.is_found;
  }
  if (!key.name.bytes) return field_is_from_end(key.first_field) || key.first_field < model->header.width;
  return columns_find(&model->columns, key.name) != COLUMN_UNKNOWN || has_column(&model->columns, key_whole_name(&key));
}

static void bind_predicate(struct plan *plan, struct inputs *inputs, enum side side, struct predicate predicate) {
  const struct dialect *const dialect = plan_dialect(plan, side);
  struct key_list list = {0};
  if (predicate.key.last_field == KEY_TO_END) predicate.key.last_field = predicate.key.first_field;
  add_given_key(plan, inputs, side, predicate.key, 0, &list);
  if (list.count > 1) report_failure("--where tests one column at a time, and '%s' is several", predicate.key.label);
  const unsigned own_reverse = predicate.key.flags & KEY_REVERSE;
  predicate.key = list.keys[0];
  free(list.keys);
  struct key *const key = &predicate.key;
  key->flags &= ~(unsigned)KEY_REVERSE | own_reverse;
  /* A key with a type reads plain text as it does in a sort. Without one, a field is read as a cell is. */
  const bool is_cell = dialect->format->has_cells || (!key_type_of(key->flags) && key_is_one_field(key));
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
  predicate.key = on_the_right(plan, predicate.key);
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
    const bool is_right = plan->side_count > 1 && has_key(inputs, RIGHT, own->key);
    if (!is_right || has_key(inputs, LEFT, own->key)) bind_predicate(plan, inputs, LEFT, *own);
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
