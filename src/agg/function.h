/* The table of aggregate functions. Each is defined in a file of its own kind and listed in function.c; no other code
 * names one.
 *
 * A function's state for a group is a byte string, which is empty until the group has had a value. It travels through
 * the sort in the group's row, so states must combine in any order, and hold any value exactly.
 *
 * Ordinary values take a quicker way first. In the group table (scan/group_table.h), a function has an accumulator of a
 * fixed size for each group. It is updated for a vector of records at a time, and becomes a state when the group leaves
 * the table. */
#ifndef OVCSORT_AGG_FUNCTION_H
#define OVCSORT_AGG_FUNCTION_H

#include "agg/short_decimal.h"
#include "format/fields.h"
#include "key/spec/key.h"

#define NO_FIELD SIZE_MAX

/* One function applied to one field. */
struct aggregate {
  const struct aggregate_function *function;
  struct span label;    /* the function's part in the name of the result, such as "sum" or "p95" */
  uint32_t parameter;   /* the function's own */
  struct span name;     /* of a column that is yet to be looked up; else without bytes */
  struct span spelling; /* of the field or the name */
  bool seems_typed;     /* the name ends in what would be a type, but the function takes none */

  /* Its first_field is the field, from 0, or NO_FIELD. With flags, values are compared as for such a key. The notation
   * holds in any case. Its name is that of the column if the header should have the type as part of it. */
  struct key key;
  size_t part; /* of the rows that have its values in order, from 1; or 0. Aggregates may share one */
};

static inline size_t aggregate_field(const struct aggregate *aggregate) { return aggregate->key.first_field; }

static inline bool aggregate_has_type(const struct aggregate *aggregate) { return aggregate->key.flags != 0; }

/* A value that is not empty. */
struct aggregate_input {
  const struct aggregate *aggregate;
  struct fields *fields; /* of its record */
  struct span text;
  struct cell_number number; /* if the aggregate reads numbers */
  struct span key;           /* if it has a type */
  struct span ties;          /* likewise, with an end tag */
  uint64_t sequence;         /* rises with the record's place in the input, unless states are combined in that order */
  struct buffer *scratch;
  const struct long_writer *longs;
};

/* An accumulator holds no longer spelling than this, and no longer key. */
enum { SHORT_SPELLING = 31, SHORT_KEY = sizeof(struct short_decimal) - 1 };

/* An ordinary value. */
struct short_value {
  struct span spelling; /* the field as it stands in the record, with padding */
  union {
    struct short_decimal number; /* if the aggregate reads numbers */
    uint8_t key[SHORT_KEY + 1];  /* if it has a type: the key, zeros, and its size */
  };
};

/* One aggregate's values in a vector of records, and where each goes. */
struct accumulation {
  const struct aggregate *aggregate;
  const struct short_value *values;
  const uint64_t *sequences; /* they rise, from vector to vector too */
  uint8_t *const *groups;
  size_t offset;   /* of the accumulator in a group */
  uint32_t chosen; /* a bit for each record that has a value */
};

static ALWAYS_INLINE void *accumulation_target(const struct accumulation *work, size_t record) {
  return work->groups[record] + work->offset;
}

/* How far a function that needs its values in order has come in a group. All zero at its start. */
struct ordered_values {
  uint64_t distinct;
  uint64_t seen;      /* with copies, and with the value at hand */
  uint64_t wanted;    /* the rank, from 0, of the next value that take_value is to see */
  struct buffer kept; /* the function's own */
};

/* One of them, as the row of a part has it. */
struct ordered_value {
  size_t part;
  const uint8_t *key;
  struct span body; /* for a function that lists values: its text, with a tag (io/long_text.h) */
  uint64_t copies;
};

/* What is known of a group at its end. */
struct aggregate_result {
  struct span state;
  uint64_t records;
  const struct ordered_values *values;
  const struct non_finite_words *non_finite;
};

struct aggregate_function {
  const char *name;

  /* Optional: takes a word for this function in place of its name and abbreviations, and sets label and parameter. */
  bool (*parse)(struct span word, struct aggregate *aggregate);
  bool may_omit_field;
  bool may_have_type;
  bool reads_numbers; /* unless it has a type */
  bool takes_infinities;
  bool keeps_spelling; /* its result is one of the values, as the input has it */

  /* Each value is then sorted as a row of its own, after the group's state. */
  bool needs_ordered_values;
  bool lists_values; /* That order is the input's, and its result is text */

  /* These five are NULL if it has no state. `init` appends the state of a single value. */
  void (*init)(struct buffer *out, const struct aggregate_input *input);

  /* Combines a later state into the one of `size` bytes at `at`, and returns the new size. Neither is empty. */
  size_t (*combine)(struct buffer *states, size_t at, size_t size, struct span later);

  /* An accumulator starts as zero, and is aligned to 8 bytes. */
  size_t accumulator_size;
  void (*accumulate)(const struct accumulation *work);
  void (*append_state)(struct buffer *out, const void *accumulator, const struct aggregate *aggregate);

  /* Optional: is shown an ordered value that has the wanted rank. */
  void (*take_value)(const struct aggregate *aggregate, struct span state, struct ordered_values *values,
                     const struct ordered_value *value);

  /* Appends the text of its result, if it has one: a field of the input if it keeps the spelling, and else a number. */
  void (*finalize)(struct buffer *out, const struct aggregate *aggregate, const struct aggregate_result *result);
};

static inline bool aggregate_reads_numbers(const struct aggregate *aggregate) {
  return aggregate->function->reads_numbers && !aggregate_has_type(aggregate);
}

/* NULL past the last. */
const struct aggregate_function *aggregate_function_at(size_t number);

/* A `parse` for a name whose shorter abbreviations belong to an older function. */
static inline bool aggregate_take_name(struct span word, const char *name, size_t shortest,
                                       struct aggregate *aggregate) {
  if (word.size < shortest || !span_starts_with(span_of_string(name), word)) return false;
  aggregate->label = span_of_string(name);
  return true;
}

#endif
