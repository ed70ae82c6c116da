#include "cli/conflicts.h"

#include "base/report.h"
#include "cli/key_syntax.h"
#include "key/spec/key_spelling.h"
#include "op/operator.h"

/* Each option is named, or NULL if it is not given. */
static void refuse(const char *a, const char *b, const char *reason) {
  if (a && b) report_failure("%s and %s conflict: %s", a, b, reason);
}

static const char *given(bool is_given, const char *name) { return is_given ? name : NULL; }
static const char *either(const char *a, const char *b) { return a ? a : b; }

static void require(const char *option, bool is_met, const char *needed) {
  if (option && !is_met) report_failure("%s needs %s", option, needed);
}

/* What looks like the flags of a key with a name may prove to be part of that name, and is checked once it is bound. */
static void refuse_flags(const struct key *key, unsigned global_flags) {
  if (!key->name.bytes || !key->flags) key_require_flags(key_flags_with(key, global_flags));
}

static void require_columns(const char *option, const struct key *key) {
  refuse_flags(key, 0);
  if (key->skipped > 0 || key->taken > 0 || key->last_field < key->first_field)
    report_failure("%s takes whole columns, and '%s' is none", option, key->label);
}

static void refuse_keys(const struct job_spec *spec) {
  if (spec->keys.count == 0) key_require_flags(spec->global_flags);
  for (size_t i = 0; i < spec->keys.count; i++) refuse_flags(&spec->keys.keys[i], spec->global_flags);
  for (size_t i = 0; i < spec->right_keys.count; i++) refuse_flags(&spec->right_keys.keys[i], 0);
  for (size_t i = 0; i < spec->where.count; i++) refuse_flags(&spec->where.items[i].key, 0);
  for (size_t i = 0; i < spec->order_keys.count; i++) require_columns("--order-by", &spec->order_keys.keys[i]);
  for (size_t i = 0; i < spec->having.count; i++) require_columns("--having", &spec->having.items[i].key);
}

static void refuse_operands(const struct job_spec *spec) {
  if (job_spec_check(spec) && spec->input_count > 1)
    report_failure("'%s' is one operand too many: a check takes one file", spec->inputs[1]);
  if (spec->set && spec->input_count < 2) report_failure("--set needs two inputs or more");
  size_t standard_inputs = 0;
  for (size_t i = 0; spec->set && i < spec->input_count; i++) standard_inputs += strcmp(spec->inputs[i], "-") == 0;
  if (standard_inputs > 1) report_failure("only one input of --set can be standard input");
  if (spec->join && spec->input_count != 2)
    report_failure("--join needs two inputs, LEFT and RIGHT, and has %zu", spec->input_count);
  if (spec->join && strcmp(spec->inputs[0], "-") == 0 && strcmp(spec->inputs[1], "-") == 0)
    report_failure("only one side of a join can be standard input");
  if (spec->part.count > 0 && spec->mode != MODE_MERGE) report_failure("--part needs -m, and sorted files to merge");
  for (size_t i = 0; i < spec->aggregation.count && !spec->dialect.format->has_paths; i++) {
    const struct aggregate *const aggregate = &spec->aggregation.aggregates[i];
    if (aggregate->spelling.bytes && !aggregate->name.bytes && aggregate_field(aggregate) == NO_FIELD)
      report_failure("--agg counts fields from 1, so '%s:0' is none", report_excerpt(aggregate->label).text);
  }
  const int separator = spec->dialect.separator;
  if (spec->dialect.format->has_cells &&
      ((separator && (separator == spec->dialect.quoting.quote || separator == spec->dialect.quoting.escape)) ||
       separator == '\n' || separator == '\r' || separator == spec->dialect.terminator))
    report_failure("a quote, an escape or a line end cannot be the separator of CSV");
}

