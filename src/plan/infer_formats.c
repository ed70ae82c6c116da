#include "plan/infer_formats.h"

#include "base/report.h"
#include "format/record_walk.h"
#include "format/scanner.h"
#include "key/type/decimal_mark.h"

#include <stdlib.h>

enum { SAMPLED_RECORDS = 1000, MOST_SURVEYED_COLUMNS = 256 };

/* One notation to be inferred. */
struct question {
  struct key place;
  const struct notation_rules *rules;
  struct notation *answer;
  struct notation_evidence evidence;
  bool is_given; /* by the options or a .ovc file */
  bool is_open;  /* more cells could change the answer */
};

/* What any column, a key or not, has shown of its numbers. */
struct column_survey {
  bool has_point;
  bool has_comma;
  bool has_text;
};

struct inquiry {
  struct question *questions;
  size_t count;
  struct fields fields;
  struct buffer narrowed;
  const struct null_texts *nulls;
  const struct header *shape; /* if not NULL, rows that lack its width are rejected, and so show nothing */
  struct column_survey columns[MOST_SURVEYED_COLUMNS];
};

static bool has_open_questions(const struct inquiry *inquiry) {
  for (size_t i = 0; i < inquiry->count; i++)
    if (inquiry->questions[i].is_open) return true;
  return false;
}

static void ask(const struct plan *plan, struct inquiry *inquiry, struct key place, const struct notation_rules *rules,
                struct notation *answer) {
  if (answer->date_format) return;
  const uint8_t mark = plan->models[LEFT].paths ? '.' : plan->spec->decimal_mark;
  if (rules->has_decimal_mark && mark) *answer = (struct notation){.decimal_mark = mark, .mark_is_given = true};
  const bool is_given = answer->decimal_mark || answer->day_order;
  inquiry->questions[inquiry->count++] =
      (struct question){.place = place, .rules = rules, .answer = answer, .is_given = is_given, .is_open = !is_given};
}

static void ask_for_key(const struct plan *plan, struct inquiry *inquiry, struct key *key) {
  if (key_can_fail(key) && key->type->notation->observe) ask(plan, inquiry, *key, key->type->notation, &key->notation);
}

/* The locale's, unless that parts the fields: plain text has no quotes that could keep a number in one. */
static uint8_t plain_decimal_mark(const struct plan *plan) {
  const uint8_t mark = plan->locale.decimal_point;
  if (plan_dialect(plan, LEFT)->separator != mark) return mark;
  return mark == '.' ? ',' : '.';
}

static void list_questions(struct plan *plan, enum side side, struct inquiry *inquiry) {
  const struct ordering *const ordering = &plan->orderings[side];
  inquiry->questions =
      memory_allocate_zeroed(ordering->key_count + plan->aggregation.count + plan->results.ordering.key_count +
                                 plan->results.having.count + plan->where[side].count,
                             sizeof *inquiry->questions);
  inquiry->fields.wanted = ALL_FIELDS;
  const struct header *const header = &plan->models[side].header;
  if (plan->spec->rejects && header->dialect.skips_blank_lines && header->width > 0) inquiry->shape = header;
  inquiry->nulls = &ordering->environment.nulls;
  for (size_t i = 0; i < ordering->key_count; i++) ask_for_key(plan, inquiry, &ordering->keys[i]);
  for (size_t i = 0; i < plan->aggregation.count; i++) {
    struct key *const key = &plan->aggregation.aggregates[i].key;
    if (!aggregate_reads_numbers(&plan->aggregation.aggregates[i])) continue;
    if (!header->dialect.format->has_spreadsheet_numbers) key->notation.decimal_mark = plain_decimal_mark(plan);
    ask(plan, inquiry, *key, &number_notation, &key->notation);
  }
  enum side own_side;
  struct key *key;
  for (size_t i = 0; (key = plan_further_key(plan, i, &own_side)); i++) {
    if (own_side != side) continue;
    if (key->first_field == NO_FIELD && key_can_fail(key) && key->type->notation->has_decimal_mark)
      key->notation.decimal_mark = '.';
    ask_for_key(plan, inquiry, key);
  }
}

