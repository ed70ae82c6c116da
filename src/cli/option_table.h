/* The options, in one table that serves getopt_long and --help. */
#ifndef OVCSORT_CLI_OPTION_TABLE_H
#define OVCSORT_CLI_OPTION_TABLE_H

#include <getopt.h>

/* An option with a short form is known by its letter. */
enum option_id {
  OPTION_OPERAND = 1,
  OPTION_AGG = 256,
  OPTION_ALL_REPEATED,
  OPTION_BATCH_SIZE,
  OPTION_CHECK,
  OPTION_COMMENTS,
  OPTION_COMPRESS_OUTPUT,
  OPTION_COMPRESS_PROGRAM,
  OPTION_COMPRESS_TEMP,
  OPTION_COUNT,
  OPTION_CSV,
  OPTION_DATE_FORMAT,
  OPTION_DEBUG,
  OPTION_DECIMAL_MARK,
  OPTION_DECOMPRESS,
  OPTION_DIFF,
  OPTION_EMPTY_KEYS,
  OPTION_ESCAPE,
  OPTION_EXPLAIN,
  OPTION_FIELDS,
  OPTION_FILES0_FROM,
  OPTION_FOOTER,
  OPTION_GROUP_KEYS,
  OPTION_HAVING,
  OPTION_HEADER,
  OPTION_HELP,
  OPTION_INPUT_ORDER,
  OPTION_JOIN,
  OPTION_JSONL,
  OPTION_LEVELS,
  OPTION_LIMIT,
  OPTION_NO_HEADER,
  OPTION_NULL,
  OPTION_NULLS,
  OPTION_ORDER_BY,
  OPTION_OUTPUT_FORMAT,
  OPTION_PARALLEL,
  OPTION_PART,
  OPTION_PER_GROUP,
  OPTION_PRESORTED,
  OPTION_PROGRESS,
  OPTION_QUOTE,
  OPTION_RANDOM_SOURCE,
  OPTION_RECORD_LINES,
  OPTION_RECORD_START,
  OPTION_REJECTS,
  OPTION_REPEATED,
  OPTION_RIGHT_KEY,
  OPTION_RIGHT_PREFIX,
  OPTION_SEED,
  OPTION_SET,
  OPTION_SHUFFLE,
  OPTION_SINGLETONS,
  OPTION_SLICE,
  OPTION_SORT,
  OPTION_SPLIT_BY,
  OPTION_SPLIT_SIZE,
  OPTION_STATS,
  OPTION_TSV,
  OPTION_VERSION,
  OPTION_WHERE,
};

/* Operands come back in their places, and errors are left to the caller. */
#define SHORT_OPTIONS "-:bcCdfghik:mMno:rRsS:t:T:uVy:z"

/* The long options. Each abbreviation that GNU sort or an earlier release accepts keeps its meaning. Free it with one
 * call of free. */
struct option *option_table_make(void);

/* Reports what getopt_long has refused: `result` is what it returned, and `argument` the word that it read last. */
_Noreturn void option_table_report(int result, const char *argument);

/* For --help. */
void option_table_print(void);

#endif
