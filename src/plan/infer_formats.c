#include "plan/infer_formats.h"

#include "format/sample.h"
#include "format/scanner.h"

#include <stdlib.h>

enum { SAMPLED_RECORDS = 1000 };

/* One notation to be inferred. */
struct question {
  struct key place;
  const struct notation_rules *rules;
  struct notation *answer;
};

struct inquiry {
  struct question *questions;
  size_t count;
};

static bool is_answered(const struct question *question) { return question->rules->is_known(question->answer); }

static bool is_complete(const struct inquiry *inquiry) {
  for (size_t i = 0; i < inquiry->count; i++)
    if (!is_answered(&inquiry->questions[i])) return false;
  return true;
}

static void ask(const struct plan *plan, struct inquiry *inquiry, struct question question) {
  if (question.rules->preset(question.answer, &plan->spec->notation)) inquiry->questions[inquiry->count++] = question;
}

static struct inquiry list_questions(struct plan *plan, enum side side) {
  const struct ordering *const ordering = &plan->orderings[side];
  const bool has_cells = plan_dialect(plan, side)->format->has_cells;
  struct inquiry inquiry = {
      memory_allocate_zeroed(ordering->key_count + plan->aggregation.count, sizeof *inquiry.questions), 0};
  for (struct key *key = ordering->keys; key < ordering->keys + ordering->key_count; key++)
    if (key_can_fail(key)) ask(plan, &inquiry, (struct question){*key, key->type->notation, &key->notation});
  for (size_t i = 0; i < plan->aggregation.count; i++) {
    struct aggregate *const aggregate = &plan->aggregation.aggregates[i];
    if (!aggregate->function->reads_numbers) continue;
    if (!has_cells) aggregate->notation.decimal_mark = plan->locale.decimal_point;
    const struct key place = {.first_field = aggregate->field, .last_field = aggregate->field, .is_cell = has_cells};
    ask(plan, &inquiry, (struct question){place, &number_notation, &aggregate->notation});
  }
  return inquiry;
}

/* Returns whether the file has had its say on every question, so that its records need no look. */
static bool consult_metadata(const struct inquiry *inquiry, const struct metadata *metadata) {
  size_t known = 0;
  for (const struct question *question = inquiry->questions; question < inquiry->questions + inquiry->count;
       question++) {
    for (size_t i = 0; i < metadata->notation_count; i++) {
      const struct column_notation *const stored = &metadata->notations[i];
      if (stored->field != question->place.first_field || !question->rules->is_own(&stored->notation)) continue;
      if (!is_answered(question)) *question->answer = stored->notation;
      known++;
      break;
    }
  }
  return known == inquiry->count;
}

/* Returns how many records it saw. */
static size_t consult_records(const struct inquiry *inquiry, struct record_source *source, size_t most) {
  struct fields fields = {.dialect = source->dialect, .wanted = ALL_FIELDS};
  struct buffer narrowed = {0};
  struct scanner scanner;
  scanner_start(&scanner, &source->dialect, sample_records(source, &source->dialect, most));
  size_t count = 0;
  for (struct span record; !is_complete(inquiry) && scanner_next(&scanner, &record); count++) {
    fields_split(&fields, record);
    for (const struct question *question = inquiry->questions; question < inquiry->questions + inquiry->count;
         question++) {
      if (is_answered(question)) continue;
      const struct span text = cell_narrow(key_text(&question->place, &fields), &narrowed);
      question->rules->observe(question->answer, text);
    }
  }
  fields_release(&fields);
  buffer_release(&narrowed);
  return count;
}

static void consult_inputs(const struct plan *plan, struct inputs *inputs, enum side side,
                           const struct inquiry *inquiry) {
  const size_t first = inputs->models[side].file;
  const size_t end = plan->side_count > 1 ? first + 1 : inputs->count;
  size_t seen = 0;
  for (size_t number = first; number < end && seen < SAMPLED_RECORDS && !is_complete(inquiry); number++) {
    struct input_file *const file = inputs_look(inputs, number);
    if (!file->metadata || !consult_metadata(inquiry, file->metadata))
      seen += consult_records(inquiry, &file->source, SAMPLED_RECORDS - seen);
    if (number > first) inputs_put_down(inputs, number);
  }
}

void infer_formats(struct plan *plan, struct inputs *inputs) {
  for (size_t side = 0; side < plan->side_count; side++) {
    const struct inquiry inquiry = list_questions(plan, (enum side)side);
    const struct dialect *const dialect = plan_dialect(plan, (enum side)side);
    consult_inputs(plan, inputs, (enum side)side, &inquiry);
    if (side == LEFT) plan->notations = memory_resize(NULL, inquiry.count, sizeof *plan->notations);
    for (const struct question *question = inquiry.questions; question < inquiry.questions + inquiry.count;
         question++) {
      if (!is_answered(question) && question->rules->assume) question->rules->assume(question->answer, dialect);
      if (side == LEFT)
        plan->notations[plan->notation_count++] =
            (struct column_notation){question->place.first_field, *question->answer};
    }
    free(inquiry.questions);
  }
}
