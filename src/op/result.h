/* What an operator hands on: records of the input, untouched, or cells. It becomes text only in order to be written,
 * and that text is never taken apart again. */
#ifndef OVCSORT_OP_RESULT_H
#define OVCSORT_OP_RESULT_H

#include "format/compose.h"
#include "key/value_encoder.h"
#include "plan/plan.h"

enum result_form {
  RESULT_RECORD,  /* `record` */
  RESULT_COUNTED, /* `record`, with `count` */
  RESULT_MARKED,  /* `record`, with `mark` */
  RESULT_CELLS,   /* `cells`: a group's keys and aggregates */
  RESULT_PAIR     /* `sides`: the records that a join has paired, of which one may be NULL */
};

/* Of the column or member that holds a mark. */
#define RESULT_MARK_NAME "change"

/* All texts have padding. */
struct result {
  enum result_form form;
  struct span record;
  const struct cell *cells;
  struct fields *sides[SIDES];
  enum side side; /* that `record` is of */
  uint8_t mark;
  uint64_t count;
  uint64_t sequence; /* of the first record of its group, if rows have such */
};

/* The side whose keys it has. */
static inline enum side result_side(const struct result *result) {
  if (result->form != RESULT_PAIR) return result->side;
  return result->sides[LEFT] ? LEFT : RIGHT;
}

/* One thread's working memory for results. */
struct result_writer {
  const struct plan *plan;
  struct composer composer;
  struct fields fields;
  struct fields record;              /* of the result at hand, if later steps read its fields */
  const struct cell *cells;          /* of that result, with the starts of coarse keys in place of their first values */
  struct cell *own_cells;            /* room for those, and then for the chosen ones */
  struct buffer *starts;             /* by key */
  struct value_encoder *coarse;      /* if there are such */
  struct other_fields others[SIDES]; /* of a pair */
  uint8_t digits[RECORD_COUNT_ROOM + BYTES_PADDING];
};

void result_writer_init(struct result_writer *writer, const struct plan *plan);
void result_writer_release(struct result_writer *writer);

/* Makes a result the one at hand. That is needed only for the steps that the plan has. */
bool result_writer_has_steps(const struct plan *plan);
void result_writer_take(struct result_writer *writer, const struct result *result);

/* The result as a record of the output, without its terminator. It has padding, and is valid until the next call. */
struct span result_text(struct result_writer *writer, const struct result *result);

/* The same with only the columns that --fields has chosen, if that is still to be done. */
struct span result_chosen_text(struct result_writer *writer, const struct result *result);

/* One cell of the result at hand, in the dialect of the side that it sets. It is valid until the next call. */
struct cell result_cell(struct result_writer *writer, const struct result *result, const struct result_column *column,
                        enum side *side);

/* A cell without its quotes. It has padding, and is valid until the next call of any of these. */
struct span result_value(struct result_writer *writer, struct cell cell, enum side side);

/* Leaves only the chosen columns in the row of names that the operator has made. */
void result_choose_names(const struct plan *plan, struct header *header);

#endif
