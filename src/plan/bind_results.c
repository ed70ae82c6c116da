#include "plan/bind_results.h"

#include "base/report.h"
#include "base/text_set.h"
#include "key/spec/key_spelling.h"
#include "plan/path_lookup.h"

#include <stdlib.h>

/* No range of fields in a key is listed beyond this. */
enum { MOST_FIELDS_IN_KEY = 16384 };

void result_columns_add(struct result_columns *columns, struct span name, struct result_column column) {
  columns->items = memory_grow(columns->items, &columns->capacity, columns->names.count + 1, sizeof column);
  columns->items[columns->names.count] = column;
  columns_add(&columns->names, name);
}

/* How many fields a key has after its first, if that is the same in all records. */
static size_t further_fields(const struct key *key) {
  if (key->last_field == KEY_TO_END || field_is_from_end(key->first_field) != field_is_from_end(key->last_field))
    return 0;
  return size_excess(key->last_field, key->first_field);
}

void result_columns_add_keys(struct result_columns *columns, const struct ordering *ordering,
                             const struct columns *names) {
  for (const struct key *key = ordering->keys; key < ordering->keys + ordering->key_count; key++) {
    const size_t more = further_fields(key);
    for (size_t i = 0; i <= size_min(more, MOST_FIELDS_IN_KEY); i++)
      result_columns_add(columns, columns_name(names, key->first_field + i),
                         (struct result_column){.source = COLUMN_OF_KEY,
                                                .place = (size_t)(key - ordering->keys),
                                                .part = i,
                                                .field = key->first_field + i,
                                                .origin = i == 0 ? key : NULL});
  }
}

void result_columns_add_record(const struct plan *plan, struct result_columns *columns) {
  const struct model *const model = &plan->models[LEFT];
  columns->are_open = !model->header.has_names || !model->header.dialect.format->has_named_fields;
  for (size_t field = 0; !model->paths && field < model->header.width; field++)
    result_columns_add(columns, columns_name(&model->columns, field),
                       (struct result_column){.place = field, .field = field});
}

static const struct key *key_of_field(const struct ordering *ordering, size_t field) {
  for (const struct key *key = ordering->keys; key < ordering->keys + ordering->key_count; key++)
    if (key->first_field == field && key_is_one_field(key)) return key;
  return NULL;
}

/* 1 if the operator puts a column of its own before the record's fields. */
static size_t leading_columns(const struct result_columns *columns) {
  return columns->names.count > 0 &&
         (columns->items[0].source == COLUMN_OF_COUNT || columns->items[0].source == COLUMN_OF_MARK);
}

/* A position from the end stays one only if the records may differ in width. */
static size_t count_back(const struct result_columns *columns, size_t position) {
  return columns->are_open ? position : field_count_back(position, columns->names.count);
}

static struct result_column column_at(const char *option, const struct result_columns *columns, size_t position,
                                      const char *label) {
  const size_t count = columns->names.count;
  position = count_back(columns, position);
  if (position < count) return columns->items[position];
  if (!columns->are_open) report_failure("%s=%s is past the result's last column, which is %zu", option, label, count);
  const size_t field = field_is_from_end(position) ? position : position - leading_columns(columns);
  return (struct result_column){.place = field, .field = field};
}

/* A column that the operator makes wins over one of the input with the same name. */
static size_t find_by_name(const struct result_columns *columns, struct span name) {
  for (size_t i = 0; i < columns->names.count; i++)
    if (columns->items[i].label.bytes && span_equal(columns_name(&columns->names, i), name)) return i;
  size_t found = columns_find(&columns->names, name);
  if (found != COLUMN_UNKNOWN) return found;
  for (size_t i = 0; i < columns->names.count; i++)
    if (columns->items[i].label.bytes && span_equal(columns->items[i].label, name))
      found = found == COLUMN_UNKNOWN ? i : COLUMN_AMBIGUOUS;
  return found;
}

