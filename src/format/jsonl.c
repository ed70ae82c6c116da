/* JSON Lines: each line is one JSON value, and its fields are the values at the dialect's paths. */
#include "base/report.h"
#include "format/compose.h"
#include "format/json_canonical.h"

#include "base/vector.h"
#include "format/header.h"
#include "format/json_scanner.h"

static bool is_space(uint8_t byte) { return byte == ' ' || byte == '\t' || byte == '\r'; }

/* A CR is white space to JSON, so it ends lines only if the first line would else have more than its one value. */
static bool has_cr_between_values(struct span line) {
  struct field_paths *const paths = field_paths_create();
  bool has = false;
  while (line.size > 0 && is_space(line.bytes[0])) line = span_after(line, 1);
  const struct span first = span_first(line, span_find(line, '\r'));
  if (first.size < line.size && !json_scan(first, paths, (struct json_places){0}))
    has = json_trim(span_after(line, first.size)).size > 0;
  field_paths_destroy(paths);
  return has;
}

static void find_line_end(struct record_source *source) {
  struct dialect *const dialect = &source->dialect;
  struct span start = source_peek(source->bytes, 1);
  for (size_t wanted = 1;
       start.size >= wanted && start.size < MIB && span_find(start, dialect->terminator) == start.size;) {
    wanted = start.size + 1;
    start = source_peek(source->bytes, wanted);
  }
  const struct span line = span_first(start, span_find(start, dialect->terminator));
  if (dialect->terminator == '\n' && has_cr_between_values(span_first(line, MIB)))
    dialect->terminator = '\r';
  else
    dialect->crlf = line.size > 0 && line.size < start.size && span_end(line)[-1] == '\r';
}

static void read_header(struct header *header, struct record_source *source, const struct header_request *request) {
  struct dialect *const dialect = &source->dialect;
  header->encoding = utf16_detect(source->bytes);
  header_take_byte_order_mark(header, source);
  find_line_end(source);
  dialect->separator = dialect->terminator;
  dialect->skips_blank_lines = true;
  (void)header_take_comments(header, source, request);
}

static size_t find_records(const struct dialect *dialect, struct span text, size_t from, uint32_t *ends,
                           size_t enough) {
  return vector_select()->find(text, from, dialect->terminator, ends, enough);
}

static void split(struct fields *fields, struct span record) {
  struct field_paths *const paths = fields->dialect.paths;
  fields->record = record_content(&fields->dialect, record);
  fields->count = paths->names.count;
  fields->ends = memory_grow(fields->ends, &fields->capacity, 2 * fields->count, sizeof *fields->ends);
  fields->starts = fields->ends + fields->count;
  fields->needs_decoding = true;
  fields->fault =
      json_scan(fields->record, paths, (struct json_places){fields->starts, fields->ends, 1, fields->count});
}

/* Narrows a field to its value. Returns false if that would have to be decoded. */
static bool narrow_to_value(const uint8_t *record, uint32_t *start, uint32_t *end) {
  if (*start == *end) return true;
  if (record[*start] == 'n') *end = *start;
  if (record[*start] != '"') return true;
  ++*start;
  --*end;
  return !memchr(record + *start, '\\', *end - *start);
}

static uint32_t split_vector(const struct dialect *dialect, const struct span *records, size_t count, size_t wanted,
                             field_column *columns) {
  field_column *const starts = columns + wanted + 1;
  uint32_t unsuited = 0;
  for (size_t i = 0; i < count; i++) {
    const struct span record = record_content(dialect, records[i]);
    bool suits =
        !json_scan(record, dialect->paths,
                   (struct json_places){(uint32_t *)starts + i, (uint32_t *)columns + i, FIELD_COLUMN_LENGTH, wanted});
    for (size_t field = 1; field < wanted; field++)
      suits &= narrow_to_value(record.bytes, &starts[field][i], &columns[field][i]);
    /* The whole value is seldom wanted, and mostly an object. */
    if (wanted > 0 && record.bytes[starts[0][i]] != '{')
      suits &= narrow_to_value(record.bytes, &starts[0][i], &columns[0][i]);
    columns[wanted][i] = (uint32_t)record.size;
    unsuited |= (uint32_t)!suits << i;
  }
  return unsuited;
}

static enum value_kind kind_of(struct span field) {
  switch (field.size > 0 ? field.bytes[0] : 'n') {
  case 'n': return VALUE_NONE;
  case 'f': return VALUE_FALSE;
  case 't': return VALUE_TRUE;
  case '"': return VALUE_STRING;
  case '[':
  case '{': return VALUE_COMPOUND;
  default: return VALUE_NUMBER;
  }
}

static struct span decode(const struct dialect *dialect, struct span field, struct buffer *scratch) {
  (void)dialect;
  if (kind_of(field) == VALUE_STRING) return json_string_value(field, scratch);
  return kind_of(field) == VALUE_NONE ? span_first(field, 0) : field;
}

static bool is_object(struct span value) { return value.size > 0 && value.bytes[0] == '{'; }

/* An object without its closing brace. */
static struct span opened(struct span object) { return json_trim(span_first(object, object.size - 1)); }

static uint8_t *write_text(uint8_t *out, const char *text) { return mempcpy(out, text, strlen(text)); }

/* A value that is no object is put into one. */
static uint8_t *write_counted(uint8_t *out, struct fields *fields, size_t width, struct span record, uint64_t count) {
  (void)fields;
  (void)width;
  const struct span value = json_trim(record);
  const struct span kept = is_object(value) ? span_between(record.bytes, span_end(opened(value))) : value;
  if (!is_object(value)) out = write_text(out, "{\"value\":");
  out = mempcpy(out, kept.bytes, kept.size);
  if (!is_object(value) || opened(value).size > 1) *out++ = ',';
  out = number_write(write_text(out, "\"count\":"), count, number_digit_count(count));
  *out++ = '}';
  return mempcpy(out, span_end(value), (size_t)(span_end(record) - span_end(value)));
}

