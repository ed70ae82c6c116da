#include "op/result.h"

#include <stdlib.h>

#include "op/join_columns.h"

static bool has_starts(const struct plan *plan) {
  return plan->aggregation.count > 0 && ordering_is_coarse(&plan->orderings[LEFT]);
}

static bool chooses_late(const struct plan *plan) {
  return plan->results.chosen_count > 0 && !plan->projections[LEFT].is_final;
}

bool result_writer_has_steps(const struct plan *plan) {
  return has_starts(plan) || chooses_late(plan) || result_plan_key(&plan->results, 0);
}

static size_t cell_count(const struct plan *plan) { return plan->orderings[LEFT].key_count + plan->aggregation.count; }

static size_t fields_needed(const struct plan *plan) {
  const struct result_plan *const results = &plan->results;
  size_t needed = 0;
  for (size_t i = 0; result_plan_key(results, i); i++)
    if (results->columns[i].source == COLUMN_OF_RECORD) needed = size_max(needed, results->columns[i].place + 1);
  for (const struct chosen_column *own = results->chosen;
       chooses_late(plan) && own < results->chosen + results->chosen_count; own++)
    if (own->column.source == COLUMN_OF_RECORD)
      needed = own->runs_to_end ? ALL_FIELDS : size_max(needed, own->column.place + 1);
  return needed > 0 && plan->right_columns.count > 0 ? ALL_FIELDS : needed;
}

void result_writer_init(struct result_writer *writer, const struct plan *plan) {
  *writer = (struct result_writer){.plan = plan,
                                   .composer.dialect = &plan->results.dialect,
                                   .fields = {.dialect = *plan_dialect(plan, LEFT), .wanted = ALL_FIELDS},
                                   .record = {.dialect = *plan_dialect(plan, LEFT), .wanted = fields_needed(plan)}};
  writer->record.dialect.paths = plan->results.paths;
  if (!result_writer_has_steps(plan)) return;
  writer->own_cells = memory_resize(NULL, cell_count(plan) + plan->results.chosen_count + 1, sizeof *writer->own_cells);
  if (!has_starts(plan)) return;
  writer->starts = memory_allocate_zeroed(plan->orderings[LEFT].key_count, sizeof *writer->starts);
  writer->coarse = memory_allocate(sizeof *writer->coarse);
  value_encoder_init(writer->coarse, plan->orderings[LEFT].environment, plan->rows.terminator);
}

void result_writer_release(struct result_writer *writer) {
  composer_release(&writer->composer);
  fields_release(&writer->fields);
  fields_release(&writer->record);
  for (size_t i = 0; writer->starts && i < writer->plan->orderings[LEFT].key_count; i++)
    buffer_release(&writer->starts[i]);
  if (writer->coarse) value_encoder_release(writer->coarse);
  free(writer->coarse);
  free(writer->starts);
  free(writer->own_cells);
  for (size_t side = 0; side < SIDES; side++) free(writer->others[side].stretches);
}

struct span result_value(struct result_writer *writer, struct cell cell, enum side side) {
  const struct dialect *const dialect = plan_dialect(writer->plan, side);
  return cell.spelling == SPELLED_AS_READ && dialect->format->decode
             ? dialect->format->decode(dialect, cell.text, &writer->fields.decoded)
             : cell.text;
}

static void spell_starts(struct result_writer *writer, const struct result *result) {
  const struct ordering *const ordering = &writer->plan->orderings[LEFT];
  writer->cells = memcpy(writer->own_cells, result->cells, cell_count(writer->plan) * sizeof *result->cells);
  for (size_t i = 0; i < ordering->key_count; i++) {
    const struct key *const key = &ordering->keys[i];
    struct buffer *const start = &writer->starts[i];
    start->size = 0;
    if (key->grain.exists &&
        value_encoder_spell_start(writer->coarse, key, result_value(writer, result->cells[i], LEFT), start))
      writer->own_cells[i] = (struct cell){
          buffer_span(start), key_coarsening(key->flags)->starts_are_numbers ? SPELLED_AS_NUMBER : SPELLED_AS_TEXT};
  }
}

