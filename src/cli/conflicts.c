#include "cli/conflicts.h"

#include "base/report.h"
#include "cli/key_syntax.h"
#include "plan/bind.h"
#include "plan/order_match.h"

/* Each option is named, or NULL if it is not given. */
static void refuse(const char *a, const char *b, const char *reason) {
  if (a && b) report_failure("%s and %s conflict: %s", a, b, reason);
}

static const char *given(bool is_given, const char *name) { return is_given ? name : NULL; }
static const char *either(const char *a, const char *b) { return a ? a : b; }

static void refuse_flags(unsigned flags) {
  if (!key_syntax_flags_conflict(flags)) return;
  struct buffer letters = {0};
  stored_order_describe_flags(&letters, flags & ~(unsigned)(KEY_REVERSE | KEY_FOLD));
  report_failure("the options '-%s' conflict: a key can be read in only one way", buffer_string(&letters));
}

static void refuse_keys(const struct settings *settings) {
  if (settings->keys.count == 0) refuse_flags(settings->global_flags);
  for (size_t i = 0; i < settings->keys.count; i++)
    refuse_flags(key_plan_flags(&settings->keys.keys[i], settings->global_flags));
  for (size_t i = 0; i < settings->right_keys.count; i++) refuse_flags(settings->right_keys.keys[i].flags);
}

static void refuse_operands(const struct settings *settings) {
  if (settings_check(settings) && settings->input_count > 1)
    report_failure("'%s' is one operand too many: a check takes one file", settings->inputs[1]);
  if (!settings->join && settings->right_keys.count > 0) report_failure("--right-key needs --join");
  if (settings->join && settings->input_count != 2)
    report_failure("--join needs two inputs, LEFT and RIGHT, and has %zu", settings->input_count);
  if (settings->join && strcmp(settings->inputs[0], "-") == 0 && strcmp(settings->inputs[1], "-") == 0)
    report_failure("only one side of a join can be standard input");
  if (settings->part.count > 0 && settings->mode != MODE_MERGE)
    report_failure("--part needs -m, and sorted files to merge");
  const int separator = settings->format.separator;
  if (settings->format.csv &&
      (separator == '"' || separator == '\n' || separator == '\r' || separator == settings->format.terminator))
    report_failure("a quote or a line end cannot be the separator of CSV");
}

void conflicts_refuse(const struct settings *settings) {
  const char *const check = given(settings_check(settings), settings->mode == MODE_CHECK ? "-c" : "-C");
  const char *const output = given(settings->output != NULL, "-o");
  const char *const stored = given(settings->output_format != OUTPUT_TEXT, "a sorted file as output");
  const char *const count = given(settings->counts, "--count");
  const char *const agg = given(settings->aggregate_count > 0, "--agg");
  const char *const filter = given(settings->group_filter != GROUPS_ALL,
                                   settings->group_filter == GROUPS_REPEATED ? "--repeated" : "--singletons");
  const char *const join = given(settings->join != JOIN_NONE, "--join");
  const char *const presorted = given(settings->presorted_keys > 0, "--presorted");
  const char *const slice = given(settings->slice.count > 0, "--slice");
  const char *const part = given(settings->part.count > 0, "--part");
  const char *const debug = given(settings->debug, "--debug");
  const char *const rewrites = either(count, either(agg, join));
  const char *const selects = either(filter, given(settings->limit != NO_LIMIT, "--limit"));

  refuse_keys(settings);
  refuse(check, either(either(output, stored), either(debug, either(rewrites, selects))), "a check writes no records");
  refuse(check, either(presorted, either(slice, part)), "a check is of one whole input, on all its keys");
  refuse(debug, either(output, stored), "annotations are for reading, not for keeping");
  refuse(debug, rewrites, "keys can be shown only in records as they came");
  refuse(count, agg, "add count to the aggregates instead");
  refuse(given(settings->unique, "-u"), agg,
         "an aggregation writes each key once anyway, and takes in all its records");
  refuse(join, either(either(count, agg), either(filter, given(settings->unique, "-u"))),
         "pipe the join into a second ovcsort");
  refuse(join, presorted, "for inputs that are in order of the keys, use -m");
  refuse(join, slice, "a slice of one side would miss its partners in the other");
  refuse(slice, given(settings->mode == MODE_MERGE, "-m"), "a merge is divided with --part");
  refuse(part, presorted, "sorted files are in order of all their keys");
  refuse(stored, settings_defer_groups(settings) ? NULL : rewrites,
         "its records would not be those that the keys describe (write text)");
  refuse_operands(settings);
}
