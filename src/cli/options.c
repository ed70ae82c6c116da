#include "cli/options.h"

#include "base/report.h"
#include "cli/aggregate_syntax.h"
#include "cli/arguments.h"
#include "cli/conflicts.h"
#include "cli/help.h"
#include "cli/key_syntax.h"
#include "cli/name_list.h"
#include "cli/option_table.h"
#include "cli/select_syntax.h"
#include "io/output_file.h"
#include "key/spec/key_spelling.h"
#include "key/type/date_format.h"
#include "key/type/key_type.h"
#include "os/resources.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { NOT_GIVEN = -1 };

struct detached {
  const char *option;
  const char *operand;
};

/* What matters only until the command line has been read. */
struct parser {
  struct options *options;
  struct job_spec *spec;
  int argc;
  char **argv;
  bool is_strict;       /* POSIXLY_CORRECT is set */
  bool allows_old_keys; /* +POS without -POS */
  bool merges;
  bool has_header_option;
  bool compresses_output;
  bool escapes_line_end; /* as the separator */
  const char *record_start;
  const char *name_list;
  struct text_list field_lists;
  const char *bare_option;  /* the word before, if it is an option whose optional argument was left out */
  struct detached detached; /* the first operand that follows such an option */
  int quote;                /* these two are NOT_GIVEN, 0 for none, or a byte */
  int escape;
};

static void set_once(const char **setting, const char *option) {
  if (*setting && strcmp(*setting, optarg) != 0)
    report_failure("%s is given twice, as '%s' and as '%s'", option, *setting, optarg);
  *setting = optarg;
}

static void set_separator(struct job_spec *spec, uint8_t separator) {
  if (spec->dialect.separator != SEPARATOR_BLANKS && spec->dialect.separator != separator)
    report_failure("two different field separators are given");
  spec->dialect.separator = separator;
}

static void set_format(struct job_spec *spec, const struct record_format *format) {
  if (spec->dialect.format->option && spec->dialect.format != format)
    report_failure("%s and %s conflict: give one of them", spec->dialect.format->option, format->option);
  dialect_set_format(&spec->dialect, format);
}

static void set_check(struct job_spec *spec, enum mode mode) {
  if (job_spec_check(spec) && spec->mode != mode) report_failure("the options -c and -C conflict: give one of them");
  spec->mode = mode;
}

static void set_group_filter(struct job_spec *spec, enum group_filter filter) {
  if (spec->group_filter != GROUPS_ALL && spec->group_filter != filter)
    report_failure("--repeated and --singletons conflict: no key is both");
  spec->group_filter = filter;
}

static void set_set_operation(struct job_spec *spec, enum set_operation operation) {
  if (spec->set != SET_NONE && spec->set != operation) report_failure("two different operations are given for --set");
  spec->set = operation;
}

static size_t word(const char *option, const char *const *words) {
  return optarg ? argument_word(option, span_of_string(optarg), words) : 0;
}

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

static size_t parse_batch_size(void) {
  const size_t size = argument_number("--batch-size", optarg, 2);
  const size_t most = size_excess(size_min(resources_descriptor_limit(), UINT32_MAX), 3);
  if (size > most)
    report_failure("--batch-size=%s is more than the %zu files that can be open (see ulimit -n)", optarg, most);
  return size;
}

static int compare_words(const void *a, const void *b) {
  return strcmp(*(const char *const *)a, *(const char *const *)b);
}

/* Returns the flag of the key type that the argument of --sort names. */
static unsigned parse_sort_word(void) {
  const char *words[CHAR_BIT * sizeof(unsigned) + 1] = {0}; /* Each type has a bit of its own. */
  size_t count = 0;
  for (size_t i = 0; key_type_at(i); i++)
    if (key_type_at(i)->sort_word) words[count++] = key_type_at(i)->sort_word;
  qsort(words, count, sizeof *words, compare_words);
  const char *const chosen = words[word("--sort", words)];
  size_t number = 0;
  while (key_type_at(number)->sort_word != chosen) number++;
  return key_type_at(number)->flag;
}

