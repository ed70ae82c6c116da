#include "plan/inputs.h"

#include "base/report.h"
#include "format/quoting_evidence.h"
#include "format/sample.h"
#include "format/slice.h"
#include "io/binary_kind.h"
#include "os/fd.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

static bool is_standard_input(const struct input_file *file) { return strcmp(file->name, "-") == 0; }

static void examine(struct input_file *file) {
  const bool standard = is_standard_input(file);
  struct stat status;
  if ((standard ? fstat(STDIN_FILENO, &status) : stat(file->name, &status)) != 0)
    source_report_failure(file->name, errno);
  /* Some sandboxes refuse the call itself. Then opening the file will tell. */
  if (!standard && faccessat(AT_FDCWD, file->name, R_OK, AT_EACCESS) != 0 && errno == EACCES)
    source_report_failure(file->name, errno);
  if (S_ISDIR(status.st_mode)) source_report_failure(file->name, EISDIR);
  file->is_regular = S_ISREG(status.st_mode);
  file->size = file->is_regular && !file->is_spent ? (uint64_t)status.st_size : 0;
}

static void sniff_compression(struct input_file *file) {
  if (file->size == 0 || is_standard_input(file)) return;
  struct source *const source = source_open(file->name);
  file->compression = source->seekable ? compression_of_source(source) : NULL;
  source_close(source);
}

bool inputs_file_status(const struct input_file *file, struct stat *status) {
  return file->is_regular && (is_standard_input(file) ? fstat(STDIN_FILENO, status) : stat(file->name, status)) == 0;
}

bool inputs_file_is(const struct input_file *file, const char *name) {
  struct stat own;
  struct stat other;
  return name && inputs_file_status(file, &own) && stat(name, &other) == 0 && own.st_dev == other.st_dev &&
         own.st_ino == other.st_ino;
}

bool inputs_have_compression(const struct inputs *inputs) {
  for (size_t i = 0; i < inputs->count; i++)
    if (inputs->files[i].compression) return true;
  return false;
}

size_t inputs_count_stored(const struct inputs *inputs) {
  size_t stored = 0;
  for (size_t i = 0; i < inputs->count; i++) stored += inputs->files[i].metadata != NULL;
  return stored;
}

void inputs_init(struct inputs *inputs, const struct job_spec *spec, const struct key_needs *needs) {
  *inputs = (struct inputs){.spec = spec,
                            .side_count = needs->has_two_sides ? SIDES : 1,
                            .count = spec->input_count,
                            .sizes_are_known = true,
                            .sides_are_alike = spec->diffs,
                            .drops_empty_rows = needs->groups};
  inputs->files = memory_allocate_zeroed(inputs->count, sizeof *inputs->files);
  bool has_standard_input = false;
  for (size_t i = 0; i < inputs->count; i++) {
    struct input_file *const file = &inputs->files[i];
    file->name = spec->inputs[needs->has_two_sides ? 1 - i : i];
    file->is_spent = is_standard_input(file) && has_standard_input;
    has_standard_input |= is_standard_input(file);
    examine(file);
    if (i > 0 && !spec->keeps_input_compressed) sniff_compression(file); /* The first is opened in any case. */
    if (spec->slice.count > 0 && !file->is_regular)
      report_failure("--slice needs regular files, and '%s' is none", file->name);
    file->start = inputs->total_size;
    inputs->total_size += file->size;
    inputs->sizes_are_known &= file->is_regular;
  }
}

static void close_file(struct input_file *file) {
  if (file->source.bytes) source_close(file->source.bytes);
  file->source.bytes = NULL;
  header_release(&file->header);
}

void inputs_release(struct inputs *inputs) {
  for (size_t i = 0; i < inputs->count; i++) {
    close_file(&inputs->files[i]);
    if (inputs->files[i].metadata) metadata_destroy(inputs->files[i].metadata);
  }
  for (size_t side = 0; side < SIDES; side++) {
    header_release(&inputs->models[side].header);
    columns_release(&inputs->models[side].columns);
    free(inputs->models[side].names);
    if (inputs->models[side].paths) field_paths_destroy(inputs->models[side].paths);
  }
  free(inputs->files);
}