void result_writer_take(struct result_writer *writer, const struct result *result) {
  writer->cells = result->cells;
  if (writer->coarse) spell_starts(writer, result);
  if (writer->record.wanted == 0 || result->form == RESULT_PAIR) return;
  if (result->form == RESULT_MARKED && !writer->record.dialect.paths)
    writer->record.dialect = *plan_dialect(writer->plan, result->side);
  fields_split(&writer->record, result->record);
}

static struct span write_counted(struct result_writer *writer, const struct result *result) {
  const size_t width = writer->plan->models[LEFT].header.width;
  uint8_t *const line = buffer_reserve(&writer->composer.line, result->record.size + width + RECORD_COUNT_ROOM);
  return span_between(
      line, writer->fields.dialect.format->write_counted(line, &writer->fields, width, result->record, result->count));
}

static void compose_cells(struct composer *composer, const struct plan *plan, const struct cell *cells) {
  if (composer->dialect->format->append_named) {
    compose_named(composer, cells, &plan->results.names);
    return;
  }
  for (size_t i = 0; i < cell_count(plan); i++) compose_cell(composer, cells[i]);
}

/* As compose_range, with the columns where the map finds them. */
static void compose_mapped(struct composer *composer, struct fields *fields, struct column_map map, size_t first,
                           size_t end) {
  for (; first < size_min(end, map.count); first++)
    compose_fields(composer, fields, map.places[first], map.places[first] + 1);
  compose_range(composer, fields, first, end);
}

static struct cell mark_as_cell(struct result_writer *writer, const struct result *result) {
  writer->digits[0] = result->mark;
  return (struct cell){{writer->digits, 1}, SPELLED_AS_TEXT};
}

static void compose_marked(struct result_writer *writer, const struct result *result) {
  const struct dialect *const dialect = plan_dialect(writer->plan, result->side);
  if (dialect->format->append_marked) {
    buffer_append_byte(&writer->composer.line, ' '); /* for compose_finish to drop */
    dialect->format->append_marked(&writer->composer.line, span_of_string(RESULT_MARK_NAME), result->mark,
                                   result->record);
    return;
  }
  writer->fields.dialect = *dialect;
  fields_split(&writer->fields, result->record);
  compose_cell(&writer->composer, mark_as_cell(writer, result));
  compose_mapped(&writer->composer, &writer->fields, plan_column_map(writer->plan, result->side), 0, ALL_FIELDS);
}

static void compose_pair(struct result_writer *writer, const struct result *result) {
  const struct plan *const plan = writer->plan;
  struct composer *const composer = &writer->composer;
  ordering_compose_keys(&plan->orderings[result_side(result)], composer, result->sides[result_side(result)], false);
  for (enum side side = LEFT; side < SIDES; side++)
    ordering_compose_others(&plan->orderings[side], &writer->others[side], composer, result->sides[side],
                            plan->models[side].header.width);
}

struct span result_text(struct result_writer *writer, const struct result *result) {
  compose_start(&writer->composer);
  switch (result->form) {
  case RESULT_RECORD: return result->record;
  case RESULT_COUNTED: return write_counted(writer, result);
  case RESULT_MARKED: compose_marked(writer, result); break;
  case RESULT_CELLS:
    compose_cells(&writer->composer, writer->plan, writer->coarse ? writer->cells : result->cells);
    break;
  case RESULT_PAIR: compose_pair(writer, result); break;
  }
  return compose_finish(&writer->composer);
}

static struct cell cell_of_key(struct result_writer *writer, const struct result *result,
                               const struct result_column *column, enum side *side) {
  *side = result_side(result);
  const struct key *const key = &writer->plan->orderings[*side].keys[column->place];
  struct cell cell =
      result->form == RESULT_PAIR ? key_as_cell(key, result->sides[*side]) : writer->cells[column->place];
  if (key->first_field == key->last_field) return cell;
  if (key->grain.exists && writer->coarse)
    return (struct cell){span_first(cell.text, column->part > 0 ? 0 : SIZE_MAX), cell.spelling};
  /* A range of plain text is a stretch of an input's record, and so has that input's fields. */
  writer->fields.dialect = *plan_dialect(writer->plan, *side);
  fields_split(&writer->fields, cell.text);
  cell.text = fields_cell(&writer->fields, column->part);
  return cell;
}