static const struct output_format *parse_output_format(void) {
  const char *names[OUTPUT_FORMATS + 1] = {0};
  for (size_t i = 0; i < OUTPUT_FORMATS; i++) names[i] = output_formats[i].name;
  return &output_formats[word("--output-format", names)];
}

static void take_order_option(struct parser *parser, int id) {
  struct job_spec *const spec = parser->spec;
  switch (id) {
  case 'k': key_list_add(&spec->keys, (struct key){.label = optarg}); break;
  case OPTION_RIGHT_KEY: key_list_add(&spec->right_keys, (struct key){.label = optarg}); break;
  case 't':
    set_separator(spec, argument_separator(optarg));
    parser->escapes_line_end |= strcmp(optarg, "\\n") == 0;
    break;
  case OPTION_SHUFFLE: spec->shuffles = true; break;
  case OPTION_SEED:
    spec->seed = argument_seed(optarg);
    spec->has_seed = true;
    break;
  case 's': spec->stable = true; break;
  case OPTION_RANDOM_SOURCE: set_once(&spec->random_source, "--random-source"); break;
  case OPTION_SORT: spec->global_flags |= parse_sort_word(); break;
  default: spec->global_flags |= id < OPTION_AGG ? key_flag_of_letter(id) : 0;
  }
}

static void take_format_option(struct parser *parser, int id) {
  struct job_spec *const spec = parser->spec;
  switch (id) {
  case 'o': set_once(&spec->output, "the output"); break;
  case OPTION_REJECTS: set_once(&spec->rejects, "--rejects"); break;
  case 'z': spec->dialect.terminator = '\0'; break;
  case OPTION_RECORD_LINES: spec->line_grouping.lines = argument_number("--record-lines", optarg, 1); break;
  case OPTION_RECORD_START: set_once(&parser->record_start, "--record-start"); break;
  case OPTION_SPLIT_BY: spec->split_keys = optarg ? argument_number("--split-by", optarg, 1) : 1; break;
  case OPTION_SPLIT_SIZE: spec->split_size = argument_file_size("--split-size", optarg); break;
  case OPTION_FILES0_FROM: parser->name_list = optarg; break;
  case OPTION_OUTPUT_FORMAT: spec->output_format = parse_output_format(); break;
  case OPTION_COMPRESS_OUTPUT:
    parser->compresses_output = true;
    spec->compression = optarg ? argument_output_compression(optarg) : (struct compression_choice){0};
    break;
  case OPTION_DECOMPRESS: spec->keeps_input_compressed = word("--decompress", WORDS("auto", "none")); break;
  case OPTION_HEADER:
  case OPTION_NO_HEADER: {
    const size_t rows = id == OPTION_NO_HEADER ? 0
                        : optarg               ? size_min(argument_number("--header", optarg, 0), SIZE_MAX / 4)
                                               : 1;
    if (parser->has_header_option && (rows == 0) != (spec->header_rows == 0))
      report_failure("--header and --no-header conflict: give one of them");
    spec->header_rows = rows;
    spec->header_rows_are_given = id == OPTION_HEADER && optarg;
    parser->has_header_option = true;
    break;
  }
  case OPTION_FOOTER: spec->footer_records = optarg ? argument_number("--footer", optarg, 0) : 1; break;
  case OPTION_COMMENTS:
    if (optarg && !*optarg) report_failure("--comments needs a prefix that is not empty");
    text_list_add(&spec->comment_prefixes, optarg ? optarg : "#");
    break;
  case OPTION_QUOTE: parser->quote = argument_character("--quote", optarg); break;
  case OPTION_ESCAPE: parser->escape = argument_character("--escape", optarg); break;
  case OPTION_NULL: text_list_add(&spec->null_texts, optarg); break;
  case OPTION_NULLS: spec->null_order = word("--nulls", WORDS("first", "last")) ? NULLS_LAST : NULLS_FIRST; break;
  case OPTION_TSV:
    set_separator(spec, '\t');
    set_format(spec, &csv_format);
    break;
  case OPTION_CSV: set_format(spec, &csv_format); break;
  case OPTION_JSONL: set_format(spec, &jsonl_format); break;
  case OPTION_LEVELS: text_list_add(&spec->level_files, optarg); break;
  case OPTION_DECIMAL_MARK: spec->decimal_mark = word("--decimal-mark", WORDS(".", ",")) ? ',' : '.'; break;
  case OPTION_DATE_FORMAT:
    if (!strchr(optarg, '%'))
      report_failure("--date-format needs a format for strptime, such as '%%d/%%m/%%Y', not '%s'", optarg);
    if (date_format_check(optarg))
      report_failure("--date-format='%s' cannot be used: %s", optarg, date_format_check(optarg));
    text_list_add(&spec->date_formats, optarg);
    break;
  default: break;
  }
}

