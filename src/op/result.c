#include "op/result.h"

void result_writer_init(struct result_writer *writer, const struct plan *plan) {
  *writer = (struct result_writer){.plan = plan,
                                   .composer.dialect = &plan->results.dialect,
                                   .fields = {.dialect = *plan_dialect(plan, LEFT), .wanted = ALL_FIELDS}};
}

void result_writer_release(struct result_writer *writer) {
  composer_release(&writer->composer);
  fields_release(&writer->fields);
}

static struct span write_counted(struct result_writer *writer, const struct result *result) {
  const size_t width = writer->plan->models[LEFT].header.width;
  uint8_t *const line = buffer_reserve(&writer->composer.line, result->record.size + width + RECORD_COUNT_ROOM);
  return span_between(
      line, writer->fields.dialect.format->write_counted(line, &writer->fields, width, result->record, result->count));
}

static void compose_cells(struct composer *composer, const struct plan *plan, const struct cell *cells) {
  if (composer->dialect->format->append_named) {
    buffer_append_byte(&composer->line, ' '); /* for compose_finish to drop */
    composer->dialect->format->append_named(&composer->line, cells, &plan->results.names);
    return;
  }
  for (size_t i = 0; i < plan->orderings[LEFT].key_count + plan->aggregation.count; i++)
    compose_cell(composer, cells[i]);
}

static enum side side_with_keys(const struct result *result) { return result->sides[LEFT] ? LEFT : RIGHT; }

static void compose_pair(struct composer *composer, const struct plan *plan, const struct result *result) {
  ordering_compose_keys(&plan->orderings[side_with_keys(result)], composer, result->sides[side_with_keys(result)],
                        false);
  for (enum side side = LEFT; side < SIDES; side++)
    ordering_compose_others(&plan->orderings[side], composer, result->sides[side], plan->models[side].header.width);
}

struct span result_text(struct result_writer *writer, const struct result *result) {
  compose_start(&writer->composer);
  switch (result->form) {
  case RESULT_RECORD: return result->record;
  case RESULT_COUNTED: return write_counted(writer, result);
  case RESULT_CELLS: compose_cells(&writer->composer, writer->plan, result->cells); break;
  case RESULT_PAIR: compose_pair(&writer->composer, writer->plan, result); break;
  }
  return compose_finish(&writer->composer);
}

static struct cell cell_of_key(struct result_writer *writer, const struct result *result,
                               const struct result_column *column, enum side *side) {
  *side = result->form == RESULT_PAIR ? side_with_keys(result) : LEFT;
  const struct key *const key = &writer->plan->orderings[*side].keys[column->place];
  struct cell cell =
      result->form == RESULT_PAIR ? key_as_cell(key, result->sides[*side]) : result->cells[column->place];
  if (key->first_field == key->last_field) return cell;
  /* A range of plain text is a stretch of an input's record, and so has that input's fields. */
  writer->fields.dialect = *plan_dialect(writer->plan, *side);
  fields_split(&writer->fields, cell.text);
  cell.text = fields_cell(&writer->fields, column->part);
  return cell;
}

struct cell result_cell(struct result_writer *writer, const struct result *result, const struct result_column *column,
                        struct fields *fields, enum side *side) {
  *side = column->side;
  switch (column->source) {
  case COLUMN_OF_KEY: return cell_of_key(writer, result, column, side);
  case COLUMN_OF_AGGREGATE: return result->cells[column->place];
  case COLUMN_OF_COUNT:
    return (struct cell){
        span_between(writer->digits, number_write(writer->digits, result->count, number_digit_count(result->count))),
        SPELLED_AS_NUMBER};
  case COLUMN_OF_RECORD: break;
  }
  if (result->form == RESULT_PAIR) fields = result->sides[*side];
  return (struct cell){fields ? fields_cell(fields, column->place) : (struct span){writer->digits, 0}, SPELLED_AS_READ};
}
