/* What the user is told of cells that cannot be read as numbers or dates. */
#ifndef OVCSORT_SCAN_PARSE_ERRORS_H
#define OVCSORT_SCAN_PARSE_ERRORS_H

#include "plan/plan.h"

struct troubled_cell {
  const struct chunk *chunk;
  struct span record;
  size_t field;
  struct span text;
  enum cell_result result;
  const struct notation *notation;
};

/* Notes the cell as the task's fault. */
void cell_trouble_note_fault(struct task *task, const struct troubled_cell *cell);

/* Call when the encoder has had trouble with a record of the chunk. Notes that as a fault or as odd cells. */
void cell_trouble_note(struct task *task, struct encoder *encoder, const struct chunk *chunk, struct span record);

/* One warning for all odd cells, if there were any. */
void cell_trouble_warn(const struct task *task);

#endif