static void take_operation_option(struct parser *parser, int id) {
  struct job_spec *const spec = parser->spec;
  switch (id) {
  case 'm': parser->merges = true; break;
  case 'c': set_check(spec, MODE_CHECK); break;
  case 'C': set_check(spec, MODE_CHECK_QUIETLY); break;
  case OPTION_CHECK:
    set_check(spec, word("--check", WORDS("diagnose-first", "quiet", "silent")) ? MODE_CHECK_QUIETLY : MODE_CHECK);
    break;
  case 'u': spec->unique = true; break;
  case OPTION_COUNT: spec->counts = true; break;
  case OPTION_REPEATED: set_group_filter(spec, GROUPS_REPEATED); break;
  case OPTION_SINGLETONS: set_group_filter(spec, GROUPS_SINGLE); break;
  case OPTION_ALL_REPEATED: spec->all_repeated = true; break;
  case OPTION_PER_GROUP: spec->per_group = argument_number("--per-group", optarg, 1); break;
  case OPTION_GROUP_KEYS: spec->group_keys = argument_number("--group-keys", optarg, 1); break;
  case OPTION_SET:
    set_set_operation(spec, (enum set_operation)(SET_INTERSECT + word("--set", WORDS("intersect", "except", "xor"))));
    break;
  case OPTION_AGG: aggregate_syntax_parse(optarg, &spec->aggregation); break;
  case OPTION_ORDER_BY: key_list_add(&spec->order_keys, (struct key){.label = optarg}); break;
  case OPTION_WHERE:
    predicate_list_add(&spec->where, select_syntax_parse_predicate("--where", optarg, &parser->options->texts));
    break;
  case OPTION_HAVING:
    predicate_list_add(&spec->having, select_syntax_parse_predicate("--having", optarg, &parser->options->texts));
    break;
  case OPTION_FIELDS: text_list_add(&parser->field_lists, optarg); break;
  case OPTION_INPUT_ORDER: spec->input_order = true; break;
  case OPTION_EMPTY_KEYS:
    spec->empty_keys = (enum empty_keys)(EMPTY_KEYS_MATCH + word("--empty-keys", WORDS("match", "apart")));
    break;
  case OPTION_RIGHT_PREFIX: set_once(&spec->right_prefix, "--right-prefix"); break;
  case OPTION_LIMIT: spec->limit = size_min(argument_number("--limit", optarg, 0), SIZE_MAX - 1); break;
  case OPTION_PRESORTED: spec->presorted_keys = argument_number("--presorted", optarg, 1); break;
  case OPTION_JOIN: spec->join = (enum join_kind)(JOIN_INNER + word("--join", join_kind_names)); break;
  case OPTION_DIFF: spec->diffs = true; break;
  case OPTION_SLICE: spec->slice = argument_share("--slice", optarg); break;
  case OPTION_PART: spec->part = argument_share("--part", optarg); break;
  default: break;
  }
}