static enum side side_of(const struct result *result, const struct result_column *column) {
  return result->form == RESULT_MARKED ? result->side : column->side;
}

/* NULL for the missing side of a pair. */
static struct fields *fields_of(struct result_writer *writer, const struct result *result, enum side side) {
  return result->form == RESULT_PAIR ? result->sides[side] : &writer->record;
}

struct cell result_cell(struct result_writer *writer, const struct result *result, const struct result_column *column,
                        enum side *side) {
  *side = side_of(result, column);
  switch (column->source) {
  case COLUMN_OF_KEY: return cell_of_key(writer, result, column, side);
  case COLUMN_OF_AGGREGATE: return result->cells[column->place];
  case COLUMN_OF_COUNT:
    return (struct cell){
        span_between(writer->digits, number_write(writer->digits, result->count, number_digit_count(result->count))),
        SPELLED_AS_NUMBER};
  case COLUMN_OF_MARK: return mark_as_cell(writer, result);
  case COLUMN_OF_RECORD: break;
  }
  const struct fields *const fields = fields_of(writer, result, *side);
  const size_t field = column_map_place(plan_column_map(writer->plan, *side), column->place);
  return (struct cell){fields ? fields_cell(fields, field) : (struct span){writer->digits, 0}, SPELLED_AS_READ};
}

static void compose_chosen(struct result_writer *writer, const struct result *result,
                           const struct chosen_column *chosen) {
  const struct result_column *const column = &chosen->column;
  enum side side = side_of(result, column);
  if (column->source == COLUMN_OF_RECORD) {
    compose_mapped(&writer->composer, fields_of(writer, result, side), plan_column_map(writer->plan, side),
                   column->place, chosen->runs_to_end ? ALL_FIELDS : column->place + 1);
    return;
  }
  struct cell cell = result_cell(writer, result, column, &side);
  if (side == RIGHT) cell = (struct cell){result_value(writer, cell, side), SPELLED_AS_TEXT};
  compose_cell(&writer->composer, cell);
}

struct span result_chosen_text(struct result_writer *writer, const struct result *result) {
  const struct result_plan *const results = &writer->plan->results;
  if (!chooses_late(writer->plan)) return result_text(writer, result);
  struct cell *const cells = writer->own_cells + cell_count(writer->plan);
  compose_start(&writer->composer);
  for (size_t i = 0; i < results->chosen_count; i++) {
    if (results->paths)
      cells[i] = result_cell(writer, result, &results->chosen[i].column, &(enum side){LEFT});
    else
      compose_chosen(writer, result, &results->chosen[i]);
  }
  if (results->paths) compose_named(&writer->composer, cells, &results->chosen_names);
  return compose_finish(&writer->composer);
}

void result_choose_names(const struct plan *plan, struct header *header) {
  const struct result_plan *const results = &plan->results;
  if (results->chosen_count == 0 || !header->has_names) return;
  /* An operator that has made a row of its own has given a name to every column. */
  header->omits_row_names &= plan->aggregation.count == 0 && !join_writes_pairs(plan->spec->join);
  struct names_draft draft = header_draft_names(header);
  for (size_t i = 0; i < results->chosen_count; i++) {
    const size_t field = results->chosen[i].header_field;
    if (field == NO_FIELD)
      compose_cell(&draft.names, (struct cell){columns_name(&results->chosen_names, i), SPELLED_AS_TEXT});
    else
      compose_range(&draft.names, &draft.old, field, results->chosen[i].runs_to_end ? ALL_FIELDS : field + 1);
  }
  header_finish_names(header, &draft);
}
