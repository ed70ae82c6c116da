#include "plan/bind_fields.h"

#include <limits.h>

#include "base/report.h"
#include "key/spec/key_spelling.h"
#include "plan/path_lookup.h"

/* Without a header, a range of cells ends here at the latest. */
enum { MOST_COLUMNS_IN_RANGE = 16384 };

/* ---- Ranges of a line, which a header may name ---- */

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

/* A name may itself end in what looks like flags, as "ratio:n" does, or be a number from the end, as "-1" is. */
static void look_up_column(const struct plan *plan, enum side side, struct key *key) {
  const struct columns *const columns = &plan->models[side].columns;
  if (field_is_from_end(key->first_field)) {
    const struct span label = span_of_string(key->label);
    const struct span name = has_column(columns, label) ? label : span_first(label, span_find(label, ':'));
    if (has_column(columns, name))
      *key = (struct key){
          .flags = name.size < label.size ? key->flags : 0, .grain = key->grain, .name = name, .label = key->label};
  }
  if (!key->name.bytes) return;
  const struct span whole = key_whole_name(key);
  if (whole.size > key->name.size && has_column(columns, whole) && columns_find(columns, key->name) == COLUMN_UNKNOWN) {
    key->name = whole;
    key->flags = 0;
  }
  key->first_field = key->last_field = find_column(plan, side, key->name);
  key_require_flags(key->flags);
  key->name = (struct span){0};
}

static void add_range(const struct plan *plan, struct inputs *inputs, enum side side, struct key key,
                      unsigned inherited, struct key_list *list) {
  (void)inputs;
  look_up_column(plan, side, &key);
  key.flags = key_flags_with(&key, inherited);
  /* What stands before the last field may be blanks of any number, or the start of the line. */
  if (field_is_from_end(key.first_field) && plan_dialect(plan, side)->separator == SEPARATOR_BLANKS)
    key.flags |= KEY_BLANKS;
  key_list_add(list, key);
}

