/* How a column writes its values, where there is more than one way: 1.250 may be a fraction or a thousand and more,
 * and 01/02/2024 may be in January or in February. */
#ifndef OVCSORT_KEY_NOTATION_H
#define OVCSORT_KEY_NOTATION_H

#include "format/dialect.h"

/* What reading a cell as a value gave. */
enum cell_result {
  CELL_VALUE,
  CELL_EMPTY,       /* or all spaces */
  CELL_OTHER,       /* no value in any notation */
  CELL_CONTRADICTS, /* a value, but only in a notation other than the column's */
  CELL_AMBIGUOUS    /* two values, and the column's notation does not say which */
};

/* The values are stored in .ovc files. */
enum day_order { DAY_ORDER_UNKNOWN = 0, DAY_FIRST = 1, MONTH_FIRST = 2 };

struct notation {
  uint8_t decimal_mark; /* 0 until it is known */
  bool mark_is_given;   /* by the user, so that no cell can contradict it */
  enum day_order day_order;
};

/* What the user has said about notations. */
struct notation_options {
  uint8_t decimal_mark;    /* or 0 */
  const char *date_format; /* or NULL */
};

/* How the notation of one kind of value is inferred. */
struct notation_rules {
  const char *noun; /* as in "is not a number" */

  /* Applies the options. Returns false if they leave no place for a notation. */
  bool (*preset)(struct notation *notation, const struct notation_options *options);

  /* Whether a notation from a .ovc file is one for this kind of value. */
  bool (*is_own)(const struct notation *notation);

  bool (*is_known)(const struct notation *notation);

  /* Makes an unknown notation known if the cell can be read in only one way. */
  void (*observe)(struct notation *notation, struct span cell);

  /* Optional: chooses a notation when no cell has told. */
  void (*assume)(struct notation *notation, const struct dialect *dialect);

  /* Ends the sentence about a cell that is CELL_CONTRADICTS or CELL_AMBIGUOUS. */
  const char *(*explain)(const struct notation *notation, enum cell_result result);
};

#endif
