#include "plan/bind.h"

#include "base/report.h"
#include "format/sample.h"
#include "format/scanner.h"
#include "plan/infer_formats.h"

/* Without a header, a range of CSV columns ends here at the latest. */
enum { MOST_COLUMNS_IN_RANGE = 16384 };

bool key_plan_is_given(const struct job_spec *spec, enum side side) {
  return spec->keys.count > 0 || spec->global_flags != 0 || (side == RIGHT && spec->right_keys.count > 0);
}

static size_t find_column(const struct task *task, enum side side, struct span name) {
  const struct model *const model = &task->inputs.models[side];
  const char *const file = task->inputs.files[model->file].name;
  if (!model->header.has_names && model->request.sniffing.header_rows > 0)
    return 0; /* Then it has no records either. */
  if (!model->header.has_names)
    report_failure("'%s' is no field number, and columns have names only with a header (see --header and --csv)",
                   report_excerpt(name).text);
  const size_t column = columns_find(&model->columns, name);
  if (column < model->columns.count) return column;
  report_failure("%s: %s column is named '%s'; the columns are %s%s", file,
                 column == COLUMN_AMBIGUOUS ? "more than one" : "no", report_excerpt(name).text,
                 columns_describe(&model->columns),
                 column == COLUMN_AMBIGUOUS ? " (the name is ambiguous: give a number)" : "");
}

/* A header may itself end in what looks like flags, as "ratio:n" does. */
static void look_up_key(const struct task *task, enum side side, struct key *key) {
  const struct columns *const columns = &task->inputs.models[side].columns;
  const struct span whole = span_between(key->name.bytes, span_end(span_of_string(key->label)));
  for (size_t column = 0; whole.size > key->name.size && column < columns->count; column++) {
    if (!span_equal(columns_name(columns, column), whole) || columns_find(columns, key->name) != COLUMN_UNKNOWN)
      continue;
    key->name = whole;
    key->flags = 0;
  }
  key->first_field = key->last_field = find_column(task, side, key->name);
  key->name = (struct span){0};
}