/* A member of the input's records. It becomes one of the input's paths too, from which its notation is inferred. */
static struct result_column column_at_path(const struct plan *plan, struct inputs *inputs, struct key *key) {
  enum side side = LEFT;
  struct path_choice choice = path_lookup(inputs, side, key->name, key_whole_name(key), true);
  if (!choice.is_found && plan->side_count > 1) {
    buffer_release(&choice.path);
    choice = path_lookup(inputs, side = RIGHT, key->name, key_whole_name(key), true);
  }
  if (choice.is_whole) key->flags = 0;
  /* A record that is no object is put into one in order to add a member, under this name. */
  if (!choice.is_found && plan->needs.added_member && span_equal(key->name, span_of_string("value")))
    buffer_assign(&choice.path, span_of_string("."));
  const struct result_column column = {.place = field_paths_add(plan->results.paths, buffer_span(&choice.path)),
                                       .side = side,
                                       .field = field_paths_add(plan->models[side].paths, buffer_span(&choice.path))};
  buffer_release(&choice.path);
  return column;
}

/* Drops the key's flags if they are part of the name. */
static struct result_column column_named(const char *option, const struct plan *plan, struct inputs *inputs,
                                         const struct result_columns *columns, struct key *key) {
  size_t position = find_by_name(columns, key->name);
  if (position == COLUMN_UNKNOWN && (position = find_by_name(columns, key_whole_name(key))) != COLUMN_UNKNOWN)
    key->flags = 0;
  if (position < columns->names.count) return columns->items[position];
  if (plan->results.paths && columns->are_open) return column_at_path(plan, inputs, key);
  report_failure("%s: %s column of the result is named '%s'; the columns are %s (a position will do too)", option,
                 position == COLUMN_AMBIGUOUS ? "more than one" : "no", report_excerpt(key->name).text,
                 columns_describe(&columns->names));
}

/* Adds the column, and returns the key that reads it. */
static struct key add_column(struct plan *plan, size_t number, struct key key, struct result_column column) {
  struct result_plan *const order = &plan->results;
  const struct key *const origin =
      column.origin ? column.origin : key_of_field(&plan->orderings[column.side], column.field);
  const unsigned own_ways = key.flags & ~(unsigned)(KEY_REVERSE | KEY_BLANKS);
  unsigned usual = origin ? origin->flags & ~(unsigned)KEY_REVERSE : 0;
  if (!usual && column.is_number) usual = key_flag_of_letter('n');
  if (!own_ways) key.flags |= usual;
  const bool reads_alike = key_type_of(key.flags) == key_type_of(usual);
  key = (struct key){.first_field = column.field,
                     .last_field = column.field,
                     .flags = key.flags,
                     .grain = key.grain,
                     .label = key.label};
  key_bind(&key, plan_dialect(plan, LEFT)->format->keys_are_cells || column.is_number);
  column.origin = reads_alike ? origin : NULL;
  order->columns = memory_resize(order->columns, number + 1, sizeof column);
  order->columns[number] = column;
  return key;
}

/* A column that is named like a position from the end, such as -1, has the first claim. */
static struct key with_own_name(const struct result_columns *columns, struct key key) {
  if (!key.name.bytes && field_is_from_end(key.first_field) &&
      columns_find(&columns->names, span_of_string(key.label)) < columns->names.count)
    return (struct key){.name = span_of_string(key.label), .label = key.label};
  return key;
}