void inputs_protect_from(struct inputs *inputs, struct output_file *output) {
  if (!output_file_is_regular(output)) return;
  inputs->output = output;
  for (const struct input_file *file = inputs->files; file < inputs->files + inputs->count; file++) {
    if (!file->is_regular) continue;
    const bool standard = is_standard_input(file);
    const int descriptor = standard ? STDIN_FILENO : fd_open(file->name, O_RDONLY, 0);
    if (descriptor < 0) source_report_failure(file->name, errno);
    output_file_protect_input(output, descriptor, file->name);
    if (!standard && !fd_close(descriptor)) source_report_failure(file->name, errno);
  }
}

/* A .ovc file's own format and header hold, but the options may add to them. */
static struct header stored_header(const struct job_spec *spec, struct input_file *file,
                                   struct header_request request) {
  struct header header = header_copy(&file->metadata->header);
  if (spec->dialect.separator != SEPARATOR_BLANKS) header.dialect.separator = spec->dialect.separator;
  if (line_grouping_exists(spec->line_grouping) && !header.dialect.groups_lines)
    report_failure("%s: this sorted file was not made of records of several lines (turn it into text with -m first)",
                   file->name);
  file->source.dialect = header.dialect;
  if (header.text.size > 0 || header.dialect.format->detects_dialect) return header;
  /* Comments alone are not looked for: the slice of a file without any must not lose records that begin like one. */
  if (!request.dialect.format->detects_dialect && request.wishes.rows == 0) return header;
  request.dialect.terminator = header.dialect.terminator;
  request.dialect.groups_lines = header.dialect.groups_lines;
  if (!request.dialect.format->detects_dialect) request.dialect.separator = header.dialect.separator;
  header_release(&header);
  return header_read(&file->source, &request);
}

/* Any bytes are plain text to GNU sort, so they are refused only where sorting them would destroy the file. */
static void vet(const struct job_spec *spec, struct input_file *file, const struct record_format *format) {
  if (file->is_vetted || (spec->keeps_input_compressed && !format->can_fail)) return;
  file->is_vetted = true;
  const struct binary_kind *const kind = binary_kind_of(file->source.bytes);
  if (!kind) return;
  if (format->can_fail)
    report_failure("%s: this is not %s: it is %s (%s)", file->name, format->name, kind->noun, kind->cure);
  if (inputs_file_is(file, spec->output))
    report_failure(
        "%s: this is not text, and sorting it in place would destroy it: it is %s (%s; --decompress=none sorts "
        "its bytes as they are)",
        file->name, kind->noun, kind->cure);
  report_warning("warning: %s: this is not text: it is %s (%s)", file->name, kind->noun, kind->cure);
}

struct input_file *inputs_look(struct inputs *inputs, size_t number) {
  struct input_file *const file = &inputs->files[number];
  if (file->source.bytes) return file;
  const struct header_request *const request = &inputs->models[inputs_side(inputs, number)].request;
  file->source = (struct record_source){.bytes = source_open(file->is_spent ? "/dev/null" : file->name), .line = 1};
  file->source.bytes->prompt = inputs->spec->presorted_keys > 0 || job_spec_check(inputs->spec);
  file->source.bytes->held.folder = inputs->spec->temp.folders[0];
  if (inputs->output) output_file_protect_input(inputs->output, file->source.bytes->descriptor, file->name);
  file->is_regular &= file->is_spent || file->source.bytes->is_regular; /* Its name may mean a pipe by now. */
  const struct compression_format *const compression =
      inputs->spec->keeps_input_compressed ? NULL : compression_of_source(file->source.bytes);
  file->compression = compression;
  file->decompressor =
      compression ? decompressor_attach(file->source.bytes, compression, &inputs->decompressor_limits) : NULL;
  file->is_empty = source_peek(file->source.bytes, 1).size == 0;
  if (file->decompressor) file->decoder_memory = decompressor_memory(file->decompressor);
  struct metadata *metadata = NULL;
  file->reader = ovcfile_reader_attach(file->source.bytes, &metadata, &inputs->long_store);
  if (!metadata) vet(inputs->spec, file, request->dialect.format);
  if (metadata && file->metadata)
    metadata_destroy(metadata); /* Others may point into the one that was read first. */
  else if (metadata)
    file->metadata = metadata;
  file->header = metadata ? stored_header(inputs->spec, file, *request) : header_read(&file->source, request);
  if (!metadata && line_grouping_exists(inputs->spec->line_grouping))
    line_groups_attach(&file->source, &file->header, inputs->spec->line_grouping);
  file->source.dialect.paths = inputs->models[inputs_side(inputs, number)].paths;
  file->source.is_stored = metadata && file->header.dialect.format == file->metadata->header.dialect.format;
  return file;
}