/* A file that left a day order open had no need of one. Returns whether the file has had its say on every question. */
static bool consult_metadata(const struct inquiry *inquiry, const struct metadata *metadata) {
  size_t known = 0;
  for (struct question *question = inquiry->questions; question < inquiry->questions + inquiry->count; question++) {
    for (size_t i = 0; i < metadata->notation_count; i++) {
      const struct notation *const stored = &metadata->notations[i].notation;
      if (metadata->notations[i].field != question->place.first_field ||
          question->rules->has_decimal_mark != (stored->decimal_mark != 0))
        continue;
      if (question->is_open && (stored->decimal_mark || stored->day_order)) {
        *question->answer = *stored;
        question->is_given = true;
        question->is_open = false;
      }
      known++;
      break;
    }
  }
  return known == inquiry->count;
}

static void survey_columns(struct inquiry *inquiry) {
  static const struct notation any = {.decimal_mark = '.'};
  for (size_t field = 0; field < size_min(inquiry->fields.count, MOST_SURVEYED_COLUMNS); field++) {
    struct column_survey *const column = &inquiry->columns[field];
    const struct span cell = fields_value(&inquiry->fields, field);
    if (column->has_text || null_texts_match(inquiry->nulls, cell)) continue;
    struct cell_number number;
    const uint8_t mark = cell_number_evidence(cell);
    column->has_point |= mark == '.';
    column->has_comma |= mark == ',';
    column->has_text = cell_number_read(cell, &any, &number) == CELL_OTHER && !cell_is_missing_marker(cell);
  }
}

static void consult_record(struct inquiry *inquiry, struct span record, bool surveys) {
  struct fields *const fields = &inquiry->fields;
  fields_split(fields, record);
  if (inquiry->shape && (fields->count < inquiry->shape->width || fields->count > inquiry->shape->record_width)) return;
  for (struct question *question = inquiry->questions; question < inquiry->questions + inquiry->count; question++) {
    const struct span text = question->is_open ? key_text(&question->place, fields) : span_first(record, 0);
    if (text.size > 0 && !null_texts_match(inquiry->nulls, text))
      question->is_open = !question->rules->observe(&question->evidence, cell_narrow(text, &inquiry->narrowed));
  }
  if (surveys) survey_columns(inquiry);
}

/* Looks at this many records at most, and returns how many it saw. */
static size_t consult_records(struct inquiry *inquiry, const struct record_source *source, size_t most, bool surveys) {
  struct record_walk walk;
  record_walk_start(&walk, source, &source->dialect);
  walk.is_impatient = most == SIZE_MAX;
  inquiry->fields.dialect = source->dialect;
  size_t count = 0;
  for (struct span record; count < most && (surveys || has_open_questions(inquiry)) && record_walk_next(&walk, &record);
       count++)
    consult_record(inquiry, record, surveys);
  record_walk_release(&walk);
  return count;
}

static bool asks_for_marks(const struct inquiry *inquiry) {
  for (size_t i = 0; i < inquiry->count; i++)
    if (!inquiry->questions[i].is_given && inquiry->questions[i].rules->has_decimal_mark) return true;
  return false;
}

/* Looks at the first records of a side's inputs, or at all. */
static void consult_inputs(struct inputs *inputs, enum side side, struct inquiry *inquiry, bool looks_far) {
  const size_t first = inputs->models[side].file;
  const size_t end = inputs_end_of_side(inputs, side);
  size_t seen = 0;
  for (size_t number = first; number < end && seen < SAMPLED_RECORDS && has_open_questions(inquiry); number++) {
    struct input_file *const file = inputs_look(inputs, number);
    struct record_source *const source = &file->source;
    const bool needs_records = !file->metadata || !consult_metadata(inquiry, file->metadata);
    if (needs_records && looks_far)
      (void)consult_records(inquiry, source, SIZE_MAX, false);
    else if (needs_records)
      seen += consult_records(inquiry, source, SAMPLED_RECORDS - seen, asks_for_marks(inquiry));
    if (number > first) inputs_put_down(inputs, number);
  }
}