static void bind_order(struct plan *plan, struct inputs *inputs, const struct result_columns *columns) {
  const char *const option = "--order-by";
  const struct key_list *const given = &plan->spec->order_keys;
  struct key_list list = {0};
  for (size_t number = 0; number < given->count; number++) {
    struct key key = with_own_name(columns, given->keys[number]);
    if (key.name.bytes) {
      const struct result_column column = column_named(option, plan, inputs, columns, &key);
      key_require_flags(key.flags);
      key_list_add(&list, add_column(plan, list.count, key, column));
      continue;
    }
    key.first_field = count_back(columns, key.first_field);
    key.last_field = count_back(columns, key.last_field);
    for (size_t i = 0; i <= size_min(further_fields(&key), MOST_FIELDS_IN_KEY); i++)
      key_list_add(&list,
                   add_column(plan, list.count, key, column_at(option, columns, key.first_field + i, key.label)));
  }
  plan->results.ordering.keys = list.keys;
  plan->results.ordering.key_count = list.count;
}

static void bind_having(struct plan *plan, struct inputs *inputs, const struct result_columns *columns) {
  struct result_plan *const results = &plan->results;
  for (size_t i = 0; i < plan->spec->having.count; i++) {
    struct predicate predicate = plan->spec->having.items[i];
    struct key *const key = &predicate.key;
    *key = with_own_name(columns, *key);
    if (further_fields(key) > 0) report_failure("--having tests one column at a time, and '%s' is several", key->label);
    struct result_column column = key->name.bytes ? column_named(predicate.option, plan, inputs, columns, key)
                                                  : column_at(predicate.option, columns, key->first_field, key->label);
    key_require_flags(key->flags);
    const struct key *const origin =
        column.origin ? column.origin : key_of_field(&plan->orderings[column.side], column.field);
    if (!(origin && origin->type) && predicate_implies_numbers(&predicate)) {
      key->flags |= key_flag_of_letter('n');
      column.is_number = true;
    }
    *key = add_column(plan, results->ordering.key_count + i, *key, column);
    predicate_list_add(&results->having, predicate);
  }
}

static void choose(struct plan *plan, const struct result_columns *columns, struct result_column column,
                   struct span name, bool runs_to_end) {
  struct result_plan *const results = &plan->results;
  size_t position = 0;
  while (position < columns->names.count &&
         (columns->items[position].source != column.source || columns->items[position].place != column.place ||
          columns->items[position].part != column.part || columns->items[position].side != column.side))
    position++;
  /* In plain text, the header gets no name for a column that goes before the record. */
  if (plan_dialect(plan, LEFT)->format->count_leads && leading_columns(columns))
    position = column.source == COLUMN_OF_RECORD ? column.place : NO_FIELD;
  else if (position == columns->names.count)
    position = column.place;
  results->chosen = memory_resize(results->chosen, results->chosen_count + 1, sizeof *results->chosen);
  results->chosen[results->chosen_count++] = (struct chosen_column){column, position, runs_to_end};
  columns_add(&results->chosen_names, name);
}

static void choose_range(struct plan *plan, const struct result_columns *columns, const struct key *key) {
  const size_t count = columns->names.count;
  const bool is_open = key->last_field == KEY_TO_END;
  if (key->last_field < key->first_field) report_failure("--fields=%s ends before it starts", key->label);
  if (!is_open && key->last_field - key->first_field >= MOST_FIELDS_IN_KEY)
    report_failure("--fields=%s is more than %d columns (leave the end out, for all the rest)", key->label,
                   MOST_FIELDS_IN_KEY);
  const size_t last = is_open ? size_max(key->first_field, count - !columns->are_open) : key->last_field;
  for (size_t position = key->first_field; position <= last; position++)
    choose(plan, columns, column_at("--fields", columns, position, key->label),
           columns_name(&columns->names, count_back(columns, position)),
           is_open && columns->are_open && position == last);
}