void inputs_put_down(struct inputs *inputs, size_t number) {
  struct input_file *const file = &inputs->files[number];
  if (file->is_regular && !is_standard_input(file)) close_file(file);
}

void inputs_scan_model(struct inputs *inputs, enum side side, size_t least, size_t most, struct scanner *scanner) {
  const struct record_source *const source = &inputs_look_at_model(inputs, side)->source;
  scanner_start(scanner, &source->dialect, span_first(source_peek(source->bytes, least), most));
}

static char *describe_column(const struct columns *columns, size_t column) {
  return column < columns->count ? memory_format("'%s'", report_excerpt(columns_name(columns, column)).text)
                                 : memory_format("no such column");
}

static void check_headers(const struct model *model, const char *model_name, const struct input_file *file) {
  struct columns columns = header_columns(&file->header);
  const size_t column = columns_first_difference(&model->columns, &columns);
  if (column != COLUMN_UNKNOWN)
    report_failure("the headers differ in column %zu: '%s' has %s, but '%s' has %s", column + 1, model_name,
                   describe_column(&model->columns, column), file->name, describe_column(&columns, column));
  columns_release(&columns);
}

/* The questions about quoting that the file's own first lines, or its metadata, have answered. */
static unsigned answered_questions(const struct model *model, const struct dialect *own) {
  const unsigned by_default = quoting_questions_between(own->format->quoting, own->quoting);
  const unsigned closed = model->request.dialect.open_questions & ~own->open_questions;
  return by_default | (closed & ~(unsigned)ASK_SPACES);
}

static void share_quoting(struct inputs *inputs, struct model *model, struct input_file *file) {
  if (!model->header.dialect.shared) return;
  const struct dialect *const own = &file->header.dialect;
  if (!quoting_adopt(&model->quoting, own->quoting, answered_questions(model, own), inputs->is_surveyed))
    report_failure(
        "'%s' is quoted in another way than the inputs before it (save them alike, or give --quote and --escape)",
        file->name);
  file->source.dialect.shared = &model->quoting;
}

/* Records go out as they came, so those of all inputs must be readable in one way. */
static void check_against_model(struct inputs *inputs, size_t number) {
  struct input_file *const file = &inputs->files[number];
  struct model *const model = &inputs->models[inputs_side(inputs, number)];
  const char *const model_name = model->name;
  const struct dialect *const own = &file->header.dialect;
  const struct dialect *const models = &model->header.dialect;
  if (file->is_empty) return;
  if (own->format != models->format)
    report_failure("'%s' and '%s' do not go together: only one of them is %s", model_name, file->name,
                   (own->format->option ? own : models)->format->name);
  if (own->terminator != models->terminator || own->groups_lines != models->groups_lines)
    report_failure("'%s' and '%s' do not go together: their records end in %s and in %s (save them alike)", model_name,
                   file->name, dialect_end_name(models), dialect_end_name(own));
  if (own->separator != models->separator && own->skips_blank_lines && models->skips_blank_lines &&
      file->header.has_names)
    report_failure("the headers differ: '%s' is separated by '%c', but '%s' by '%c' (save them alike)", model_name,
                   models->separator, file->name, own->separator);
  if (number != model->file && file->header.has_names && model->header.has_names &&
      (own->format->has_named_fields || model->request.wishes.name_count > 0))
    check_headers(model, model_name, file);
  share_quoting(inputs, model, file);
  file->source.width = model->header.record_width;
  /* A .ovc file has only records, even if one of them would count as blank today. */
  file->source.dialect.skips_blank_lines = models->skips_blank_lines && !file->source.is_stored;
  file->source.dialect.separator = models->separator;
}

static void add_name(struct model *model, struct span name) {
  if (name.bytes) model->names[model->request.wishes.name_count++] = name;
}

static void make_request(const struct job_spec *spec, enum side side, struct model *model) {
  const struct key_list *const keys = job_spec_keys(spec, side == RIGHT);
  model->names = memory_resize(NULL, keys->count + spec->aggregation.count + spec->where.count, sizeof *model->names);
  model->request = (struct header_request){
      .dialect = spec->dialect,
      .wishes = {.rows = spec->header_rows, .rows_are_given = spec->header_rows_are_given, .names = model->names},
      .comment_prefixes = spec->comment_prefixes.texts,
      .comment_prefix_count = spec->comment_prefixes.count};
  const bool may_have_names = spec->header_rows > 0 || spec->comment_prefixes.count > 0;
  for (size_t i = 0; i < keys->count && may_have_names; i++) add_name(model, keys->keys[i].name);
  for (size_t i = 0; i < spec->aggregation.count && may_have_names; i++)
    add_name(model, spec->aggregation.aggregates[i].name);
  for (size_t i = 0; i < spec->where.count && may_have_names && spec->join == JOIN_NONE; i++)
    add_name(model, spec->where.items[i].key.name);
}