/* Where nothing asks for another order of whole lines, the last resort is all that it takes. */
static void add_default_range(const struct plan *plan, struct key_list *list) {
  const struct job_spec *const spec = plan->spec;
  const enum default_key wanted = plan->needs.keys.default_key;
  const bool is_plain = !(spec->global_flags & ~(unsigned)KEY_REVERSE) && !spec->null_order && !spec->null_texts.count;
  if (wanted == DEFAULT_KEY_NONE || (wanted == DEFAULT_KEY_RECORD && is_plain)) return;
  key_list_add(list,
               (struct key){.last_field = wanted == DEFAULT_KEY_RECORD ? KEY_TO_END : 0, .flags = spec->global_flags});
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

static void find_aggregated_range(const struct plan *plan, struct inputs *inputs, struct aggregate *aggregate) {
  (void)inputs;
  const struct columns *const columns = &plan->models[LEFT].columns;
  struct key *const key = &aggregate->key;
  /* A header may itself end in what looks like a type. */
  if (has_column(columns, key->name)) {
    aggregate->name = key->name;
    key->flags = 0;
  }
  if (aggregate->seems_typed && columns_find(columns, aggregate->name) == COLUMN_UNKNOWN) refuse_type(aggregate);
  if (aggregate->name.bytes) key->first_field = find_column(plan, LEFT, aggregate->name);
}

static bool has_key_column(struct inputs *inputs, enum side side, struct key key) {
  const struct model *const model = &inputs->models[side];
  if (!key.name.bytes) return field_is_from_end(key.first_field) || key.first_field < model->header.width;
  return columns_find(&model->columns, key.name) != COLUMN_UNKNOWN || has_column(&model->columns, key_whole_name(&key));
}

static struct key column_on_the_right(const struct plan *plan, struct key key) {
  if (plan->right_columns.count > 0)
    key.first_field = key.last_field = column_map_place(plan->right_columns, key.first_field);
  return key;
}

/* ---- Columns of a table ---- */

/* With no last resort, a global -r could have no other meaning than to reverse every key. */
static unsigned cell_flags(const struct plan *plan, const struct key *key, unsigned inherited) {
  return key_flags_with(key, inherited) | (plan->spec->global_flags & KEY_REVERSE);
}

/* A key is one cell, so a range of columns is a key for each. */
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

static void add_columns(const struct plan *plan, struct inputs *inputs, enum side side, struct key key,
                        unsigned inherited, struct key_list *list) {
  (void)inputs;
  const struct model *const model = &plan->models[side];
  look_up_column(plan, side, &key);
  /* The last field is the header's last column. */
  key.first_field = field_count_back(key.first_field, model->columns.count);
  key.last_field = field_count_back(key.last_field, model->columns.count);
  key.flags = cell_flags(plan, &key, inherited);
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

static void add_default_columns(const struct plan *plan, struct key_list *list) {
  const enum default_key wanted = plan->needs.keys.default_key;
  struct key key = {.last_field = wanted == DEFAULT_KEY_RECORD ? KEY_TO_END : 0, .flags = plan->spec->global_flags};
  key_bind(&key, true);
  /* The key of a record's content is all the order that it needs, unless flags or the locale ask for more. Each column
   * then has a key of its own, since it may be in another place on the right. So does each that has a notation. */
  const bool keys_each = plan_compares_content(plan) ? key.flags || plan->locale.collation
                                                     : wanted == DEFAULT_KEY_RECORD && key_can_fail(&key);
  for (; keys_each && key.first_field < plan->models[LEFT].header.width; key.first_field++)
    key_list_add(list, (struct key){.first_field = key.first_field, .last_field = key.first_field, .flags = key.flags});
  if (wanted != DEFAULT_KEY_NONE && !plan_compares_content(plan)) key_list_add(list, key);
}

static void find_aggregated_column(const struct plan *plan, struct inputs *inputs, struct aggregate *aggregate) {
  const struct columns *const columns = &plan->models[LEFT].columns;
  find_aggregated_range(plan, inputs, aggregate);
  const size_t field = aggregate->key.first_field;
  if (columns->count > 0 && field != NO_FIELD && field >= columns->count)
    report_failure("--agg names field %zu, but the columns are %s", field + 1, columns_describe(columns));
}

/* ---- Paths ---- */

/* Returns the field of the path, and drops the flags if they are part of its name. */
static size_t find_path(struct inputs *inputs, enum side side, struct span name, struct span whole, unsigned *flags) {
  struct path_choice choice = path_lookup(inputs, side, name, whole, false);
  const size_t field = field_paths_add(inputs->models[side].paths, buffer_span(&choice.path));
  if (choice.is_whole) *flags = 0;
  buffer_release(&choice.path);
  return field;
}

static void add_path(const struct plan *plan, struct inputs *inputs, enum side side, struct key key, unsigned inherited,
                     struct key_list *list) {
  const struct record_format *const format = plan_dialect(plan, side)->format;
  if (!key.name.bytes)
    report_failure("the key '%s' is a position, but keys of %s are paths (give %s)", key.label, format->name,
                   format->option);
  key.first_field = key.last_field = find_path(inputs, side, key.name, key_whole_name(&key), &key.flags);
  key_require_flags(key.flags);
  key.name = (struct span){0};
  key.flags = cell_flags(plan, &key, inherited);
  key_list_add(list, key);
}

/* Field 0 is the whole value. */
static void add_default_path(const struct plan *plan, struct key_list *list) {
  const char *const format = plan_dialect(plan, LEFT)->format->name;
  const unsigned flags = plan->spec->global_flags;
  if (plan_compares_content(plan)) {
    if (flags) report_failure("whole values of %s have no order that flags could change (give -k)", format);
  } else if (plan->needs.keys.default_key == DEFAULT_KEY_FIRST_FIELD) {
    report_failure("a join of %s needs a key, as in -k id", format);
  } else if (plan->needs.keys.default_key == DEFAULT_KEY_RECORD) {
    key_list_add(list, (struct key){.flags = flags});
  }
}

static void find_aggregated_path(const struct plan *plan, struct inputs *inputs, struct aggregate *aggregate) {
  (void)plan;
  struct key *const key = &aggregate->key;
  if (!aggregate->spelling.bytes) return;
  key->first_field =
      find_path(inputs, LEFT, aggregate->spelling, key->name.bytes ? key->name : aggregate->spelling, &key->flags);
  aggregate->name = (struct span){0};
}

static bool has_path(struct inputs *inputs, enum side side, struct key key) {
  struct path_choice choice = path_lookup(inputs, side, key.name, key_whole_name(&key), true);
  buffer_release(&choice.path);
  return choice.is_found;
}

/* That the right side has another format is reported later. */
static struct key path_on_the_right(const struct plan *plan, struct key key) {
  if (plan->models[RIGHT].paths)
    key.first_field = key.last_field =
        field_paths_add(plan->models[RIGHT].paths, columns_name(model_columns(&plan->models[LEFT]), key.first_field));
  return key;
}

const struct field_rules *field_rules_of(const struct plan *plan, enum side side) {
  static const struct field_rules rules[] = {
      [FIELDS_ARE_RANGES] = {add_range, add_default_range, find_aggregated_range, has_key_column, column_on_the_right},
      [FIELDS_ARE_COLUMNS] = {add_columns, add_default_columns, find_aggregated_column, has_key_column,
                              column_on_the_right},
      [FIELDS_ARE_PATHS] = {add_path, add_default_path, find_aggregated_path, has_path, path_on_the_right}};
  return &rules[plan_dialect(plan, side)->format->field_kind];
}
