#include "cli/option_table.h"

#include "base/buffer.h"
#include "base/report.h"

#include <stdio.h>

/* In order of age. An abbreviation that was unique among older options is never made ambiguous by newer ones. */
enum origin { GNU, OWN, OWN_1_1, OWN_1_2, NEWEST = OWN_1_2 };

struct option_entry {
  int id;
  enum origin origin;
  const char *name;     /* NULL for a heading, or for an option that has only its letter */
  const char *argument; /* as --help shows it: "", "=WORD" or "[=WORD]" */
  const char *help;
};

#define HEADING(text)                                                                                                  \
  { 0, OWN, NULL, "", text }

/* clang-format off */
static const struct option_entry entries[] = {
  HEADING("Keys"),
  {'k', GNU, "key", "=KEY", "sort by this key; later keys break ties"},
  {'t', GNU, "field-separator", "=BYTE", "fields end at this byte, not at blanks"},
  {'b', GNU, "ignore-leading-blanks", "", "skip blanks at the start of a key"},
  {'d', GNU, "dictionary-order", "", "look only at letters, digits and blanks"},
  {'f', GNU, "ignore-case", "", "take lower case for upper case"},
  {'i', GNU, "ignore-nonprinting", "", "look only at printable bytes"},
  {'n', GNU, "numeric-sort", "", "decimal numbers, exact at any length"},
  {'g', GNU, "general-numeric-sort", "", "floating-point numbers, such as 1.5e-3"},
  {'h', GNU, "human-numeric-sort", "", "sizes, such as 900K and 2G"},
  {'M', GNU, "month-sort", "", "abbreviated month names"},
  {'V', GNU, "version-sort", "", "text with numbers in it, such as v1.10"},
  {'R', GNU, "random-sort", "", "shuffle, keeping equal keys together"},
  {OPTION_RANDOM_SOURCE, GNU, "random-source", "=FILE", "take the shuffle from this file"},
  {OPTION_SORT, GNU, "sort", "=TYPE", "numeric, month, version and so on"},
  {'r', GNU, "reverse", "", "descending order"},
  {'s', GNU, "stable", "", "keep equal keys in input order"},
  {OPTION_SHUFFLE, OWN_1_2, "shuffle", "", "put ties, or all records, in random order"},
  {OPTION_SEED, OWN_1_2, "seed", "=N", "the same N gives the same --shuffle"},
  {OPTION_NULL, OWN_1_1, "null", "=TEXT", "take such cells for empty; may be repeated"},
  {OPTION_NULLS, OWN_1_1, "nulls", "=WHERE", "put empty keys first or last"},
  {OPTION_LEVELS, OWN_1_1, "levels", "=FILE", "the order of a key such as -k1,1:levels"},
  HEADING("Input and output"),
  {'o', GNU, "output", "=FILE", "write here; it may be an input too"},
  {OPTION_SPLIT_BY, OWN_1_2, "split-by", "[=K]", "a file for each first key, as -o 'dir/{}.csv'"},
  {OPTION_SPLIT_SIZE, OWN_1_2, "split-size", "=SIZE", "numbered files of at most this size"},
  {OPTION_REJECTS, OWN_1_2, "rejects", "=FILE", "put records that cannot be read here"},
  {OPTION_OUTPUT_FORMAT, OWN, "output-format", "=FORMAT", "text, ovc or ovc-columns"},
  {OPTION_COMPRESS_OUTPUT, OWN_1_1, "compress-output", "[=HOW]", "with a codec below; or as -o ends"},
  {OPTION_DECOMPRESS, OWN_1_1, "decompress", "=WHEN", "auto, or none to take inputs as they are"},
  {'z', GNU, "zero-terminated", "", "records end with NUL, not with a newline"},
  {OPTION_RECORD_LINES, OWN_1_2, "record-lines", "=N", "a record is N lines, as 4 in FASTQ"},
  {OPTION_RECORD_START, OWN_1_2, "record-start", "=REGEX", "a record starts at each line that matches"},
  {OPTION_FILES0_FROM, GNU, "files0-from", "=FILE", "read the inputs' names, each ended by NUL"},
  {OPTION_HEADER, OWN, "header", "[=N]", "keep the first N lines (1) on top"},
  {OPTION_FOOTER, OWN_1_1, "footer", "[=N]", "keep the last N records (1) at the bottom"},
  {OPTION_COMMENTS, OWN, "comments", "[=PREFIX]", "keep leading lines with PREFIX (#) on top"},
  HEADING("CSV and JSON Lines"),
  {OPTION_CSV, OWN, "csv", "", "read CSV with a header; find the separator"},
  {OPTION_TSV, OWN, "tsv", "", "read CSV whose separator is a tab"},
  {OPTION_JSONL, OWN_1_1, "jsonl", "", "read JSON Lines; keys are paths, as user.id"},
  {OPTION_NO_HEADER, OWN, "no-header", "", "the first record is data"},
  {OPTION_QUOTE, OWN_1_1, "quote", "=CHAR", "the quote character, or none"},
  {OPTION_ESCAPE, OWN_1_1, "escape", "=CHAR", "the escape character, such as \\, or none"},
  {OPTION_DECIMAL_MARK, OWN, "decimal-mark", "=MARK", "numbers have '.' or ','"},
  {OPTION_DATE_FORMAT, OWN, "date-format", "=FORMAT", "read dates as strptime(3) does"},
  HEADING("Selecting"),
  {OPTION_WHERE, OWN_1_2, "where", "=CONDITION", "keep the input records that match"},
  {OPTION_HAVING, OWN_1_2, "having", "=CONDITION", "keep the results that match"},
  {OPTION_FIELDS, OWN_1_2, "fields", "=LIST", "write these columns, as in city,1,4-"},
  HEADING("Instead of a plain sort"),
  {'m', GNU, "merge", "", "merge inputs that are sorted already"},
  {'c', GNU, NULL, "", "report the first record that is out of order"},
  {'C', GNU, NULL, "", "check the order, by the exit status alone"},
  {OPTION_CHECK, GNU, "check", "[=HOW]", "-c; with quiet or silent, -C"},
  {'u', GNU, "unique", "", "write the first record of each key"},
  {OPTION_COUNT, OWN, "count", "", "write each key's first record and its count"},
  {OPTION_REPEATED, OWN, "repeated", "", "only keys that occur more than once"},
  {OPTION_SINGLETONS, OWN, "singletons", "", "only keys that occur once"},
  {OPTION_ALL_REPEATED, OWN_1_1, "all-repeated", "", "all records of keys that occur more than once"},
  {OPTION_PER_GROUP, OWN_1_1, "per-group", "=N", "the first N records of each first key"},
  {OPTION_GROUP_KEYS, OWN_1_1, "group-keys", "=K", "for that, a group is the first K keys"},
  {OPTION_SET, OWN_1_1, "set", "=OP", "intersect, except or xor the inputs' keys"},
  {OPTION_AGG, OWN, "agg", "=OP[:FIELD],...", "the aggregates below, of each group"},
  {OPTION_ORDER_BY, OWN_1_1, "order-by", "=KEY", "order the result by a column, as count:r"},
  {OPTION_INPUT_ORDER, OWN_1_1, "input-order", "", "write groups in order of first appearance"},
  {OPTION_LIMIT, OWN, "limit", "=N", "write only the first N records"},
  {OPTION_PRESORTED, OWN, "presorted", "=N", "the input is in order of the first N keys"},
  {OPTION_JOIN, OWN, "join", "[=KIND]", "inner, left, right, full, semi or anti"},
  {OPTION_RIGHT_KEY, OWN, "right-key", "=KEY", "a key of the join's second input"},
  {OPTION_RIGHT_PREFIX, OWN_1_1, "right-prefix", "=TEXT", "for its names that the first input has too"},
  {OPTION_EMPTY_KEYS, OWN_1_1, "empty-keys", "=HOW", "in a join they match, or stay apart"},
  {OPTION_DIFF, OWN_1_2, "diff", "", "compare the inputs OLD and NEW by key"},
  {OPTION_SLICE, OWN, "slice", "=I/N", "read only the I-th of N parts of the input"},
  {OPTION_PART, OWN, "part", "=I/N", "with -m: the I-th of N ranges of .ovc files"},
  HEADING("Resources"),
  {'S', GNU, "buffer-size", "=SIZE", "use at most this memory: 512M, 2G, 50%"},
  {'T', GNU, "temporary-directory", "=DIR", "put temp files here; may be repeated"},
  {OPTION_PARALLEL, GNU, "parallel", "=N", "use N threads (one a core)"},
  {OPTION_BATCH_SIZE, GNU, "batch-size", "=N", "merge at most N runs at a time"},
  {OPTION_COMPRESS_TEMP, OWN, "compress-temp", "=HOW", "auto, none or zstd[:LEVEL]"},
  {OPTION_COMPRESS_PROGRAM, GNU, "compress-program", "=PROG", "pass temp files through PROG and PROG -d"},
  HEADING("Information"),
  {OPTION_EXPLAIN, OWN_1_2, "explain", "", "show the plan, and do nothing else"},
  {OPTION_STATS, OWN, "stats", "[=FORMAT]", "report figures on stderr, as text or json"},
  {OPTION_PROGRESS, OWN, "progress", "", "report progress on stderr"},
  {OPTION_DEBUG, GNU, "debug", "", "underline the keys, and warn of mistakes"},
  {OPTION_HELP, GNU, "help", "", "show this"},
  {OPTION_VERSION, GNU, "version", "", "show the version"},
};
/* clang-format on */

