#include "plan/planner.h"

#include "base/checksum.h"
#include "base/report.h"
#include "key/collation/collation_rank.h"
#include "key/random_key.h"
#include "key/sort_key.h"
#include "key/spec/salt.h"
#include "plan/bind.h"
#include "plan/bind_results.h"
#include "plan/early_fields.h"
#include "plan/infer_formats.h"
#include "plan/likely_mistakes.h"
#include "plan/order_match.h"
#include "plan/plan_compression.h"

#include <stdlib.h>

/* Whether rows need sequence numbers and bodies, even where their keys and their lines would say all. */
static bool needs_full_rows(const struct plan *plan) {
  return plan->merges || plan->spec->input_order || plan->needs.rows.per_group > 0 || plan->needs.rows.input_bits > 0 ||
         plan->needs.rows.last_key != LAST_KEY_NONE;
}

static bool has_suffix_key(const struct ordering *ordering) {
  const struct key *const key = ordering->keys;
  return ordering->key_count == 1 && ordering_key_is_plain(ordering, 0) && key->flags == 0 && key->skipped == 0 &&
         key->last_field == KEY_TO_END && key->taken == 0;
}

static enum row_layout choose_layout(const struct plan *plan) {
  const struct ordering *const ordering = &plan->orderings[LEFT];
  if (ordering_collates(ordering)) return LAYOUT_COMPARED;
  if (!ordering->compares_lines || needs_full_rows(plan)) return LAYOUT_SEQUENCED;
  if (ordering->reverses_lines) return LAYOUT_KEYS_REVERSED;
  if (has_suffix_key(ordering)) return LAYOUT_SUFFIX_KEY;
  return ordering->key_count > 0 ? LAYOUT_KEYS_LINE : LAYOUT_LINE;
}

/* How many of the ordering's keys the first that were given are. One -k for a range of columns has become several. */
static size_t count_given_keys(const struct plan *plan, const char *option, size_t wanted) {
  const struct ordering *const ordering = &plan->orderings[LEFT];
  size_t count = 0;
  for (size_t given = 0; given < wanted; given++) {
    if (count == ordering->key_count)
      report_failure("%s=%zu counts more keys than the %zu that -k gives", option, wanted, given);
    const char *const label = ordering->keys[count++].label;
    while (plan->spec->keys.count > 0 && count < ordering->key_count && ordering->keys[count].label == label) count++;
  }
  return count;
}

static bool has_default_key(const struct plan *plan) {
  const struct ordering *const ordering = &plan->orderings[LEFT];
  return plan->spec->keys.count == 0 &&
         (ordering->key_count == 0 || ordering->keys[ordering->key_count - 1].last_field == KEY_TO_END);
}

/* A part's name has no blanks before it, so they must not set keys apart either. */
static void bind_split_keys(struct plan *plan) {
  if (plan->spec->split_keys == 0) return;
  if (has_default_key(plan) || (plan_compares_content(plan) && plan->spec->keys.count == 0))
    report_failure("--split-by needs a key to name the parts by (give -k)");
  plan->split_keys = count_given_keys(plan, "--split-by", plan->spec->split_keys);
  for (enum side side = LEFT; side < plan->side_count; side++)
    for (size_t i = 0; i < plan->split_keys && plan_dialect(plan, side)->separator == SEPARATOR_BLANKS; i++)
      plan->orderings[side].keys[i].flags |= KEY_BLANKS;
}

/* How many of the ordering's keys a wide group is. */
static size_t count_group_keys(const struct plan *plan) {
  const struct job_spec *const spec = plan->spec;
  const size_t all = plan->orderings[LEFT].key_count;
  const size_t wanted = size_max(spec->group_keys, 1);
  if (plan->needs.rows.marks_keys || (has_default_key(plan) && wanted == 1)) return all > 0 ? all : WHOLE_ORDER;
  const size_t count = count_given_keys(plan, "--group-keys", wanted);
  if (spec->presorted_keys > count)
    report_failure("--presorted=%zu would part the groups of --per-group (count no more keys than they have)",
                   spec->presorted_keys);
  return count;
}

static uint64_t choose_seed(const struct job_spec *spec) {
  if (spec->has_seed) return random_key_mix(spec->seed + 1);
  const struct key_salt salt = key_salt_read(spec->random_source);
  return checksum_of((struct span){salt.bytes, sizeof salt.bytes}, 0);
}

static struct row_format make_row_format(const struct plan *plan) {
  const struct ordering *const ordering = &plan->orderings[LEFT];
  const struct row_needs *const needs = &plan->needs.rows;
  const enum row_layout layout = choose_layout(plan);
  const bool has_parts = plan->aggregation.part_count > 0;
  const bool line_is_key = ordering->compares_lines && needs_full_rows(plan);
  const bool has_wide_groups = needs->per_group > 0 || needs->marks_keys;
  /* In byte order, the line as a key tells all that its content would. */
  const bool line_is_content = line_is_key && layout == LAYOUT_SEQUENCED;
  return (struct row_format){.layout = layout,
                             .terminator = plan_dialect(plan, LEFT)->terminator,
                             .line_is_tie = layout == LAYOUT_COMPARED && ordering->compares_lines && !line_is_key,
                             .line_is_key = line_is_key,
                             .omits_record = line_is_key && layout == LAYOUT_SEQUENCED && ordering->key_count == 0 &&
                                             !ordering->reverses_lines,
                             .reverses_line = ordering->reverses_lines,
                             .has_tag = plan->merges || plan->side_count > 1,
                             .has_parts = has_parts,
                             .has_mark = has_parts || has_wide_groups,
                             .last_key = line_is_content ? LAST_KEY_NONE : needs->last_key,
                             .seed = plan->spec->shuffles ? choose_seed(plan->spec) : 0,
                             .group_keys = has_wide_groups ? count_group_keys(plan) : WHOLE_ORDER,
                             .long_limit = LONG_TEXT_NO_LIMIT,
                             .input_bits = needs->input_bits,
                             .aggregation = plan->aggregation.count > 0 ? &plan->aggregation : NULL};
}

