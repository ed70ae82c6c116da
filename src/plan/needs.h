/* What a job's operator needs of the plan. This is all that planning and scanning know of operators. */
#ifndef OVCSORT_PLAN_NEEDS_H
#define OVCSORT_PLAN_NEEDS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The key when the user gives none. */
enum default_key { DEFAULT_KEY_RECORD, DEFAULT_KEY_FIRST_FIELD, DEFAULT_KEY_NONE };

/* A key after those of the ordering: key/random_key.h or key/content_key.h. */
enum last_key { LAST_KEY_NONE, LAST_KEY_RANDOM, LAST_KEY_CONTENT };

/* How the keys are to be bound. */
struct key_needs {
  enum default_key default_key;
  bool has_two_sides; /* the two inputs each have a dialect, a header and keys of their own */
  bool groups;        /* records with equal keys belong together, so no last resort may part them */
  bool composes;      /* the output is made of key fields and others, rather than of whole records */
};

/* Which rows must reach the operator. */
struct row_needs {
  bool one_per_group; /* the engine may combine a group's rows into the first */
  bool aggregates;    /* a row's body is the state of the job's aggregates, and not the record */
  bool whole_groups;  /* it looks at a group's rows together, so key ranges should end between groups */
  bool strict_order;  /* a record that is out of order in the input of a merge is an error */
  bool each_written;  /* every row that reaches it is one record of the result, so those past a limit can be dropped */
  bool cuts_records;  /* it leaves out the fields that a record has beyond its side's width */
  size_t spools;      /* that hold a group's records, in memory and then in a temp file each */
  enum last_key last_key;
  bool marks_keys;    /* it must know where the keys before that one change */
  uint64_t per_group; /* if not 0, it needs only this many rows of each group, and a group is the first keys */
  /* If not 0, a row's body starts with this many bits, one for each input that has its key. The last input's bit serves
   * all later ones too. */
  size_t input_bits;
  bool counts_inputs; /* it needs their exact number, and not only whether there are several */
};

struct plan;
struct result_columns;

struct operator_needs {
  struct key_needs keys;
  struct row_needs rows;
  /* Lists the columns of its results. */
  void (*list_columns)(const struct plan *plan, struct result_columns *columns);
  bool hands_on_records;    /* untouched, and without a look at them */
  bool adds_columns;        /* that have names of its own making */
  const char *added_member; /* the name of one that it adds to records that name their own; or NULL */
  bool writes_footer;       /* its records are like those of the input, so a footer fits below them */
  bool takes_words;         /* it writes each record, or the first of each key, as word rows can do too */
  bool is_deferred;         /* the records are only sorted, and a later merge applies the operator and the limit */
};

/* Whether the output is the input in another order. */
static inline bool needs_every_record(const struct operator_needs *needs) {
  return !needs->rows.one_per_group && !needs->rows.whole_groups;
}

#endif
