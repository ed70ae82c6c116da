/* How a column writes its values, where there is more than one way: 1.250 may be a fraction or a thousand and more,
 * and 01/02/2024 may be in January or in February. */
#ifndef OVCSORT_KEY_SPEC_NOTATION_H
#define OVCSORT_KEY_SPEC_NOTATION_H

#include "format/dialect.h"

/* What reading a cell as a value gave. */
enum cell_result {
  CELL_VALUE,
  CELL_GUESSED,      /* a value, but another one in a notation that nothing has ruled out */
  CELL_LENIENT,      /* no proper value, but the type has a key for it all the same */
  CELL_EMPTY,        /* or all spaces */
  CELL_MISSING,      /* a marker such as NA */
  CELL_OTHER,        /* no value in any notation */
  CELL_OUT_OF_RANGE, /* a value beyond what a key or a sum can hold */
  CELL_CONTRADICTS,  /* a value, but only in a notation other than the column's */
  CELL_AMBIGUOUS,    /* two values, and the column's notation does not say which */
  CELL_IN_INVALID_RECORD
};

static inline bool cell_result_has_key(enum cell_result result) { return result < CELL_EMPTY; }

/* The values are stored in .ovc files. */
enum day_order { DAY_ORDER_UNKNOWN = 0, DAY_FIRST = 1, MONTH_FIRST = 2, YEAR_FIRST = 3 };

struct notation {
  uint8_t decimal_mark; /* 0 until it is known */
  bool mark_is_given;   /* by the user, so that no cell can contradict it */
  enum day_order day_order;
  const char *date_format;     /* as the user gave it, or NULL */
  const struct levels *levels; /* likewise */
  bool is_guessed;
};

/* What the cells of one column have shown so far. All zero at first. */
struct notation_evidence {
  unsigned ruled_out; /* a bit for each notation, as its rules number them */
  bool has_values;
  bool has_ambiguous;
  bool has_dashes;
  bool has_ambiguous_point; /* as in 12.500 */
  int least[2];             /* of the first and the last number in a date */
  int most[2];
};

/* What is known from outside the column. */
struct notation_hints {
  const struct dialect *dialect;
  uint8_t decimal_mark; /* that the other numeric columns agree on, or 0 */
};

struct key;

/* How the notation of one kind of value is inferred. */
struct notation_rules {
  const char *noun;   /* as in "is not a number" */
  const char *advice; /* for cells that are none */
  bool has_decimal_mark;
  bool has_format; /* --date-format can describe it */
  bool has_levels; /* --levels must list its values */

  /* Returns true once no more cells need be seen. NULL, like the next two, if there is nothing to infer. */
  bool (*observe)(struct notation_evidence *evidence, struct span cell);

  /* Sets the notation. Returns true if that is in doubt, so that it is worth seeing the rest of the input. */
  bool (*conclude)(struct notation *notation, const struct notation_evidence *evidence,
                   const struct notation_hints *hints);

  /* Ends the sentence about a cell that is CELL_GUESSED, or worse than CELL_OTHER. */
  const char *(*explain)(const struct notation *notation, enum cell_result result);

  /* Optional: at the end of the job, gives the warnings that the key's sightings call for. */
  void (*warn)(const struct key *key);
};

#endif