static void take_other_option(struct parser *parser, int id) {
  struct job_spec *const spec = parser->spec;
  switch (id) {
  case 'S': spec->memory = size_max(spec->memory, argument_memory_size(optarg)); break;
  case 'T': parser->options->temp_folders[spec->temp.folder_count++] = optarg; break;
  case OPTION_PARALLEL: spec->threads = argument_number("--parallel", optarg, 1); break;
  case OPTION_BATCH_SIZE: spec->batch_size = parse_batch_size(); break;
  case OPTION_COMPRESS_TEMP: argument_compression(optarg, &spec->temp); break;
  case OPTION_COMPRESS_PROGRAM: set_once(&spec->temp.program, "--compress-program"); break;
  case OPTION_STATS:
    spec->statistics = word("--stats", WORDS("text", "json")) ? STATISTICS_JSON : STATISTICS_TEXT;
    break;
  case OPTION_PROGRESS: spec->shows_progress = true; break;
  case OPTION_EXPLAIN: spec->explains = true; break;
  case OPTION_DEBUG: spec->debug = true; break;
  case 'y': /* Old systems took a size here. A next word that is no number is not its argument. */
    optind -= optarg == parser->argv[optind - 1] && optarg[strspn(optarg, "0123456789")];
    break;
  case OPTION_HELP:
  case OPTION_VERSION:
    if (id == OPTION_HELP)
      help_print();
    else
      printf("ovcsort %s\n", PACKAGE_VERSION);
    output_close_standard();
    _Exit(STATUS_SUCCESS);
  default: break;
  }
}

static void add_input(struct job_spec *spec, const char *name) { spec->inputs[spec->input_count++] = name; }

/* A missing input is an error in any case. This gives its likely cause. */
static void refuse_detached_argument(const struct parser *parser) {
  const struct detached detached = parser->detached;
  const char *const output = parser->spec->output;
  if (!detached.option || strcmp(detached.operand, "-") == 0 || (output && strcmp(detached.operand, output) == 0))
    return;
  if (access(detached.operand, F_OK) != 0 && errno == ENOENT)
    report_failure("cannot read '%s': %s (if it is meant for the option before it, write %s=%s)", detached.operand,
                   strerror(ENOENT), detached.option, detached.operand);
}

static void take_operand(struct parser *parser) {
  const char *const next = optind < parser->argc ? parser->argv[optind] : "";
  const bool has_end = optarg[0] == '+' && next[0] == '-' && byte_is_digit((uint8_t)next[1]);
  parser->allows_old_keys |= has_end && !parser->is_strict;
  struct key key;
  if (optarg[0] != '+' || !parser->allows_old_keys || !key_syntax_parse_old_start(optarg + 1, &key)) {
    if (parser->bare_option && !parser->detached.option)
      parser->detached = (struct detached){parser->bare_option, optarg};
    add_input(parser->spec, optarg);
    return;
  }
  if (has_end && !key_syntax_parse_old_end(next + 1, &key))
    report_failure("'%s' is no end for the key '%s'", next, optarg);
  optind += has_end;
  key_list_add(&parser->spec->keys, key);
}

/* Under POSIX the first operand ends the options, except that -o may still follow. */
static bool options_have_ended(const struct parser *parser) {
  if (!parser->is_strict || parser->spec->input_count == 0) return false;
  const char *const next = optind < parser->argc ? parser->argv[optind] : "";
  return !parser->allows_old_keys || job_spec_check(parser->spec) || strncmp(next, "-o", 2) != 0 ||
         (!next[2] && optind + 1 == parser->argc);
}

