#include "scan/parse_errors.h"

#include "base/report.h"

#include <inttypes.h>

static void offer(const struct task *task, struct finding *finding, const struct troubled_cell *cell,
                  const char *problem) {
  if (!finding_would_keep(finding, cell->chunk, cell->record.bytes)) return;
  const struct span name =
      columns_name(&task->inputs.models[inputs_side(&task->inputs, cell->chunk->file)].columns, cell->field);
  finding_offer(finding, cell->chunk, cell->record.bytes, "'%s' in field %zu%s%s%s %s", report_excerpt(cell->text).text,
                cell->field + 1, name.size ? " ('" : "", report_excerpt(name).text, name.size ? "')" : "", problem);
}

static const char *describe_fault(const struct troubled_cell *cell) {
  if (cell->result == CELL_AMBIGUOUS)
    return "may have the day or the month first, and the first 1,000 records do not tell (give --date-format, such as "
           "'%d/%m/%Y' or '%m/%d/%Y')";
  if (cell->result != CELL_CONTRADICTS) return "is not a number";
  if (cell->notation->decimal_mark == '.')
    return "has a decimal comma, but the column was taken to have points (give --decimal-mark)";
  if (cell->notation->decimal_mark == ',')
    return "has a decimal point, but the column was taken to have commas (give --decimal-mark)";
  return cell->notation->day_order == DAY_FIRST
             ? "has the month first, but earlier dates have the day first (give --date-format)"
             : "has the day first, but earlier dates have the month first (give --date-format)";
}

void cell_trouble_note_fault(struct task *task, const struct troubled_cell *cell) {
  offer(task, &task->fault, cell, describe_fault(cell));
}

void cell_trouble_note(struct task *task, struct encoder *encoder, const struct chunk *chunk, struct span record) {
  const struct key *const key = encoder->troubled_key;
  const size_t field = encoder->troubled_field;
  const struct span text =
      encoder->fields.dialect.csv ? key_locate_in_cell(key, &encoder->fields, field) : key_locate(key, &encoder->fields);
  const struct troubled_cell cell = {chunk, record, field, text, encoder->trouble, &key->notation};
  if (cell.result == CELL_OTHER) {
    task->odd_cells += encoder->troubled_cells;
    offer(task, &task->odd_cell, &cell, key->flags & KEY_DATE ? "is not a date" : "is not a number");
  } else {
    cell_trouble_note_fault(task, &cell);
  }
  encoder->trouble = CELL_VALUE;
  encoder->troubled_cells = 0;
}

void cell_trouble_warn(const struct task *task) {
  const uint64_t count = task->odd_cells;
  if (count > 0)
    report_warning("warning: %" PRIu64 " %s could not be read and went last; the first is at %s", count,
                   count == 1 ? "cell" : "cells", task->odd_cell.message);
}