enum { ENTRY_COUNT = COUNT_OF(entries), MOST_ABBREVIATIONS = 96, LONGEST_NAME = 16 };

struct option_storage {
  struct option options[ENTRY_COUNT + MOST_ABBREVIATIONS + 1]; /* first, so that the two convert */
  char names[MOST_ABBREVIATIONS][LONGEST_NAME];
};

/* Counts the options that are no newer than `origin`. */
static size_t count_starting_with(enum origin origin, const char *start, size_t size) {
  size_t count = 0;
  for (size_t i = 0; i < ENTRY_COUNT; i++)
    count += entries[i].origin <= origin && entries[i].name && entries[i].name[0] == start[0] &&
             strncmp(entries[i].name, start, size) == 0;
  return count;
}

/* An abbreviation that one of the added options would make ambiguous becomes an option in its own right. */
struct option *option_table_make(void) {
  struct option_storage *const storage = memory_allocate_zeroed(1, sizeof *storage);
  struct option *next = storage->options;
  size_t abbreviations = 0;
  for (const struct option_entry *entry = entries; entry < entries + ENTRY_COUNT; entry++) {
    if (!entry->name) continue;
    struct option option = {entry->name,
                            entry->argument[0] == '=' ? required_argument
                            : entry->argument[0]      ? optional_argument
                                                      : no_argument,
                            NULL, entry->id};
    *next++ = option;
    for (size_t size = 1; entry->name[size] && count_starting_with(NEWEST, entry->name, size) > 1; size++) {
      if (count_starting_with(entry->origin, entry->name, size) > 1 || abbreviations == MOST_ABBREVIATIONS ||
          size >= LONGEST_NAME)
        continue;
      option.name = memcpy(storage->names[abbreviations++], entry->name, size);
      *next++ = option;
    }
  }
  return storage->options;
}