static void read_words(struct parser *parser) {
  struct option *table = NULL;
  for (int id = 0; optind < parser->argc;) {
    const bool is_operand = id == -1 || options_have_ended(parser);
    if (is_operand) {
      add_input(parser->spec, parser->argv[optind++]);
      continue;
    }
    if (!table && strncmp(parser->argv[optind], "--", 2) == 0) table = option_table_make();
    int entry = -1;
    id = getopt_long(parser->argc, parser->argv, SHORT_OPTIONS, table, &entry);
    if (id == '?' || id == ':') option_table_report(id, parser->argv[optind - 1]);
    if (id == OPTION_OPERAND) take_operand(parser);
    take_order_option(parser, id);
    take_format_option(parser, id);
    take_operation_option(parser, id);
    take_other_option(parser, id);
    const bool is_bare = table && entry >= 0 && table[entry].has_arg == optional_argument && !optarg;
    parser->bare_option = is_bare ? parser->argv[optind - 1] : NULL;
  }
  free(table);
}

/* Whether a key may be a name depends on options that may come after it. */
static void parse_key(const struct job_spec *spec, struct key *key, bool expects_names) {
  if (key->is_obsolete) return;
  if (format_has_paths(spec->dialect.format) && *key->label) {
    key_syntax_parse_name(key->label, key);
    return;
  }
  const char *const problem = key_syntax_parse(key->label, expects_names, key);
  if (problem) report_failure("the key '%s' is invalid: %s", key->label, problem);
}

static void parse_keys(struct parser *parser) {
  struct job_spec *const spec = parser->spec;
  const bool has_names = spec->header_rows > 0;
  for (size_t i = 0; i < spec->keys.count; i++) parse_key(spec, &spec->keys.keys[i], has_names);
  for (size_t i = 0; i < spec->right_keys.count; i++) parse_key(spec, &spec->right_keys.keys[i], has_names);
  for (size_t i = 0; i < spec->where.count; i++) parse_key(spec, &spec->where.items[i].key, has_names);
  for (size_t i = 0; i < spec->order_keys.count; i++) parse_key(spec, &spec->order_keys.keys[i], true);
  for (size_t i = 0; i < spec->having.count; i++) parse_key(spec, &spec->having.items[i].key, true);
  for (size_t i = 0; i < parser->field_lists.count; i++)
    select_syntax_parse_fields(parser->field_lists.texts[i], format_has_paths(spec->dialect.format), &spec->fields,
                               &parser->options->texts);
  free(parser->field_lists.texts);
}

/* The editions of POSIX from 2001 to before 2008 take +POS for a file's name. */
static bool posix_allows_old_keys(void) {
  const char *text = getenv("_POSIX2_VERSION");
  size_t edition = 0;
  return !text || !argument_take_number(&text, &edition) || *text || edition < 200112 || edition >= 200809;
}

/* What the user has said about quoting is not detected. */
static void apply_quoting(const struct parser *parser) {
  struct dialect *const dialect = &parser->spec->dialect;
  if (parser->quote == NOT_GIVEN && parser->escape == NOT_GIVEN) return;
  if (dialect->format != &csv_format) report_failure("--quote and --escape need --csv or --tsv");
  if (parser->quote != NOT_GIVEN) {
    dialect->quoting.quote = (uint8_t)parser->quote;
    dialect->open_questions &= parser->quote ? ~(unsigned)ASK_QUOTE : 0;
  }
  if (parser->escape != NOT_GIVEN) {
    /* A quote that escapes itself is a doubled one. */
    dialect->quoting.escape = parser->escape == dialect->quoting.quote ? 0 : (uint8_t)parser->escape;
    dialect->open_questions &= ~(unsigned)ASK_ESCAPE;
  }
}

static _Noreturn void refuse_compression_without_format(void) {
  struct buffer names = {0};
  struct buffer suffixes = {0};
  compression_list(&names, false);
  compression_list(&suffixes, true);
  report_failure("--compress-output needs a format after '=', which is %s, unless -o names a file that ends in %s",
                 buffer_string(&names), buffer_string(&suffixes));
}

static void apply_compression(const struct parser *parser) {
  struct job_spec *const spec = parser->spec;
  if (!parser->compresses_output) return;
  if (!spec->compression.format) spec->compression = compression_by_default(compression_of_name(spec->output));
  if (!spec->compression.format) refuse_compression_without_format();
  compression_require(spec->compression.format, "--compress-output");
}