/* Those of a .ovc file come first, since its keys go by their numbers. Binding adds the others. */
static void set_paths(struct model *model, struct input_file *file) {
  const struct field_paths *const stored = file->metadata ? file->metadata->header.dialect.paths : NULL;
  model->paths = file->source.dialect.paths = model->header.dialect.paths = field_paths_create();
  for (size_t i = 0; stored && i < stored->names.count; i++)
    (void)field_paths_add(model->paths, columns_name(&stored->names, i));
}

static void set_model(struct inputs *inputs, size_t number) {
  struct model *const model = &inputs->models[inputs_side(inputs, number)];
  model->file = number;
  model->name = inputs->files[number].name;
  const struct input_file *const file = inputs_look(inputs, number);
  const bool borrows = file->is_empty && inputs->sides_are_alike && !format_has_paths(file->header.dialect.format);
  model->header = header_copy(&(borrows ? inputs_look(inputs, 1 - number) : file)->header);
  model->columns = header_columns(&model->header);
  struct dialect *const dialect = &model->header.dialect;
  if (format_has_paths(dialect->format)) set_paths(model, &inputs->files[number]);
  if (!dialect->format->open_questions) return;
  model->quoting = (struct shared_quoting){.open_questions = dialect->open_questions, .monitor = MONITOR_INITIALIZER};
  model->quoting.current = dialect->quoting;
  dialect->shared = &model->quoting;
}

/* Text that is given along with a .ovc file is taken to be in that file's format. Without a header, what the first
 * records suggest of the separator must hold for all inputs. */
static void follow_model(struct model *model, bool is_stored) {
  struct header_request *const request = &model->request;
  const struct header *const header = &model->header;
  if (is_stored && !header_is_wanted(request)) {
    request->dialect = header->dialect;
    request->dialect.shared = NULL;
    if (header->dialect.terminator == '\r' || header->dialect.groups_lines) request->dialect.terminator = '\n';
    request->dialect.groups_lines = false;
    request->wishes.rows = header->has_names;
  }
  if (request->dialect.format->detects_dialect && request->wishes.rows == 0)
    request->dialect.separator = header->dialect.separator;
}

/* In VCF and its kin, the last comment names the columns: it has as many tab-separated fields as a record. */
static void warn_of_other_columns(const struct model *model, struct span first_comment, struct input_file *file) {
  const struct span comment = header_last_comment(&file->header);
  const size_t tab = span_find(comment, '\t');
  if (tab == comment.size || file->metadata || !span_starts_with(first_comment, span_first(comment, tab + 1)) ||
      span_equal(span_trim_cr(span_first(comment, comment.size - 1)),
                 span_trim_cr(span_first(first_comment, first_comment.size - 1))))
    return;
  const struct span record = sample_records(&file->source, &file->source.dialect, 1, 1);
  if (vector_select()->count(record, '\t') == vector_select()->count(comment, '\t'))
    report_warning(
        "warning: '%s' and '%s' name different columns in their last comments, but their records were mixed all "
        "the same (give them the same columns first)",
        model->name, file->name);
}

/* Where several inputs bear on the header or the order, they are looked at before the work starts. */
static void survey_others(struct inputs *inputs) {
  struct model *const model = &inputs->models[LEFT];
  const struct job_spec *const spec = inputs->spec;
  const bool needs_all = spec->comment_prefixes.count > 0 || inputs->files[model->file].metadata;
  if (!needs_all && spec->mode != MODE_MERGE && !header_is_wanted(&model->request)) return;
  struct buffer first_comment = {0};
  buffer_append(&first_comment, header_last_comment(&model->header));
  for (size_t number = model->file + 1; number < inputs->count; number++) {
    if (!needs_all && !inputs->files[number].is_regular) continue;
    struct input_file *const file = inputs_look(inputs, number);
    check_against_model(inputs, number);
    warn_of_other_columns(model, buffer_span(&first_comment), file);
    header_add_comments(&model->header, &file->header);
    inputs_put_down(inputs, number);
  }
  buffer_release(&first_comment);
}