static void bind_fields(struct plan *plan, struct inputs *inputs, const struct result_columns *columns) {
  struct buffer name = {0};
  for (size_t i = 0; i < plan->spec->fields.count; i++) {
    struct key key = plan->spec->fields.keys[i];
    /* Digits alone are a position, but a column may well be named 2020-21. */
    const struct span label = span_of_string(key.label);
    const bool may_be_name =
        span_find(label, '-') < label.size && columns_find(&columns->names, label) < columns->names.count;
    if (!key.name.bytes && (may_be_name || plan->results.paths)) key.name = label;
    if (!key.name.bytes) {
      choose_range(plan, columns, &key);
      continue;
    }
    const struct result_column column = column_named("--fields", plan, inputs, columns, &key);
    const size_t position = find_by_name(columns, key.name);
    name.size = 0;
    if (position < columns->names.count)
      buffer_append(&name, columns_name(&columns->names, position));
    else if (column.place == 0)
      buffer_append(&name, span_of_string("value"));
    else
      field_path_unescape(&name, key.name);
    choose(plan, columns, column, buffer_span(&name), false);
  }
  buffer_release(&name);
}

/* Most readers keep only one of two columns with the same name. The input's own are the user's affair. */
static void warn_of_repeated_names(const struct result_columns *columns) {
  struct text_set names = {0};
  for (size_t i = 0; i < columns->names.count; i++) {
    const struct span name = columns_name(&columns->names, i);
    const size_t known = names.count;
    if (text_set_add(&names, name) < known && columns->items[i].label.bytes)
      report_warning(
          "warning: the result has the name '%s' twice, and most readers keep only one (rename it in the input)",
          report_excerpt(name).text);
  }
  text_set_release(&names);
}

void bind_results(struct plan *plan, struct inputs *inputs) {
  const struct job_spec *const spec = plan->spec;
  struct result_plan *const order = &plan->results;
  const bool reads_columns = spec->order_keys.count > 0 || spec->having.count > 0 || spec->fields.count > 0;
  if (plan->needs.is_deferred || !(reads_columns || plan->needs.adds_columns)) return;
  struct result_columns columns = {0};
  plan->needs.list_columns(plan, &columns);
  if (plan_dialect(plan, LEFT)->format->has_named_fields &&
      (plan->models[LEFT].header.has_names || plan->models[LEFT].paths))
    warn_of_repeated_names(&columns);
  if (plan->models[LEFT].paths && plan->needs.added_member)
    plan->added_field = field_paths_add(plan->models[LEFT].paths, span_of_string(plan->needs.added_member));
  if (plan->models[LEFT].paths) order->paths = field_paths_create();
  /* An empty input has no header, and no results either. */
  const bool is_empty = plan->spec->header_rows > 0 && !plan->models[LEFT].header.has_names;

  if (!is_empty) {
    bind_order(plan, inputs, &columns);
    bind_having(plan, inputs, &columns);
    bind_fields(plan, inputs, &columns);
  }
  order->names = columns.names;
  free(columns.items);
}

void bind_results_finish(struct plan *plan) {
  struct result_plan *const order = &plan->results;
  order->ordering.environment = plan->orderings[LEFT].environment;
  order->dialect = *plan_dialect(plan, LEFT);
  /* A merge writes before it has read all. Should the quoting then prove to be another, the output keeps this one. */
  if (plan->merges && plan->side_count > 1) {
    order->dialect.quoting = dialect_quoting(&order->dialect);
    order->dialect.shared = NULL;
  }
  for (size_t i = 0; result_plan_key(order, i); i++) {
    const struct result_column *const column = &order->columns[i];
    struct notation *const notation = &result_plan_key(order, i)->notation;
    if (!column->origin) continue;
    *notation = column->origin->notation;
    /* The start of a group's step is written in the standard way. */
    if (column->origin->grain.exists && plan->aggregation.count > 0 && column->source == COLUMN_OF_KEY)
      notation->date_format = NULL;
  }
}

void bind_results_release(struct plan *plan) {
  struct result_plan *const order = &plan->results;
  if (order->paths) field_paths_destroy(order->paths);
  columns_release(&order->names);
  columns_release(&order->chosen_names);
  free(order->chosen);
  free(order->having.items);
  free(order->ordering.keys);
  free(order->columns);
}
