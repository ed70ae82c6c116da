/* The table of record formats. An entry holds all that differs between plain text, CSV and the like; code outside this
 * folder goes by an entry's properties and functions, and never asks which entry it is. */
#ifndef OVCSORT_FORMAT_RECORD_FORMAT_H
#define OVCSORT_FORMAT_RECORD_FORMAT_H

#include "base/buffer.h"
#include "base/text_set.h"
#include "format/dialect.h"

struct cell;
struct chunk;
struct columns;
struct fields;
struct header;
struct header_request;
struct record_check;
struct record_source;

enum { FIELD_COLUMN_LENGTH = 32 };

/* A position in each record of a vector of records. */
typedef uint32_t field_column[FIELD_COLUMN_LENGTH];

/* A bit for each of the first `count` records of a vector. */
static inline uint32_t field_columns_first(size_t count) { return (uint32_t)((UINT64_C(1) << count) - 1); }

/* Fills `wanted` columns with where each field ends, and one more with where the record's content does. A field that a
 * record lacks ends there too. Returns a bit for each record whose fields must be split one by one instead, as where
 * there are quotes. With paths, `wanted` further columns get where the fields start, and all are narrowed to their
 * values. The records have padding; elements past their `count` may be overwritten. */
typedef uint32_t field_columns_routine(const struct dialect *dialect, const struct span *records, size_t count,
                                       size_t wanted, field_column *columns);

/* The most that write_counted adds to a record, besides a separator for each missing field. */
enum { RECORD_COUNT_ROOM = 48 };

/* What a format's fields are. plan/bind_fields.c has the rules by which a key finds each kind. */
enum field_kind {
  FIELDS_ARE_RANGES,  /* of a line, as in GNU sort */
  FIELDS_ARE_COLUMNS, /* of a table */
  FIELDS_ARE_PATHS    /* those of the dialect. Records name their own fields, and have no header */
};

/* What a field holds, in formats that say so. This is also their order. */
enum value_kind { VALUE_NONE, VALUE_FALSE, VALUE_TRUE, VALUE_NUMBER, VALUE_STRING, VALUE_COMPOUND };

/* Two records that a join has paired. */
struct record_union {
  struct span left;
  const struct fields *right;
  const size_t *key_fields; /* of the right one, which are left out */
  size_t key_count;
  const char *prefix; /* for those of its names that the left one has too; or NULL */

  /* Working memory, all zero at first, which the caller releases: */
  struct text_set left_names;
  struct buffer left_values; /* a span for each name */
  struct buffer scratch;
};

/* How a result is written that is no finite number. */
struct non_finite_words {
  const char *positive;
  const char *negative;
  const char *undefined;
};

struct record_format {
  const char *name;   /* for messages */
  const char *option; /* that asks for it; NULL for the default */
  uint8_t id;         /* in .ovc files */

  enum field_kind field_kind;

  /* A key is the value of one field, empty ones go last, and equal keys keep their input order. */
  bool keys_are_cells;

  /* A name means the same field in all inputs, so records are compared field by field, and headers must agree. */
  bool has_named_fields;

  /* The start of an input is always read, since its separator, quoting or line end may be its own. */
  bool detects_dialect;

  /* Aggregates read numbers as spreadsheets write them, in a notation that is inferred. */
  bool has_spreadsheet_numbers;

  /* Lines of nothing but spaces, and the byte with which DOS ends a file, are no records. */
  bool drops_blank_lines;

  /* How many rows are searched for the header, since titles may stand above it. */
  size_t title_rows;

  /* Its first record names the fields, unless an option says otherwise. */
  bool assumes_header;

  /* write_counted puts the count before the record, and not after it. */
  bool count_leads;

  /* Some bytes are no valid record. */
  bool can_fail;

  struct non_finite_words non_finite;

  /* The defaults of its dialects. */
  struct quoting quoting;
  unsigned open_questions;
  bool trims_cr;

  /* Reads what stands above the records into an empty header, and completes the source's dialect. */
  void (*read_header)(struct header *header, struct record_source *source, const struct header_request *request);

  /* Lists where records end, as the vector routine `find` does. With quoting, a record starts at `from`. */
  size_t (*find_records)(const struct dialect *dialect, struct span text, size_t from, uint32_t *ends, size_t enough);

  /* Looks for invalid and doubtful records in a chunk. Returns true if it has seen that every terminator there ends a
   * record. NULL if `split` finds such records. */
  bool (*check_records)(const struct chunk *chunk, const struct record_check *check);

  /* These find the fields of one record, and of a vector of records. */
  void (*split)(struct fields *fields, struct span record);
  field_columns_routine *split_vector;

  /* The value of a field in a record for which `split` has set needs_decoding. It has padding. */
  struct span (*decode)(const struct dialect *dialect, struct span field, struct buffer *scratch);

  /* Optional: what a field holds, given as it stands in the record. */
  enum value_kind (*kind_of)(struct span field);

  /* Without paths: appends any text as one field of a new record. Returns false if it will not read back as one. */
  bool (*append_value)(struct buffer *record, const struct dialect *dialect, struct span value);

  /* Writes a record together with the size of its group, with padding, and returns the end. `fields` is working
   * memory, and `width` the number of fields that the input's records should have. */
  uint8_t *(*write_counted)(uint8_t *out, struct fields *fields, size_t width, struct span record, uint64_t count);

  /* Optional: adds the name of that count to a header that has names. */
  void (*name_count)(struct header *header);

  /* Optional: adds the name of a difference's mark to a header that has names. */
  void (*name_mark)(struct header *header, struct span name);

  /* Appends a record together with the mark of a difference, which has this name. NULL if the mark is a first cell. */
  void (*append_marked)(struct buffer *out, struct span name, uint8_t mark, struct span record);

  /* With paths: appends a text that is the same for two valid records just if their values are. */
  void (*append_canonical)(struct buffer *out, struct span record, struct buffer *scratch);

  /* With paths: appends a record that has a cell under each of the names. */
  void (*append_named)(struct buffer *out, const struct cell *cells, const struct columns *names);

  /* With paths: appends a valid record without those of its own fields that none of the paths leads into. */
  void (*prune)(struct buffer *out, struct span record, const struct field_paths *paths);

  /* With paths: whether a record has named fields, so that it can be united with another. */
  bool (*can_unite)(struct span record);

  /* With paths: appends one record with the fields of two such. Returns true if it has a name twice. */
  bool (*unite)(struct buffer *out, struct record_union *pair);
};

static inline bool format_has_paths(const struct record_format *format) {
  return format->field_kind == FIELDS_ARE_PATHS;
}

extern const struct record_format text_format;
extern const struct record_format csv_format;
extern const struct record_format jsonl_format;

/* Returns NULL if no format has this id. */
const struct record_format *record_format_by_id(uint64_t id);

/* Gives the dialect this format, and the format's defaults. */
static inline void dialect_set_format(struct dialect *dialect, const struct record_format *format) {
  dialect->format = format;
  dialect->quoting = format->quoting;
  dialect->open_questions = format->open_questions;
  dialect->trims_cr = format->trims_cr;
}

/* Plain lines with the same terminator, whatever quotes they hold. */
struct dialect dialect_of_lines(uint8_t terminator);

#endif