void option_table_report(int result, const char *argument) {
  const bool is_long = strncmp(argument, "--", 2) == 0 &&
                       (result == ':' || optopt == 0 || optopt >= OPTION_AGG || strchr(SHORT_OPTIONS, optopt));
  const char letter[] = {'-', (char)optopt, '\0'};
  const char *const name = is_long ? argument : letter;
  const size_t size = strcspn(name + 2, "=");
  if (result == ':') report_failure("the option '%s' needs an argument (see --help)", name);
  if (is_long && optopt != 0) report_failure("the option '%.*s' takes no argument (see --help)", (int)size + 2, name);
  struct buffer candidates = {0};
  for (size_t i = 0; is_long && size > 0 && i < ENTRY_COUNT; i++)
    if (entries[i].name && strncmp(entries[i].name, name + 2, size) == 0)
      buffer_print(&candidates, " --%s", entries[i].name);
  if (candidates.size > 0)
    report_failure("the option '%s' is ambiguous: it could be%s", name, buffer_string(&candidates));
  report_failure("there is no option '%s' (see --help)", name);
}

void option_table_print(void) {
  enum { HELP_COLUMN = 33 };
  for (const struct option_entry *entry = entries; entry < entries + ENTRY_COUNT; entry++) {
    if (entry->id == 0) {
      printf("\n%s:\n", entry->help);
      continue;
    }
    int width = entry->id < OPTION_AGG ? printf("  -%c%s", entry->id, entry->name ? ", " : "") : printf("      ");
    if (entry->name) width += printf("--%s%s", entry->name, entry->argument);
    printf("%*s%s\n", width + 2 < HELP_COLUMN ? HELP_COLUMN - width : 2, "", entry->help);
  }
}
