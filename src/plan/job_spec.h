/* What the user asked for. It is read-only once the command line is parsed. */
#ifndef OVCSORT_PLAN_JOB_SPEC_H
#define OVCSORT_PLAN_JOB_SPEC_H

#include "agg/aggregation.h"
#include "format/line_groups.h"
#include "io/compression.h"
#include "key/predicate.h"
#include "plan/output_format.h"
#include "run/temp_store.h"

#define NO_LIMIT UINT64_MAX

/* Ends the message of an error that --rejects would get past. */
#define REJECTS_ADVICE " (--rejects=FILE sets such records aside)"

enum mode { MODE_SORT, MODE_MERGE, MODE_CHECK, MODE_CHECK_QUIETLY };
enum group_filter { GROUPS_ALL, GROUPS_REPEATED, GROUPS_SINGLE };
enum join_kind { JOIN_NONE, JOIN_INNER, JOIN_LEFT, JOIN_RIGHT, JOIN_FULL, JOIN_SEMI, JOIN_ANTI };
static const char *const join_kind_names[] = {"inner", "left", "right", "full", "semi", "anti", NULL};
enum empty_keys { EMPTY_KEYS_DEFAULT, EMPTY_KEYS_MATCH, EMPTY_KEYS_APART };

enum set_operation { SET_NONE, SET_INTERSECT, SET_EXCEPT, SET_XOR };

enum statistics_format { STATISTICS_NONE, STATISTICS_TEXT, STATISTICS_JSON };

struct key_list {
  struct key *keys;
  size_t count;
  size_t capacity;
};

static inline void key_list_add(struct key_list *list, struct key key) {
  list->keys = memory_grow(list->keys, &list->capacity, list->count + 1, sizeof *list->keys);
  list->keys[list->count++] = key;
}

struct text_list {
  const char **texts;
  size_t count;
  size_t capacity;
};

static inline void text_list_add(struct text_list *list, const char *text) {
  list->texts = memory_grow(list->texts, &list->capacity, list->count + 1, sizeof *list->texts);
  list->texts[list->count++] = text;
}

/* The I-th of N, counted from 1. Both are 0 for the whole. */
struct share {
  size_t number;
  size_t count;
};

/* Where the share after the first `number` of `count` starts in a whole of this size. */
static inline uint64_t share_start(uint64_t whole, size_t number, size_t count) {
  return whole / count * number + whole % count * number / count;
}

struct job_spec {
  const char **inputs; /* at least one */
  size_t input_count;
  const char *output;  /* NULL for standard output */
  const char *rejects; /* the file for records that cannot be read; NULL if they are errors */
  const struct output_format *output_format;
  size_t split_keys;                     /* of --split-by; or 0 */
  uint64_t split_size;                   /* or 0 */
  struct compression_choice compression; /* of the output, if the user asked for it */
  bool keeps_input_compressed;           /* --decompress=none */
  enum mode mode;

  struct dialect dialect; /* if fields are cells, SEPARATOR_BLANKS means that the separator is to be detected */
  struct line_grouping line_grouping;
  size_t header_rows;
  size_t footer_records;
  struct text_list comment_prefixes;
  struct text_list date_formats;
  struct text_list level_files;
  struct text_list null_texts;
  enum null_order null_order;
  uint8_t decimal_mark; /* 0 to infer it */
  bool header_rows_are_given;
  bool header_is_assumed; /* neither --header nor --no-header is given */

  struct key_list keys;
  struct key_list right_keys;
  unsigned global_flags;
  bool stable;
  bool unique;
  const char *random_source;
  bool shuffles;
  bool has_seed;
  uint64_t seed;

  bool counts;
  bool all_repeated;
  bool input_order;
  enum group_filter group_filter;
  uint64_t per_group; /* 0 if not given */
  size_t group_keys;  /* likewise */
  enum set_operation set;
  struct aggregation aggregation;
  struct predicate_list where;
  struct predicate_list having;
  struct key_list fields;     /* of --fields */
  struct key_list order_keys; /* of --order-by */
  uint64_t limit;
  size_t presorted_keys;
  bool diffs;
  enum join_kind join;
  enum empty_keys empty_keys;
  const char *right_prefix;
  struct share slice;
  struct share part;

  size_t memory;     /* 0 for the default */
  size_t threads;    /* likewise */
  size_t batch_size; /* SIZE_MAX for no limit */
  struct temp_options temp;

  bool debug;
  bool explains; /* the plan, instead of doing the job */
  bool shows_progress;
  enum statistics_format statistics;
};

/* The keys that are given for one side. */
static inline const struct key_list *job_spec_keys(const struct job_spec *spec, bool is_right) {
  return is_right && spec->right_keys.count > 0 ? &spec->right_keys : &spec->keys;
}

static inline bool job_spec_check(const struct job_spec *spec) {
  return spec->mode == MODE_CHECK || spec->mode == MODE_CHECK_QUIETLY;
}

/* For an error in one record. */
static inline const char *job_spec_rejects_advice(const struct job_spec *spec) {
  return job_spec_check(spec) || spec->part.count > 0 ? "" : REJECTS_ADVICE;
}

/* The limit as a struct row_order has it. */
static inline uint64_t job_spec_row_limit(const struct job_spec *spec) {
  return spec->limit == NO_LIMIT ? 0 : spec->limit + (spec->limit == 0);
}

static inline bool job_spec_splits(const struct job_spec *spec) { return spec->split_keys > 0 || spec->split_size > 0; }

/* Whether an option names a key, or the type of one. */
static inline bool job_spec_has_key(const struct job_spec *spec) {
  return spec->keys.count > 0 || spec->global_flags & ~(unsigned)KEY_REVERSE;
}

/* Whether the operator makes one result of each group, at most. */
static inline bool job_spec_reduces_groups(const struct job_spec *spec) {
  return spec->unique || spec->counts || spec->group_filter != GROUPS_ALL || spec->aggregation.count > 0 ||
         spec->set != SET_NONE;
}

/* Whether the operator's results go through a second sort. */
static inline bool job_spec_reorders(const struct job_spec *spec) {
  return spec->order_keys.count > 0 || spec->input_order || (spec->shuffles && job_spec_reduces_groups(spec));
}

/* Whether the output is a sorted file. That starts by stating its order and its quoting, so that it can be merged with
 * others, and then holds nothing but records in that order. */
static inline bool job_spec_stores(const struct job_spec *spec) { return spec->output_format->blocks != 0; }

/* Whether it is a slice that leaves to a later merge all that must see whole groups or the whole result. */
static inline bool job_spec_stores_slice(const struct job_spec *spec) {
  return spec->slice.count > 0 && job_spec_stores(spec);
}

/* Is nothing written before the input ends? Then it costs nothing to wait for a sample of a pipe. */
static inline bool job_spec_await_all_input(const struct job_spec *spec) {
  return spec->mode == MODE_SORT && spec->presorted_keys == 0;
}

#endif
