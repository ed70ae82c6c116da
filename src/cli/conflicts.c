#include "cli/conflicts.h"

#include "base/report.h"
#include "cli/key_syntax.h"
#include "io/part_name.h"
#include "key/spec/key_spelling.h"
#include "op/operator.h"

/* Each option is named, or NULL if it is not given. */
static void refuse(const char *a, const char *b, const char *reason) {
  if (a && b) report_failure("%s and %s conflict: %s", a, b, reason);
}

static const char *given(bool is_given, const char *name) { return is_given ? name : NULL; }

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
  if (spec->diffs && spec->input_count != 2)
    report_failure("--diff needs two inputs, OLD and NEW, and has %zu", spec->input_count);
  if ((spec->join || spec->diffs) && strcmp(spec->inputs[0], "-") == 0 && strcmp(spec->inputs[1], "-") == 0)
    report_failure("only one side of %s can be standard input", spec->join ? "a join" : "--diff");
  if (spec->part.count > 0 && spec->mode != MODE_MERGE) report_failure("--part needs -m, and sorted files to merge");
  for (size_t i = 0; i < spec->aggregation.count && !format_has_paths(spec->dialect.format); i++) {
    const struct aggregate *const aggregate = &spec->aggregation.aggregates[i];
    if (aggregate->spelling.bytes && !aggregate->name.bytes && aggregate_field(aggregate) == NO_FIELD)
      report_failure("--agg counts fields from 1, so '%s:0' is none", report_excerpt(aggregate->label).text);
  }
  const int separator = spec->dialect.separator;
  if (spec->dialect.format->detects_dialect &&
      ((separator && (separator == spec->dialect.quoting.quote || separator == spec->dialect.quoting.escape)) ||
       separator == '\n' || separator == '\r' || separator == spec->dialect.terminator))
    report_failure("a quote, an escape or a line end cannot be the separator of CSV");
}

/* The options that rules name. Each is NULL if it is not given. */
struct given {
  const char *check, *output, *stored, *debug, *limit, *footer, *rejects, *presorted, *slice, *part;
  const char *count, *agg, *filter, *unique, *set, *join, *diff, *per_group, *all_repeated;
  const char *fields, *having, *order_by, *input_order, *shuffle, *split_by, *split_size, *record_lines, *record_start;
};

#define FIRST_OF(...) first_of((const char *const[]){__VA_ARGS__}, COUNT_OF(((const char *const[]){__VA_ARGS__})))

static const char *first_of(const char *const *options, size_t count) {
  for (size_t i = 0; i < count; i++)
    if (options[i]) return options[i];
  return NULL;
}

static struct given list_given(const struct job_spec *spec) {
  return (struct given){.check = given(job_spec_check(spec), spec->mode == MODE_CHECK ? "-c" : "-C"),
                        .output = given(spec->output != NULL, "-o"),
                        .stored = given(job_spec_stores(spec), "a sorted file as output"),
                        .debug = given(spec->debug, "--debug"),
                        .limit = given(spec->limit != NO_LIMIT, "--limit"),
                        .footer = given(spec->footer_records > 0, "--footer"),
                        .rejects = given(spec->rejects, "--rejects"),
                        .presorted = given(spec->presorted_keys > 0, "--presorted"),
                        .slice = given(spec->slice.count > 0, "--slice"),
                        .part = given(spec->part.count > 0, "--part"),
                        .count = given(spec->counts, "--count"),
                        .agg = given(spec->aggregation.count > 0, "--agg"),
                        .filter = given(spec->group_filter != GROUPS_ALL,
                                        spec->group_filter == GROUPS_REPEATED ? "--repeated" : "--singletons"),
                        .unique = given(spec->unique, "-u"),
                        .set = given(spec->set != SET_NONE, "--set"),
                        .join = given(spec->join != JOIN_NONE, "--join"),
                        .diff = given(spec->diffs, "--diff"),
                        .per_group = given(spec->per_group > 0, "--per-group"),
                        .all_repeated = given(spec->all_repeated, "--all-repeated"),
                        .fields = given(spec->fields.count > 0, "--fields"),
                        .having = given(spec->having.count > 0, "--having"),
                        .order_by = given(spec->order_keys.count > 0, "--order-by"),
                        .input_order = given(spec->input_order, "--input-order"),
                        .shuffle = given(spec->shuffles, "--shuffle"),
                        .split_by = given(spec->split_keys > 0, "--split-by"),
                        .split_size = given(spec->split_size > 0, "--split-size"),
                        .record_lines = given(spec->line_grouping.lines > 0, "--record-lines"),
                        .record_start = given(spec->line_grouping.start, "--record-start")};
}

static void refuse_formats(const struct job_spec *spec, const struct given *has) {
  const char *const paths = given(format_has_paths(spec->dialect.format), spec->dialect.format->option);
  const char *const groups_lines = FIRST_OF(has->record_lines, has->record_start);
  refuse(paths,
         FIRST_OF(given(spec->dialect.separator != SEPARATOR_BLANKS, "-t"), given(spec->header_rows > 0, "--header")),
         "each record names its own fields");
  refuse(paths, given(spec->decimal_mark == ',', "--decimal-mark=,"), "its numbers have a point");
  refuse(has->record_lines, has->record_start, "each says where records start (give one of them)");
  refuse(groups_lines, FIRST_OF(spec->dialect.format->option, given(spec->dialect.terminator == '\0', "-z")),
         "each says where records end (give one of them)");
}

