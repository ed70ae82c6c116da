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

void result_columns_add_keys(struct result_columns *columns, const struct ordering *ordering,
                             const struct columns *names) {
  for (const struct key *key = ordering->keys; key < ordering->keys + ordering->key_count; key++) {
    const size_t more = key->last_field == KEY_TO_END ? 0 : size_excess(key->last_field, key->first_field);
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
  columns->are_open = !model->header.has_names || !model->header.dialect.format->has_cells;
  for (size_t field = 0; !model->paths && field < model->header.width; field++)
    result_columns_add(columns, columns_name(&model->columns, field),
                       (struct result_column){.place = field, .field = field});
}

static const struct key *key_of_field(const struct ordering *ordering, size_t field) {
  for (const struct key *key = ordering->keys; key < ordering->keys + ordering->key_count; key++)
    if (key->first_field == field && key_is_one_field(key)) return key;
  return NULL;
}

static struct result_column column_at(const struct result_columns *columns, size_t position, const char *label) {
  const size_t count = columns->names.count;
  if (position < count) return columns->items[position];
  if (!columns->are_open) report_failure("--order-by=%s is past the result's last column, which is %zu", label, count);
  const size_t field = position - (count > 0 && columns->items[0].source == COLUMN_OF_COUNT);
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
  /* A count puts a record that is no object into one, under this name. */
  if (!choice.is_found && plan->spec->counts && span_equal(key->name, span_of_string("value")))
    buffer_assign(&choice.path, span_of_string("."));
  const struct result_column column = {.place = field_paths_add(plan->results.paths, buffer_span(&choice.path)),
                                       .side = side,
                                       .field = field_paths_add(plan->models[side].paths, buffer_span(&choice.path))};
  buffer_release(&choice.path);
  return column;
}

/* Drops the key's flags if they are part of the name. */
static struct result_column column_named(const struct plan *plan, struct inputs *inputs,
                                         const struct result_columns *columns, struct key *key) {
  size_t position = find_by_name(columns, key->name);
  if (position == COLUMN_UNKNOWN && (position = find_by_name(columns, key_whole_name(key))) != COLUMN_UNKNOWN)
    key->flags = 0;
  if (position < columns->names.count) return columns->items[position];
  if (plan->results.paths && columns->are_open) return column_at_path(plan, inputs, key);
  report_failure("--order-by: %s column of the result is named '%s'; the columns are %s (a position will do too)",
                 position == COLUMN_AMBIGUOUS ? "more than one" : "no", report_excerpt(key->name).text,
                 columns_describe(&columns->names));
}

static void add_key(struct plan *plan, struct key_list *list, struct key key, struct result_column column) {
  struct result_plan *const order = &plan->results;
  const struct key *const origin =
      column.origin ? column.origin : key_of_field(&plan->orderings[column.side], column.field);
  const unsigned own_ways = key.flags & ~(unsigned)(KEY_REVERSE | KEY_BLANKS);
  unsigned usual = origin ? origin->flags & ~(unsigned)KEY_REVERSE : 0;
  if (!usual && column.is_number) usual = key_flag_of_letter('n');
  if (!own_ways) key.flags |= usual;
  const bool reads_alike = key_type_of(key.flags) == key_type_of(usual);
  key = (struct key){.first_field = column.field, .last_field = column.field, .flags = key.flags, .label = key.label};
  key_bind(&key, plan_dialect(plan, LEFT)->format->has_cells || column.is_number);
  column.origin = reads_alike ? origin : NULL;
  key_list_add(list, key);
  order->columns = memory_resize(order->columns, list->count, sizeof column);
  order->columns[list->count - 1] = column;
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
  const struct key_list *const given = &plan->spec->order_keys;
  struct result_plan *const order = &plan->results;
  if (plan->needs.is_deferred || (given->count == 0 && !plan->needs.adds_columns)) return;
  struct result_columns columns = {0};
  plan->needs.list_columns(plan, &columns);
  if (plan_dialect(plan, LEFT)->format->has_cells && (plan->models[LEFT].header.has_names || plan->models[LEFT].paths))
    warn_of_repeated_names(&columns);
  if (plan->models[LEFT].paths && plan->spec->counts)
    plan->count_field = field_paths_add(plan->models[LEFT].paths, span_of_string("count"));
  if (plan->models[LEFT].paths) order->paths = field_paths_create();
  /* An empty input has no header, and no results either. */
  const bool is_empty = plan->spec->header_rows > 0 && !plan->models[LEFT].header.has_names;

  struct key_list list = {0};
  for (const struct key *key = given->keys; !is_empty && key < given->keys + given->count; key++) {
    if (key->name.bytes) {
      struct key named = *key;
      const struct result_column column = column_named(plan, inputs, &columns, &named);
      key_require_flags(named.flags);
      add_key(plan, &list, named, column);
      continue;
    }
    const size_t more = key->last_field == KEY_TO_END ? 0 : key->last_field - key->first_field;
    for (size_t i = 0; i <= size_min(more, MOST_FIELDS_IN_KEY); i++)
      add_key(plan, &list, *key, column_at(&columns, key->first_field + i, key->label));
  }
  order->ordering.keys = list.keys;
  order->ordering.key_count = list.count;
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
  for (size_t i = 0; i < order->ordering.key_count; i++)
    if (order->columns[i].origin) order->ordering.keys[i].notation = order->columns[i].origin->notation;
}

void bind_results_release(struct plan *plan) {
  struct result_plan *const order = &plan->results;
  if (order->paths) field_paths_destroy(order->paths);
  columns_release(&order->names);
  free(order->ordering.keys);
  free(order->columns);
}