static void append_marked(struct buffer *out, struct span name, uint8_t mark, struct span record) {
  const struct span value = json_trim(record);
  buffer_append_byte(out, '{');
  json_append_string(out, name);
  buffer_append_byte(out, ':');
  json_append_string(out, (struct span){&mark, 1});
  if (!is_object(value))
    buffer_append(out, span_of_string(",\"value\":"));
  else if (opened(value).size > 1)
    buffer_append_byte(out, ',');
  buffer_append(out, span_after(value, is_object(value)));
  if (!is_object(value)) buffer_append_byte(out, '}');
}

static void append_named(struct buffer *out, const struct cell *cells, const struct columns *names) {
  for (size_t i = 0; i < names->count; i++) {
    buffer_append_byte(out, i == 0 ? '{' : ',');
    json_append_string(out, columns_name(names, i));
    buffer_append_byte(out, ':');
    if (cells[i].spelling == SPELLED_AS_TEXT)
      json_append_string(out, cells[i].text);
    else
      buffer_append(out, cells[i].text.size > 0 ? cells[i].text : span_of_string("null"));
  }
  buffer_append_byte(out, '}');
}

static void prune(struct buffer *out, struct span record, const struct field_paths *paths) {
  const struct span value = json_trim(record);
  if (!is_object(value)) {
    buffer_append(out, record);
    return;
  }
  struct buffer scratch = {0};
  struct span rest = span_after(value, 1);
  buffer_append_byte(out, '{');
  for (struct json_member member; json_take_member(&rest, &member);) {
    const struct span name = json_string_value(member.name, &scratch);
    const struct path_step *step = paths->root.first_child;
    while (step && !span_equal(buffer_span(&step->name), name)) step = step->sibling;
    if (!step) continue;
    if (out->bytes[out->size - 1] != '{') buffer_append_byte(out, ',');
    buffer_append(out, span_between(member.name.bytes, span_end(member.value)));
  }
  buffer_append_byte(out, '}');
  buffer_release(&scratch);
}

/* Of two members with one name, the last counts. */
static void index_members(struct record_union *pair, struct span object) {
  text_set_clear(&pair->left_names);
  pair->left_values.size = 0;
  struct span rest = span_after(object, 1);
  for (struct json_member member; json_take_member(&rest, &member);) {
    const size_t at =
        text_set_add(&pair->left_names, json_string_value(member.name, &pair->scratch)) * sizeof member.value;
    if (at == pair->left_values.size)
      buffer_end_at(&pair->left_values, buffer_reserve(&pair->left_values, sizeof member.value) + sizeof member.value);
    memcpy(pair->left_values.bytes + at, &member.value, sizeof member.value);
  }
}

/* Returns the value of the left object's member of this name, or a span without bytes. */
static struct span find_member(struct record_union *pair, struct span name) {
  const size_t number = text_set_find(&pair->left_names, json_string_value(name, &pair->scratch));
  struct span value = {0};
  if (number != TEXT_SET_NONE) memcpy(&value, pair->left_values.bytes + number * sizeof value, sizeof value);
  return value;
}

static bool is_key(const struct record_union *pair, struct span value) {
  for (size_t i = 0; i < pair->key_count; i++)
    if (fields_raw(pair->right, pair->key_fields[i]).bytes == value.bytes) return true;
  return false;
}

static bool can_unite(struct span record) { return is_object(json_trim(record)); }

static bool unite(struct buffer *out, struct record_union *pair) {
  const struct span left = json_trim(pair->left);
  struct span rest = span_after(json_trim(pair->right->record), 1);
  index_members(pair, left);
  bool repeats_name = false;
  buffer_append(out, opened(left));
  for (struct json_member member; json_take_member(&rest, &member);) {
    if (is_key(pair, member.value)) continue;
    const struct span own = find_member(pair, member.name);
    if (own.bytes && !pair->prefix && span_equal(own, member.value)) continue;
    if (out->bytes[out->size - 1] != '{') buffer_append_byte(out, ',');
    json_append_string(out, span_of_string(own.bytes && pair->prefix ? pair->prefix : ""));
    out->size--; /* The name goes on from there. */
    buffer_append(out, span_between(member.name.bytes + 1, span_end(member.value)));
    repeats_name |= own.bytes && !pair->prefix;
  }
  buffer_append_byte(out, '}');
  return repeats_name;
}

const struct record_format jsonl_format = {.name = "JSON Lines",
                                           .option = "--jsonl",
                                           .id = 2,
                                           .field_kind = FIELDS_ARE_PATHS,
                                           .keys_are_cells = true,
                                           .has_named_fields = true,
                                           .detects_dialect = true,
                                           .has_spreadsheet_numbers = true,
                                           .drops_blank_lines = true,
                                           .can_fail = true,
                                           .non_finite = {"Infinity", "-Infinity", "NaN"},
                                           .trims_cr = true,
                                           .read_header = read_header,
                                           .find_records = find_records,
                                           .split = split,
                                           .split_vector = split_vector,
                                           .kind_of = kind_of,
                                           .decode = decode,
                                           .write_counted = write_counted,
                                           .append_marked = append_marked,
                                           .append_canonical = json_append_canonical,
                                           .append_named = append_named,
                                           .prune = prune,
                                           .can_unite = can_unite,
                                           .unite = unite};