static void refuse_outputs(const struct job_spec *spec, const struct given *has) {
  const char *const rewrites = FIRST_OF(has->count, has->fields, has->agg, has->join, has->diff);
  const char *const compression = given(spec->compression.format, "--compress-output");
  refuse(has->check,
         FIRST_OF(has->output, has->stored, has->debug, rewrites, has->filter, has->per_group, has->all_repeated,
                  has->set, has->input_order, has->limit, has->order_by, has->having, has->shuffle, has->split_by,
                  has->split_size),
         "a check writes no records");
  refuse(has->check, FIRST_OF(has->presorted, has->slice, has->part), "a check is of one whole input, on all its keys");
  refuse(FIRST_OF(has->rejects, compression), has->check, "a check writes no records");
  refuse(has->rejects, has->part, "parts overlap in what they read (set the records aside when slicing)");
  refuse(has->debug, FIRST_OF(has->output, has->stored), "annotations are for reading, not for keeping");
  refuse(compression, has->stored, "that is compressed already");
  refuse(has->debug, rewrites, "keys can be shown only in records as they came");
  refuse(has->footer, FIRST_OF(has->stored, has->slice, has->part, has->split_by, has->split_size),
         "a footer has no place in sorted files or slices, or in parts (take it off with head -n -1)");
  refuse(has->stored, operator_needs(spec).is_deferred ? NULL : rewrites,
         "its records would not be those that the keys describe (write text)");
  refuse(FIRST_OF(has->order_by, has->input_order, has->shuffle), has->stored,
         "the records would not be in order of the keys (write text)");
}

static void refuse_operators(const struct job_spec *spec, const struct given *has) {
  const char *const picks = FIRST_OF(has->per_group, has->all_repeated);
  const char *const groups = FIRST_OF(has->count, has->agg, has->filter, has->unique);
  refuse(has->count, has->agg, "add count to the aggregates instead");
  refuse(has->unique, has->agg, "an aggregation writes each key once anyway, and takes in all its records");
  refuse(has->join, FIRST_OF(groups, picks, has->set, has->shuffle), "pipe the join into a second ovcsort");
  refuse(has->diff, FIRST_OF(groups, picks, has->set, has->shuffle, has->join),
         "pipe the differences into a second ovcsort");
  refuse(FIRST_OF(has->join, has->set), has->presorted, "for inputs that are in order of the keys, use -m");
  refuse(has->diff, FIRST_OF(has->presorted, has->part),
         "records are sorted by their whole contents in order to be compared");
  refuse(FIRST_OF(has->join, has->diff), has->slice, "a slice of one side would miss its partners in the other");
  refuse(has->slice, given(spec->mode == MODE_MERGE, "-m"), "a merge is divided with --part");
  refuse(has->part, has->presorted, "sorted files are in order of all their keys");
  refuse(has->per_group, has->all_repeated, "pipe the one into a second ovcsort with the other");
  refuse(picks, FIRST_OF(groups, has->set), "the one writes several records of a group, and the other one at most");
  refuse(has->set, FIRST_OF(has->count, has->agg, has->filter),
         "a set has each key once (pipe it into a second ovcsort)");
  refuse(has->set, has->slice, "a slice would not see which inputs have its keys");
  refuse(FIRST_OF(has->order_by, has->input_order, has->shuffle), FIRST_OF(has->slice, has->part),
         "the result of a share cannot be put in the order of the whole");
  require(has->input_order, groups || has->set, "-u, --count, --repeated, --singletons, --agg or --set");
  require(given(spec->group_keys > 0, "--group-keys"), has->per_group, "--per-group");
  require(FIRST_OF(given(spec->right_keys.count > 0, "--right-key"), given(spec->right_prefix, "--right-prefix"),
                   given(spec->empty_keys, "--empty-keys")),
          has->join, "--join");
}

static void refuse_shuffle(const struct job_spec *spec, const struct given *has) {
  const char *const seed = given(spec->has_seed, "--seed");
  require(seed, has->shuffle, "--shuffle (-R takes its order from --random-source)");
  refuse(has->shuffle, has->input_order, "each is an order of its own");
  if (!job_spec_has_key(spec))
    refuse(has->shuffle, FIRST_OF(has->per_group, has->all_repeated),
           "without a key, no records belong together (give -k)");
  else if (!has->order_by)
    refuse(has->shuffle, FIRST_OF(has->count, has->agg, has->filter, has->set),
           "each key is written once, so none tie (to shuffle the groups, give the key the flag R)");
}

static void refuse_split(const struct job_spec *spec, const struct given *has) {
  const char *const split = FIRST_OF(has->split_by, has->split_size);
  if (!split) return;
  refuse(has->split_by, has->split_size, "a part is named by its key or by its number (give one of them)");
  refuse(has->split_by, FIRST_OF(has->order_by, has->input_order),
         "the records of a key would not be together (add keys with -k)");
  refuse(split, FIRST_OF(has->slice, has->part), "the shares would overwrite each other's files");
  const char *const placeholder = spec->output ? strstr(spec->output, PART_PLACEHOLDER) : NULL;
  require(split, placeholder && !strstr(placeholder + 1, PART_PLACEHOLDER),
          "-o with one {} for the name of each part, as in -o 'dir/{}.txt'");
  require(split, part_name_room(spec->output) > 0, "a shorter file name around the {} of -o");
}

void conflicts_refuse(const struct job_spec *spec) {
  const struct given options = list_given(spec);
  refuse_keys(spec);
  refuse_formats(spec, &options);
  refuse_outputs(spec, &options);
  refuse_operators(spec, &options);
  refuse_shuffle(spec, &options);
  refuse_split(spec, &options);
  refuse_operands(spec);
}
