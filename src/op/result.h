/* What an operator hands on: records of the input, untouched, or cells. It becomes text only in order to be written,
 * and that text is never taken apart again. */
#ifndef OVCSORT_OP_RESULT_H
#define OVCSORT_OP_RESULT_H

#include "format/compose.h"
#include "plan/plan.h"

enum result_form {
  RESULT_RECORD,  /* `record` */
  RESULT_COUNTED, /* `record`, with `count` */
  RESULT_CELLS,   /* `cells`: a group's keys and aggregates */
  RESULT_PAIR     /* `sides`: the records that a join has paired, of which one may be NULL */
};

/* All texts have padding. */
struct result {
  enum result_form form;
  struct span record;
  const struct cell *cells;
  struct fields *sides[SIDES];
  uint64_t count;
  uint64_t sequence; /* of the first record of its group, if rows have such */
};

/* One thread's working memory for results. */
struct result_writer {
  const struct plan *plan;
  struct composer composer;
  struct fields fields;
  uint8_t digits[RECORD_COUNT_ROOM + BYTES_PADDING];
};

void result_writer_init(struct result_writer *writer, const struct plan *plan);
void result_writer_release(struct result_writer *writer);

/* The result as a record of the output, without its terminator. It has padding, and is valid until the next call. */
struct span result_text(struct result_writer *writer, const struct result *result);

/* One cell of the result, in the dialect of the side that it sets. For a column of `record`, that must have been split
 * into `fields`. It is valid until the next call. */
struct cell result_cell(struct result_writer *writer, const struct result *result, const struct result_column *column,
                        struct fields *fields, enum side *side);

#endif
