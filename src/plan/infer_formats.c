#include "plan/infer_formats.h"

#include "format/lookahead.h"
#include "format/sample.h"
#include "format/scanner.h"
#include "key/decimal_mark.h"

#include <stdlib.h>

enum { SAMPLED_RECORDS = 1000, MOST_SURVEYED_COLUMNS = 256 };

/* No more of a pipe is held in order to look at it. */
#define FARTHEST_IN_PIPE (256 * MIB)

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

static void list_questions(struct plan *plan, enum side side, struct inquiry *inquiry) {
  const struct ordering *const ordering = &plan->orderings[side];
  const bool has_cells = plan_dialect(plan, side)->format->has_cells;
  inquiry->questions =
      memory_allocate_zeroed(ordering->key_count + plan->aggregation.count + plan->result_order.ordering.key_count,
                             sizeof *inquiry->questions);
  inquiry->fields.wanted = ALL_FIELDS;
  inquiry->nulls = &ordering->environment.nulls;
  for (size_t i = 0; i < ordering->key_count; i++) ask_for_key(plan, inquiry, &ordering->keys[i]);
  for (size_t i = 0; i < plan->aggregation.count; i++) {
    struct key *const key = &plan->aggregation.aggregates[i].key;
    if (!aggregate_reads_numbers(&plan->aggregation.aggregates[i])) continue;
    if (!has_cells) key->notation.decimal_mark = plan->locale.decimal_point;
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

/* Returns how many records it saw. */
static size_t consult_records(struct inquiry *inquiry, struct scanner *scanner, bool surveys) {
  inquiry->fields.dialect = scanner->dialect;
  size_t count = 0;
  for (struct span record; (surveys || has_open_questions(inquiry)) && scanner_next(scanner, &record); count++) {
    fields_split(&inquiry->fields, record);
    for (struct question *question = inquiry->questions; question < inquiry->questions + inquiry->count; question++) {
      const struct span text = question->is_open ? key_text(&question->place, &inquiry->fields) : span_first(record, 0);
      if (text.size > 0 && !null_texts_match(inquiry->nulls, text))
        question->is_open = !question->rules->observe(&question->evidence, cell_narrow(text, &inquiry->narrowed));
    }
    if (surveys) survey_columns(inquiry);
  }
  return count;
}

static void look_through(struct inquiry *inquiry, const struct record_source *source) {
  struct lookahead ahead = lookahead_make((struct span){0}, source->bytes, source_position(source->bytes));
  struct scanner scanner = {0};
  while (has_open_questions(inquiry) && (source->bytes->seekable || ahead.position < FARTHEST_IN_PIPE) &&
         lookahead_advance(&ahead, scanner.start, true)) {
    if (ahead.is_last) buffer_append_byte(&ahead.window, source->dialect.terminator);
    scanner_start(&scanner, &source->dialect, buffer_span(&ahead.window));
    (void)consult_records(inquiry, &scanner, false);
  }
  lookahead_release(&ahead);
}

static bool asks_for_marks(const struct inquiry *inquiry) {
  for (size_t i = 0; i < inquiry->count; i++)
    if (!inquiry->questions[i].is_given && inquiry->questions[i].rules->has_decimal_mark) return true;
  return false;
}

/* Looks at the first records of a side's inputs, or at all. */
static void consult_inputs(struct inputs *inputs, enum side side, struct inquiry *inquiry, bool looks_far) {
  const size_t first = inputs->models[side].file;
  const size_t end = inputs->side_count > 1 ? first + 1 : inputs->count;
  size_t seen = 0;
  for (size_t number = first; number < end && seen < SAMPLED_RECORDS && has_open_questions(inquiry); number++) {
    struct input_file *const file = inputs_look(inputs, number);
    struct record_source *const source = &file->source;
    const bool needs_records = !file->metadata || !consult_metadata(inquiry, file->metadata);
    if (needs_records && looks_far) {
      look_through(inquiry, source);
    } else if (needs_records) {
      struct scanner scanner;
      scanner_start(&scanner, &source->dialect, sample_records(source, &source->dialect, SAMPLED_RECORDS - seen));
      seen += consult_records(inquiry, &scanner, asks_for_marks(inquiry));
    }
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