static void apply_defaults(const struct parser *parser) {
  struct job_spec *const spec = parser->spec;
  if (parser->merges && spec->mode == MODE_SORT) spec->mode = MODE_MERGE;
  spec->header_is_assumed = !parser->has_header_option;
  if (spec->header_is_assumed) spec->header_rows = spec->dialect.format->assumes_header;
  if (!spec->output_format) spec->output_format = output_format_of_name(spec->output);
  const char *const folder = getenv("TMPDIR");
  if (spec->temp.folder_count == 0)
    parser->options->temp_folders[spec->temp.folder_count++] = folder && *folder ? folder : "/tmp";
  if (parser->name_list) name_list_read(parser->name_list, &parser->options->listed_names, spec);
  if (spec->input_count == 0) add_input(spec, "-");
}

static void apply_line_grouping(const struct parser *parser) {
  struct job_spec *const spec = parser->spec;
  if (parser->record_start) spec->line_grouping.start = pattern_compile("--record-start", parser->record_start);
  if (parser->escapes_line_end && !line_grouping_exists(spec->line_grouping) && spec->dialect.terminator == '\n')
    report_failure("-t '\\n' needs records of several lines (see --record-lines, --record-start and -z)");
}

/* The first record of each key, after a shuffle, is a sample of one from each group. */
static void apply_shuffle(struct job_spec *spec) {
  if (!spec->shuffles || !spec->unique || spec->counts || spec->group_filter != GROUPS_ALL || spec->set ||
      !job_spec_has_key(spec))
    return;
  spec->unique = false;
  spec->per_group = 1;
  spec->group_keys = spec->keys.count;
}

void options_parse(struct options *options, int argc, char **argv) {
  const size_t most = (size_t)argc + 1;
  *options = (struct options){.temp_folders = memory_resize(NULL, most, sizeof *options->temp_folders)};
  options->spec = (struct job_spec){.inputs = memory_resize(NULL, most, sizeof *options->spec.inputs),
                                    .dialect = dialect_of_lines('\n'),
                                    .limit = NO_LIMIT,
                                    .batch_size = SIZE_MAX,
                                    .temp = {.folders = options->temp_folders, .level = 1}};
  struct job_spec *const spec = &options->spec;
  struct parser parser = {.options = options,
                          .spec = spec,
                          .argc = argc,
                          .argv = argv,
                          .quote = NOT_GIVEN,
                          .escape = NOT_GIVEN,
                          .is_strict = getenv("POSIXLY_CORRECT") != NULL,
                          .allows_old_keys = posix_allows_old_keys()};
  read_words(&parser);
  refuse_detached_argument(&parser);
  apply_defaults(&parser);
  apply_quoting(&parser);
  apply_compression(&parser);
  apply_line_grouping(&parser);
  parse_keys(&parser);
  conflicts_refuse(spec);
  apply_shuffle(spec);
}

static void release_predicates(const struct predicate_list *list) {
  for (size_t i = 0; i < list->count; i++) pattern_destroy(list->items[i].pattern);
  free(list->items);
}

void options_release(struct options *options) {
  pattern_destroy(options->spec.line_grouping.start);
  release_predicates(&options->spec.where);
  release_predicates(&options->spec.having);
  free(options->spec.fields.keys);
  for (size_t i = 0; i < options->texts.size / sizeof(char *); i++) free(((char **)(void *)options->texts.bytes)[i]);
  buffer_release(&options->texts);
  free(options->spec.inputs);
  free(options->spec.keys.keys);
  free(options->spec.right_keys.keys);
  free(options->spec.order_keys.keys);
  free(options->spec.aggregation.aggregates);
  free(options->spec.comment_prefixes.texts);
  free(options->spec.date_formats.texts);
  free(options->spec.null_texts.texts);
  free(options->spec.level_files.texts);
  free(options->temp_folders);
  buffer_release(&options->listed_names);
}