static struct row_order make_row_order(const struct plan *plan) {
  const struct row_needs *const needs = &plan->needs.rows;
  const struct row_format *const rows = &plan->rows;
  /* The rows of a merge are left apart, since some may be out of order. */
  const bool combines = needs->one_per_group && !plan->merges && !(needs->counts_inputs && row_tallies_inputs(rows));
  const bool reads_on = plan->merges && plan->spec->rejects;
  const bool drops_rows = needs->each_written && !rows->has_parts && !job_spec_reorders(plan->spec) && !reads_on &&
                          plan->results.having.count == 0;
  return (struct row_order){
      .kind = row_layout_kind(rows->layout),
      .combines_groups = combines,
      .ignores_copies = needs->one_per_group,
      .keeps_groups = needs->whole_groups || (needs->one_per_group && !combines) || rows->has_mark,
      .has_wide_groups = rows->has_mark,
      .limit = drops_rows ? job_spec_row_limit(plan->spec) : 0,
      .group_limit = needs->per_group,
      .compare_payloads = ties_compare,
      .combine_payloads = combines && (rows->aggregation || rows->input_bits > 0) ? row_combine_bodies : NULL,
      .context = rows};
}

static void read_locale(struct plan *plan) {
  if (plan_has_key_with(plan, KEY_FILTERS, TRAIT_MONTHS)) key_locale_read_characters(&plan->locale);
  if (plan_has_key_with(plan, 0, TRAIT_MONTHS)) key_locale_read_months(&plan->locale);
}

/* Even with -m, the values of an aggregate and the later keys of presorted inputs may have yet to be put in order. And
 * the rows of a merge have no group mark, no last key and no place in the input. */
static bool can_merge(const struct plan *plan, const struct inputs *inputs) {
  return plan->spec->presorted_keys == 0 && plan->needs.rows.last_key == LAST_KEY_NONE &&
         order_match_allows_merge(plan, inputs) && !order_match_has_outdated(inputs) &&
         plan->aggregation.part_count == 0 && plan->needs.rows.per_group == 0 && !plan->spec->input_order;
}

/* If the first stage's order is not seen, it only has to bring equal keys together, and bytes do that sooner. */
static void drop_needless_collation(struct plan *plan) {
  const struct job_spec *const spec = plan->spec;
  if (!spec->input_order || spec->order_keys.count > 0 || spec->presorted_keys > 0 || plan_further_key(plan, 0, NULL))
    return;
  key_locale_release(&plan->locale);
  plan->locale.collation = NULL;
}

void planner_plan(struct plan *plan, struct inputs *inputs, struct operator_needs needs) {
  const struct job_spec *const spec = inputs->spec;
  *plan = (struct plan){.spec = spec, .needs = needs, .side_count = inputs->side_count, .models = inputs->models};
  key_locale_init(&plan->locale);
  inputs_survey(inputs);
  bind_keys(plan, inputs);
  bind_split_keys(plan);
  infer_formats(plan, inputs);
  read_locale(plan);
  /* The aggregates of a deferred operator are bound all the same, so that their notations are stored. */
  if (!needs.rows.aggregates) plan->aggregation.count = plan->aggregation.part_count = 0;
  plan->can_fail = plan_dialect(plan, LEFT)->format->can_fail || ordering_can_fail(&plan->orderings[LEFT]) ||
                   plan->aggregation.count > 0 || spec->line_grouping.lines > 1;
  for (size_t i = 0; i < plan->where[LEFT].count; i++) plan->can_fail |= key_can_fail(&plan->where[LEFT].items[i].key);
  for (size_t i = 0; i < plan->where[RIGHT].count; i++)
    plan->can_fail |= key_can_fail(&plan->where[RIGHT].items[i].key);
  plan->merges = can_merge(plan, inputs);
  drop_needless_collation(plan);
  plan->expected_bytes = plan_text_size(inputs) / size_max(spec->slice.count, 1);
  plan->compression = plan_output_compression(inputs);
  const bool stores_early = job_spec_stores(spec) && (plan->merges || spec->presorted_keys > 0);
  if (stores_early || spec->slice.count > 0 || (plan->merges && needs.rows.cuts_records))
    inputs_resolve_quoting(inputs);
  bind_results_finish(plan);
  bind_check_values(plan);
  early_fields_plan(plan);
  likely_mistakes_warn(plan, inputs);
  inputs->is_surveyed = true;
  plan->rows = make_row_format(plan);
  plan->row_order = make_row_order(plan);
}

void planner_release(struct plan *plan) {
  if (plan->orderings[LEFT].ranks) collation_ranks_destroy(plan->orderings[LEFT].ranks);
  for (size_t side = 0; side < SIDES; side++) {
    free(plan->orderings[side].keys);
    free(plan->where[side].items);
    free(plan->projections[side].ranges);
  }
  key_locale_release(&plan->locale);
  free(plan->aggregation.aggregates);
  bind_results_release(plan);
  free(plan->right_columns.places);
  free(plan->notations);
  for (size_t i = 0; i < plan->spec->level_files.count; i++) levels_release(&plan->levels[i]);
  free(plan->levels);
}