void conflicts_refuse(const struct job_spec *spec) {
  const char *const check = given(job_spec_check(spec), spec->mode == MODE_CHECK ? "-c" : "-C");
  const char *const output = given(spec->output != NULL, "-o");
  const char *const stored = given(spec->output_format != OUTPUT_TEXT, "a sorted file as output");
  const char *const count = given(spec->counts, "--count");
  const char *const agg = given(spec->aggregation.count > 0, "--agg");
  const char *const filter =
      given(spec->group_filter != GROUPS_ALL, spec->group_filter == GROUPS_REPEATED ? "--repeated" : "--singletons");
  const char *const join = given(spec->join != JOIN_NONE, "--join");
  const char *const presorted = given(spec->presorted_keys > 0, "--presorted");
  const char *const slice = given(spec->slice.count > 0, "--slice");
  const char *const part = given(spec->part.count > 0, "--part");
  const char *const debug = given(spec->debug, "--debug");
  const char *const fields = given(spec->fields.count > 0, "--fields");
  const char *const having = given(spec->having.count > 0, "--having");
  const char *const rewrites = either(either(count, fields), either(agg, join));
  const char *const unique = given(spec->unique, "-u");
  const char *const set = given(spec->set != SET_NONE, "--set");
  const char *const per_group = given(spec->per_group > 0, "--per-group");
  const char *const all_repeated = given(spec->all_repeated, "--all-repeated");
  const char *const order_by = given(spec->order_keys.count > 0, "--order-by");
  const char *const input_order = given(spec->input_order, "--input-order");
  const char *const picks = either(per_group, all_repeated);
  const char *const groups = either(either(count, agg), either(filter, unique));
  const char *const selects =
      either(either(filter, either(picks, set)), either(input_order, given(spec->limit != NO_LIMIT, "--limit")));

  const char *const paths = given(spec->dialect.format->has_paths, spec->dialect.format->option);
  refuse_keys(spec);
  refuse(paths,
         either(given(spec->dialect.separator != SEPARATOR_BLANKS, "-t"), given(spec->header_rows > 0, "--header")),
         "each record names its own fields");
  refuse(paths, given(spec->decimal_mark == ',', "--decimal-mark=,"), "its numbers have a point");
  refuse(check, either(either(output, stored), either(debug, either(rewrites, selects))), "a check writes no records");
  refuse(check, either(order_by, having), "a check writes no records");
  refuse(check, either(presorted, either(slice, part)), "a check is of one whole input, on all its keys");
  refuse(given(spec->rejects, "--rejects"), check, "a check writes no records");
  refuse(given(spec->rejects, "--rejects"), part,
         "parts overlap in what they read (set the records aside when slicing)");
  refuse(debug, either(output, stored), "annotations are for reading, not for keeping");
  refuse(given(spec->compression.format, "--compress-output"), stored, "that is compressed already");
  refuse(given(spec->compression.format, "--compress-output"), check, "a check writes no records");
  refuse(debug, rewrites, "keys can be shown only in records as they came");
  refuse(count, agg, "add count to the aggregates instead");
  refuse(unique, agg, "an aggregation writes each key once anyway, and takes in all its records");
  refuse(join, either(groups, either(picks, set)), "pipe the join into a second ovcsort");
  refuse(join, presorted, "for inputs that are in order of the keys, use -m");
  refuse(join, slice, "a slice of one side would miss its partners in the other");
  refuse(slice, given(spec->mode == MODE_MERGE, "-m"), "a merge is divided with --part");
  refuse(given(spec->footer_records > 0, "--footer"), either(stored, either(slice, part)),
         "a footer has no place in sorted files or slices (take it off with head -n -1)");
  refuse(part, presorted, "sorted files are in order of all their keys");
  refuse(stored, operator_needs(spec).is_deferred ? NULL : rewrites,
         "its records would not be those that the keys describe (write text)");
  refuse(per_group, all_repeated, "pipe the one into a second ovcsort with the other");
  refuse(picks, either(groups, set), "the one writes several records of a group, and the other one at most");
  refuse(set, either(either(count, agg), filter), "a set has each key once (pipe it into a second ovcsort)");
  refuse(set, presorted, "for inputs that are in order of the keys, use -m");
  refuse(set, slice, "a slice would not see which inputs have its keys");
  refuse(either(order_by, input_order), either(slice, part),
         "the result of a share cannot be put in the order of the whole");
  refuse(either(order_by, input_order), stored, "the records would not be in order of the keys (write text)");
  require(input_order, groups || set, "-u, --count, --repeated, --singletons, --agg or --set");
  require(given(spec->group_keys > 0, "--group-keys"), per_group, "--per-group");
  require(given(spec->right_keys.count > 0, "--right-key"), join, "--join");
  require(given(spec->right_prefix, "--right-prefix"), join, "--join");
  require(given(spec->empty_keys, "--empty-keys"), join, "--join");
  refuse_operands(spec);
}
