#include "op/chain.h"

#include <inttypes.h>
#include <stdlib.h>

#include "base/report.h"
#include "op/frames.h"
#include "op/result_rows.h"

/* A line that a long result has grown past this is not kept for the next. */
#define USUAL_LINE (64 * KIB)

void chain_open(struct chain *chain, const struct chain_setup *setup, struct lane *lane) {
  *chain = (struct chain){
      .setup = setup,
      .lane = lane,
      .terminator = setup->plan->rows.terminator,
  };
  const struct plan *const plan = setup->plan;
  const bool has_steps = setup->feeds_second_stage || (!setup->is_second_stage && result_writer_has_steps(plan));
  chain->writes_frames = chain_writes_frames(plan->spec, setup->limit);
  chain->is_direct = !has_steps && !chain->writes_frames;
  result_writer_init(&chain->writer, plan);
  if (plan->split_keys > 0) chain->namer = part_namer_create(&chain->writer);
  if (has_steps && plan->results.having.count > 0) {
    chain->having = memory_allocate(sizeof *chain->having);
    (void)tester_init(chain->having, &plan->results.having, plan->orderings[LEFT].environment, plan->rows.terminator);
  }
  if (setup->feeds_second_stage) chain->rows = result_rows_create(&chain->writer, setup->counters, setup->memory, lane);
}

void chain_close(struct chain *chain) {
  if (chain->rows) result_rows_finish(chain->rows);
  chain->setup->counters->records_out += chain->count;
  chain->setup->counters->misfit_cells += chain->writer.composer.misfits;
  if (chain->namer) part_namer_destroy(chain->namer);
  result_writer_release(&chain->writer);
  if (chain->having) tester_release(chain->having);
  free(chain->having);
}

static bool is_wanted(struct chain *chain, const struct result *result) {
  const struct result_plan *const results = &chain->setup->plan->results;
  for (size_t i = 0; i < results->having.count; i++) {
    const struct predicate *const predicate = &results->having.items[i];
    enum side side;
    const struct cell cell =
        result_cell(&chain->writer, result, &results->columns[results->ordering.key_count + i], &side);
    const struct span value = result_value(&chain->writer, cell, side);
    const bool accepts = tester_accepts(chain->having, i, value);
    const enum cell_result reading = chain->having->result;
    if (reading > CELL_OTHER)
      report_failure("--having='%s': '%s' %s", predicate->text, report_excerpt(value).text,
                     predicate->key.type->notation->explain(&predicate->key.notation, reading));
    if (reading > CELL_GUESSED && reading != CELL_EMPTY) chain->setup->counters->uncompared_results++;
    if (!accepts) return false;
  }
  return true;
}

/* Returns whether the result counts. */
static bool take_steps(struct chain *chain, const struct result *result) {
  const bool is_finished = chain->setup->is_second_stage;
  if (!is_finished) result_writer_take(&chain->writer, result);
  if (chain->having && !is_wanted(chain, result)) return false;
  if (chain->rows) {
    result_rows_add(chain->rows, result);
  } else if (!chain_is_full(chain)) {
    if (chain->namer) part_namer_take(chain->namer, result, chain->lane);
    const struct span text = is_finished ? result->record : result_chosen_text(&chain->writer, result);
    if (chain->writes_frames)
      frames_write_record(chain->lane, text, chain->terminator);
    else
      emit_record(chain->lane, text, chain->terminator);
  }
  return true;
}

void chain_add(struct chain *chain, const struct result *result) {
  if (LIKELY(chain->is_direct)) emit_record(chain->lane, result_text(&chain->writer, result), chain->terminator);
  chain->count += LIKELY(chain->is_direct) || take_steps(chain, result);
  if (UNLIKELY(chain->writer.composer.line.capacity > USUAL_LINE)) composer_release(&chain->writer.composer);
}

void chain_add_copies(struct chain *chain, struct span record, uint64_t copies) {
  if (chain->is_direct) {
    emit_copies(chain->lane, record, chain->terminator, copies);
    chain->count += copies;
    return;
  }
  for (; copies > 0 && !chain_is_full(chain); copies--) {
    lane_await_room(chain->lane, record.size);
    chain_add(chain, &(struct result){.record = record});
  }
}

void chain_add_rows(struct chain *chain, const struct row_format *format, struct merge *rows) {
  if (chain->is_direct && rows->order.group_limit == 0) {
    chain->count += emit_rows(format, rows, chain->lane);
    return;
  }
  struct buffer scratch = {0};
  while (merge_next(rows)) {
    enum row_tag tag;
    struct span body = emit_body(format->layout, format, &rows->row, &scratch, &tag, chain->lane);
    if (tag != TAG_OUT_OF_ORDER) {
      chain_add_copies(chain, body, rows->order.ignores_copies ? 1 : rows->row.copies);
      continue;
    }
    while (body.size > 0) chain_add_copies(chain, emit_listed(format, &body, &scratch, &tag, chain->lane), 1);
  }
  buffer_release(&scratch);
}

void chain_warn(const struct plan *plan, const struct counters *counters) {
  result_rows_warn(plan, counters);
  if (counters->uncompared_results > 0)
    report_warning("warning: %" PRIu64 " cells of the result could not be read, and so were neither equal, less nor "
                   "greater for --having",
                   (uint64_t)counters->uncompared_results);
  if (counters->misfit_cells > 0)
    report_warning(
        "warning: '%s' has no quoting, and so cannot hold cells with a separator or a line end; those of the other "
        "input were written in double quotes (make that the left input, or quote both alike)",
        plan->models[LEFT].name);
}
