#include "plan/planner.h"

#include "key/collation_rank.h"
#include "plan/bind.h"
#include "plan/infer_formats.h"
#include "plan/likely_mistakes.h"
#include "plan/order_match.h"
#include "plan/plan_compression.h"
#include "plan/tie_rate.h"

#include <stdlib.h>

static enum row_layout choose_layout(const struct plan *plan) {
  const struct ordering *const ordering = &plan->orderings[LEFT];
  if (ordering_collates(ordering)) return LAYOUT_COMPARED;
  if (!ordering->compares_lines || plan->merges) return LAYOUT_SEQUENCED;
  if (ordering->reverses_lines) return LAYOUT_KEYS_REVERSED;
  return ordering->key_count > 0 ? LAYOUT_KEYS_LINE : LAYOUT_LINE;
}

static struct row_format make_row_format(const struct plan *plan) {
  const struct ordering *const ordering = &plan->orderings[LEFT];
  const enum row_layout layout = choose_layout(plan);
  return (struct row_format){.layout = layout,
                             .terminator = plan_dialect(plan, LEFT)->terminator,
                             .line_is_tie = layout == LAYOUT_COMPARED && ordering->compares_lines && !plan->merges,
                             .reverses_line = ordering->reverses_lines,
                             .has_tag = plan->merges || plan->side_count > 1,
                             .has_parts = aggregation_needs_ordered_values(&plan->aggregation),
                             .aggregation = plan->aggregation.count > 0 ? &plan->aggregation : NULL};
}

static struct row_order make_row_order(const struct plan *plan) {
  const struct row_needs *const needs = &plan->needs.rows;
  const bool has_parts = plan->rows.has_parts;
  /* The rows of a merge are left apart, since some may be out of order. */
  const bool combines = needs->one_per_group && !plan->merges;
  const uint64_t limit = needs->each_written && !has_parts ? plan->spec->limit : NO_LIMIT;
  return (struct row_order){.kind = row_layout_kind(plan->rows.layout),
                            .combines_groups = combines,
                            .ignores_copies = needs->one_per_group,
                            .keeps_groups = needs->whole_groups || (needs->one_per_group && !combines) || has_parts,
                            .limit = limit == NO_LIMIT ? 0 : limit + (limit == 0),
                            .compare_payloads = ties_compare,
                            .combine_payloads = combines && plan->rows.aggregation ? row_combine_states : NULL,
                            .lower_to_group_start = has_parts ? row_lower_to_group_start : NULL,
                            .context = &plan->rows};
}

static void read_locale(struct plan *plan) {
  const bool needs_months = ordering_has_trait(&plan->orderings[LEFT], TRAIT_MONTHS);
  if (needs_months || ordering_has_flag(&plan->orderings[LEFT], KEY_FILTERS)) key_locale_read_characters(&plan->locale);
  if (needs_months) key_locale_read_months(&plan->locale);
}

void planner_plan(struct plan *plan, struct inputs *inputs, struct operator_needs needs) {
  const struct job_spec *const spec = inputs->spec;
  *plan = (struct plan){.spec = spec, .needs = needs, .side_count = inputs->side_count, .models = inputs->models};
  key_locale_init(&plan->locale);
  inputs_survey(inputs);
  bind_keys(plan, inputs);
  infer_formats(plan, inputs);
  read_locale(plan);
  /* The aggregates of a deferred operator are bound all the same, so that their notations are stored. */
  if (!needs.rows.aggregates) plan->aggregation.count = 0;
  plan->can_fail = plan_dialect(plan, LEFT)->format->can_fail || ordering_can_fail(&plan->orderings[LEFT]) ||
                   plan->aggregation.count > 0;
  /* Even with -m, the values of an aggregate and the later keys of presorted inputs may have yet to be put in order. */
  plan->merges = spec->presorted_keys == 0 && order_match_allows_merge(plan, inputs) &&
                 !order_match_has_outdated(inputs) && !aggregation_needs_ordered_values(&plan->aggregation);
  plan->expected_bytes = plan_text_size(inputs) / size_max(spec->slice.count, 1);
  plan->compression = plan_output_compression(inputs);
  const bool stores_early = spec->output_format != OUTPUT_TEXT && (plan->merges || spec->presorted_keys > 0);
  if (stores_early || spec->slice.count > 0) inputs_resolve_quoting(inputs);
  likely_mistakes_warn(plan, inputs);
  inputs->is_surveyed = true;
  plan->rows = make_row_format(plan);
  plan->row_order = make_row_order(plan);
}

void planner_tune(struct plan *plan, struct inputs *inputs, const struct plan_tuning *tuning) {
  if (tuning->learns_weights) collation_learn(plan->locale.collation);
  if (tuning->rank_memory)
    plan->orderings[LEFT].ranks = plan->orderings[RIGHT].ranks = collation_ranks_create(tuning->rank_memory);
  plan->orderings[LEFT].ties_are_rare = tuning->samples_ties && tie_rate_is_low(plan, inputs);
}

void planner_release(struct plan *plan) {
  if (plan->orderings[LEFT].ranks) collation_ranks_destroy(plan->orderings[LEFT].ranks);
  for (size_t side = 0; side < SIDES; side++) free(plan->orderings[side].keys);
  key_locale_release(&plan->locale);
  free(plan->aggregation.aggregates);
  free(plan->notations);
  for (size_t i = 0; i < plan->spec->level_files.count; i++) levels_release(&plan->levels[i]);
  free(plan->levels);
}