/* The decimal mark on which the numeric columns agree, or 0. */
static uint8_t common_mark(const struct inquiry *inquiry) {
  struct column_survey all = {0};
  for (const struct column_survey *column = inquiry->columns; column < inquiry->columns + MOST_SURVEYED_COLUMNS;
       column++) {
    all.has_point |= column->has_point && !column->has_text;
    all.has_comma |= column->has_comma && !column->has_text;
  }
  if (all.has_point == all.has_comma) return 0;
  return all.has_point ? '.' : ',';
}

static void conclude(const struct inquiry *inquiry, const struct notation_hints *hints) {
  for (struct question *question = inquiry->questions; question < inquiry->questions + inquiry->count; question++)
    if (!question->is_given)
      question->is_open = question->rules->conclude(question->answer, &question->evidence, hints);
}

/* The other side of a join counts if it seems to have been saved in the same way. */
static struct notation_hints gather_hints(const struct plan *plan, const struct inquiry *inquiries, enum side side) {
  struct notation_hints hints = {plan_dialect(plan, side), common_mark(&inquiries[side])};
  const enum side other = side == LEFT ? RIGHT : LEFT;
  if (!hints.decimal_mark && plan->side_count > 1 && plan_dialect(plan, other)->separator == hints.dialect->separator)
    hints.decimal_mark = common_mark(&inquiries[other]);
  return hints;
}

/* Where the user's own locale writes 12.500 for twelve thousand and a half, a guess of 12.5 may well be wrong. */
static void warn_of_guessed_points(const struct plan *plan, const struct inquiry *inquiry, enum side side) {
  if (plan->locale.decimal_point != ',' || plan_dialect(plan, side)->separator == ',') return;
  for (const struct question *question = inquiry->questions; question < inquiry->questions + inquiry->count;
       question++) {
    if (!question->answer->is_guessed || question->answer->decimal_mark != '.' ||
        !question->evidence.has_ambiguous_point)
      continue;
    report_warning(
        "warning: %s: in field %lld, a number such as 12.500 was read with a decimal point, but nothing in the input "
        "shows that the point does not part thousands, as in this locale (give --decimal-mark)",
        plan->models[side].name, field_number(question->place.first_field));
    return;
  }
}

void infer_formats(struct plan *plan, struct inputs *inputs) {
  struct inquiry *const inquiries = memory_allocate_zeroed(SIDES, sizeof *inquiries);
  for (size_t side = 0; side < plan->side_count; side++) {
    list_questions(plan, (enum side)side, &inquiries[side]);
    consult_inputs(inputs, (enum side)side, &inquiries[side], false);
  }
  for (size_t side = 0; side < plan->side_count; side++) {
    const struct notation_hints hints = gather_hints(plan, inquiries, (enum side)side);
    conclude(&inquiries[side], &hints);
    consult_inputs(inputs, (enum side)side, &inquiries[side], true);
    conclude(&inquiries[side], &hints);
    warn_of_guessed_points(plan, &inquiries[side], (enum side)side);
  }
  const struct inquiry *const left = &inquiries[LEFT];
  plan->notation_count = left->count;
  plan->notations = memory_resize(NULL, left->count, sizeof *plan->notations);
  for (size_t i = 0; i < left->count; i++)
    plan->notations[i] = (struct column_notation){left->questions[i].place.first_field, *left->questions[i].answer};
  for (size_t side = 0; side < SIDES; side++) {
    free(inquiries[side].questions);
    fields_release(&inquiries[side].fields);
    buffer_release(&inquiries[side].narrowed);
  }
  free(inquiries);
}