/* Without a header, the first record says how many fields there are. But under --rejects that one may be bad itself, so
 * the commonest width among the first records counts. */
static void measure_width(struct inputs *inputs, enum side side) {
  struct model *const model = &inputs->models[side];
  if (model->header.has_names || model->paths) return;
  struct record_source *const source = &inputs_look_at_model(inputs, side)->source;
  const size_t wanted = inputs->spec->rejects && source->dialect.format->has_named_fields ? HEADER_SAMPLE_ROWS : 1;
  struct scanner scanner;
  scanner_start(&scanner, &source->dialect, sample_records(source, &source->dialect, 1, wanted));
  size_t widths[HEADER_SAMPLE_ROWS];
  size_t count = 0;
  size_t most = 0;
  for (struct span record; count < wanted && scanner_next(&scanner, &record); count++) {
    widths[count] = fields_count(&source->dialect, record);
    size_t alike = 0;
    for (size_t i = 0; i <= count; i++) alike += widths[i] == widths[count];
    if (alike > most) model->header.record_width = model->header.width = widths[count];
    most = size_max(most, alike);
  }
  if (wanted > 1 && model->header.width > 1) model->header.dialect.skips_blank_lines = true;
}

void inputs_survey(struct inputs *inputs) {
  for (size_t side = 0; side < inputs->side_count; side++)
    make_request(inputs->spec, (enum side)side, &inputs->models[side]);
  if (inputs->side_count > 1) {
    set_model(inputs, 1);
    set_model(inputs, 0);
    measure_width(inputs, LEFT);
    measure_width(inputs, RIGHT);
    return;
  }
  size_t first = 0;
  for (; first + 1 < inputs->count && inputs_look(inputs, first)->is_empty; first++) {
    close_file(&inputs->files[first]);
    inputs->files[first].is_spent = true;
  }
  set_model(inputs, first);
  follow_model(&inputs->models[LEFT], inputs->files[first].metadata != NULL);
  survey_others(inputs);
  if (inputs->models[LEFT].header.dialect.format->has_named_fields) measure_width(inputs, LEFT);
}

void inputs_resolve_quoting(struct inputs *inputs) {
  for (size_t number = 0; number < inputs->count; number++) {
    const struct shared_quoting *const shared = inputs->models[inputs_side(inputs, number)].header.dialect.shared;
    if (!shared || !shared->open_questions || !inputs->files[number].is_regular) continue;
    struct input_file *const file = inputs_look(inputs, number);
    struct source *const bytes = file->source.bytes;
    check_against_model(inputs, number);
    if (!file->is_empty && !file->source.is_stored && (bytes->seekable || !is_standard_input(file))) {
      const uint64_t position = source_position(bytes);
      quoting_resolve_all(&file->source.dialect, bytes, file->source.width);
      if (bytes->seekable) source_seek(bytes, position, UINT64_MAX);
    }
    inputs_put_down(inputs, number);
  }
}

/* Returns false if nothing of the file is in the slice. */
static bool cut_slice(const struct inputs *inputs, struct input_file *file) {
  const struct share *const slice = &inputs->spec->slice;
  const uint64_t start = share_start(inputs->total_size, slice->number - 1, slice->count);
  const uint64_t end =
      slice->number < slice->count ? share_start(inputs->total_size, slice->number, slice->count) : UINT64_MAX;
  const uint64_t own_start = start > file->start ? start - file->start : 0;
  if (end <= file->start) return false;
  if (file->source.dialect.groups_lines && !file->metadata &&
      line_groups_slice(&file->source, own_start, end - file->start))
    return true;
  /* Any other file that is decoded cannot be entered in the middle, and goes whole to the slice in which it starts. */
  if (!file->source.bytes->seekable) return start <= file->start;
  slice_source(&file->source, own_start, end - file->start,
               inputs->drops_empty_rows && file->source.dialect.skips_blank_lines);
  return true;
}

struct record_source inputs_open(void *context, size_t number) {
  struct inputs *const inputs = context;
  if (inputs->narrow) inputs->narrow(inputs->narrow_context, number);
  struct input_file *const file = inputs_look(inputs, number);
  check_against_model(inputs, number);
  struct record_source source = {0};
  if (!file->is_empty && (inputs->spec->slice.count == 0 || cut_slice(inputs, file))) {
    source = file->source;
    file->source.bytes = NULL;
  }
  close_file(file);
  return source;
}