/* In CSV a key is one cell, so a range of columns is a key for each. */
static void add_csv_keys(struct key_list *list, struct key key, size_t width) {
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

static void add_given_key(const struct task *task, enum side side, struct key key, unsigned inherited,
                          struct key_list *list) {
  const struct model *const model = &task->inputs.models[side];
  if (key.name.bytes) look_up_key(task, side, &key);
  key.flags = key_plan_flags(&key, inherited);
  if (!model->header.dialect.csv) {
    key_list_add(list, key);
    return;
  }
  key.flags |= task->spec->global_flags & KEY_REVERSE; /* With no last resort, -r could have no other meaning. */
  if (model->header.has_names && key.first_field >= model->columns.count)
    report_failure(
        "%s: the key '%s' is past the last column; the columns are %s (for a name made of digits, write =%s)",
        task->inputs.files[model->file].name, key.label, columns_describe(&model->columns), key.label);
  add_csv_keys(list, key, model->header.has_names ? model->columns.count : MOST_COLUMNS_IN_RANGE);
}

/* Without -k: the first field in a join, nothing in an aggregation, and else the whole record. */
static void add_default_keys(const struct task *task, struct key_list *list) {
  const struct job_spec *const spec = task->spec;
  const struct header *const header = &task->inputs.models[LEFT].header;
  struct key key = {.last_field = spec->join ? 0 : KEY_TO_END, .flags = spec->global_flags};
  if (spec->aggregate_count > 0 ||
      (!spec->join && !header->dialect.csv && !(key.flags & ~(unsigned)KEY_REVERSE)))
    return;
  /* Each column has a notation of its own. */
  for (; header->dialect.csv && !spec->join && key.flags & KEY_NUMBER && key.first_field < header->width;
       key.first_field++)
    key_list_add(list, (struct key){.first_field = key.first_field, .last_field = key.first_field, .flags = key.flags});
  key_list_add(list, key);
}

/* The first sorted file on this side, unless the command line gives an order. */
static const struct metadata *order_to_adopt(const struct task *task, enum side side) {
  const struct metadata *found = NULL;
  for (size_t file = task->inputs.count; file-- > 0;)
    if (inputs_side(&task->inputs, file) == side && task->inputs.files[file].metadata)
      found = task->inputs.files[file].metadata;
  if (!found || key_plan_is_given(task->spec, side) || found->header.dialect.csv != task_format(task, side)->csv)
    return NULL;
  const struct ordering *const ordering = &found->ordering;
  const bool has_key_fields =
      ordering->key_count > 0 &&
      !(found->header.dialect.csv && ordering->keys[ordering->key_count - 1].last_field == KEY_TO_END);
  const bool is_one_group = ordering->key_count == 0 && !ordering->compares_lines; /* the slice of an aggregation */
  return (job_spec_compose(task->spec) ? has_key_fields : !is_one_group || task->spec->mode == MODE_MERGE)
             ? found
             : NULL;
}

static void add_right_keys(const struct task *task, struct key_list *list) {
  const struct job_spec *const spec = task->spec;
  const struct ordering *const left = &task->orderings[LEFT];
  const struct key_list *const given = spec->right_keys.count > 0 ? &spec->right_keys : &spec->keys;
  for (size_t i = 0; i < given->count; i++)
    add_given_key(task, RIGHT, given->keys[i], list->count < left->key_count ? left->keys[list->count].flags : 0, list);
  for (size_t i = 0; given->count == 0 && i < left->key_count; i++) key_list_add(list, left->keys[i]);
}

static void resolve_side(struct task *task, enum side side) {
  const struct job_spec *const spec = task->spec;
  struct ordering *const ordering = &task->orderings[side];
  const struct metadata *const adopted = order_to_adopt(task, side);
  const struct dialect *const dialect = task_format(task, side);
  const bool composes = job_spec_compose(spec);
  struct key_list list = {0};
  *ordering = (struct ordering){.compares_lines = !dialect->csv, .reverses_lines = spec->global_flags & KEY_REVERSE};
  if (adopted) {
    *ordering = adopted->ordering;
    for (size_t i = 0; i < ordering->key_count; i++) key_list_add(&list, ordering->keys[i]);
  } else if (side == RIGHT) {
    add_right_keys(task, &list);
  } else {
    for (size_t i = 0; i < spec->keys.count; i++)
      add_given_key(task, side, spec->keys.keys[i], spec->global_flags, &list);
    if (spec->keys.count == 0) add_default_keys(task, &list);
  }
  /* The blanks that set a field apart are not written out, and must not set keys apart either. */
  for (size_t i = 0; composes && dialect->separator == SEPARATOR_BLANKS && i < list.count; i++)
    list.keys[i].flags |= KEY_BLANKS;
  ordering->keys = list.keys;
  ordering->key_count = list.count;
  ordering->locale = &task->locale;
  if (composes || (list.count > 0 && (spec->stable || job_spec_group(spec)))) ordering->compares_lines = false;
  ordering->reverses_lines &= ordering->compares_lines;
  if (spec->date_format) ordering->date_format = spec->date_format;
}

/* Sorted files that were shuffled keep their order, unless the user asks for another. */
static struct random_salt choose_salt(const struct task *task) {
  const struct job_spec *const spec = task->spec;
  for (size_t file = 0; file < task->inputs.count && !spec->random_source; file++) {
    const struct metadata *const metadata = task->inputs.files[file].metadata;
    if (metadata && ordering_has_flag(&metadata->ordering, KEY_RANDOM) &&
        (spec->mode != MODE_SORT || !key_plan_is_given(spec, LEFT)))
      return metadata->ordering.salt;
  }
  if (spec->slice.count > 1 && spec->output_format != OUTPUT_TEXT && !spec->random_source)
    report_failure("slices can be merged only if they are shuffled alike (give --random-source)");
  return random_salt_read(spec->random_source);
}

static void check_sides_agree(const struct task *task) {
  const struct ordering *const left = &task->orderings[LEFT];
  const struct ordering *const right = &task->orderings[RIGHT];
  const struct dialect *const left_format = task_format(task, LEFT);
  const struct dialect *const right_format = task_format(task, RIGHT);
  if (left_format->csv != right_format->csv ||
      (!left_format->csv && left_format->terminator != right_format->terminator))
    report_failure("the two sides of the join have different kinds of records (give --csv or -z for both, or neither)");
  if (left->key_count != right->key_count)
    report_failure("the join has %zu keys on the left but %zu on the right", left->key_count, right->key_count);
  for (size_t i = 0; i < left->key_count; i++)
    if ((left->keys[i].flags ^ right->keys[i].flags) & ~(unsigned)KEY_BLANKS)
      report_failure("key %zu of the join has different flags on the left and on the right", i + 1);
}

static void resolve_aggregates(struct task *task) {
  const struct columns *const columns = &task->inputs.models[LEFT].columns;
  task->aggregate_count = task->spec->aggregate_count;
  task->aggregates = memory_allocate_zeroed(task->aggregate_count, sizeof *task->aggregates);
  for (size_t i = 0; i < task->aggregate_count; i++) {
    struct aggregate *const aggregate = &task->aggregates[i];
    *aggregate = task->spec->aggregates[i];
    if (aggregate->name.bytes) aggregate->field = find_column(task, LEFT, aggregate->name);
    if (task_format(task, LEFT)->csv && columns->count > 0 && aggregate->field != NO_FIELD &&
        aggregate->field >= columns->count)
      report_failure("--agg names field %zu, but the columns are %s", aggregate->field + 1, columns_describe(columns));
  }
}

/* Without a header, the first record says how many fields there are. */
static void measure_width(struct task *task, enum side side) {
  struct model *const model = &task->inputs.models[side];
  if (model->header.has_names || !(task->spec->join || model->header.dialect.csv)) return;
  struct source *const source = inputs_look_at_model(&task->inputs, side)->source;
  struct scanner scanner;
  struct span record;
  scanner_start(&scanner, &source->dialect, sample_records(source, &source->dialect, 1));
  if (scanner_next(&scanner, &record)) model->header.width = fields_count(&source->dialect, record);
}

void bind_keys(struct task *task) {
  resolve_aggregates(task);
  for (size_t side = 0; side < inputs_side_count(&task->inputs); side++) {
    measure_width(task, (enum side)side);
    resolve_side(task, (enum side)side);
  }
  if (task->spec->join) check_sides_agree(task);
  if (ordering_has_flag(&task->orderings[LEFT], KEY_RANDOM))
    task->orderings[LEFT].salt = task->orderings[RIGHT].salt = choose_salt(task);
  if (task->spec->presorted_keys > task->orderings[LEFT].key_count)
    report_failure("--presorted=%zu counts more keys than the %zu that -k gives", task->spec->presorted_keys,
                   task->orderings[LEFT].key_count);
  infer_formats(task);
}
