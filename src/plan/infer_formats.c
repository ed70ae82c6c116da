#include "plan/infer_formats.h"

#include "format/sample.h"
#include "format/scanner.h"
#include "key/date.h"

#include <stdlib.h>

enum { SAMPLED_RECORDS = 1000 };

/* One notation to be settled. */
struct question {
  struct key place;
  bool is_date;
  struct notation *answer;
};

struct inquiry {
  struct question *questions;
  size_t count;
};

static bool is_answered(const struct question *question) {
  return question->is_date ? question->answer->day_order != DAY_ORDER_UNKNOWN : question->answer->decimal_mark != 0;
}

static bool is_complete(const struct inquiry *inquiry) {
  for (size_t i = 0; i < inquiry->count; i++)
    if (!is_answered(&inquiry->questions[i])) return false;
  return true;
}

static void ask(const struct task *task, struct inquiry *inquiry, struct key place, struct notation *answer) {
  const bool is_date = place.flags & KEY_DATE;
  if (!is_date && task->spec->decimal_mark)
    *answer = (struct notation){.decimal_mark = task->spec->decimal_mark, .mark_is_given = true};
  inquiry->questions[inquiry->count++] = (struct question){place, is_date, answer};
}

static struct inquiry list_questions(struct task *task, enum side side) {
  const struct ordering *const ordering = &task->orderings[side];
  const bool csv = task_format(task, side)->csv;
  struct inquiry inquiry = {
      memory_allocate_zeroed(ordering->key_count + task->aggregate_count, sizeof *inquiry.questions), 0};
  for (size_t i = 0; i < ordering->key_count; i++) {
    struct key *const key = &ordering->keys[i];
    if (key->flags & KEY_DATE ? !ordering->date_format : csv && key->flags & KEY_NUMBER)
      ask(task, &inquiry, *key, &key->notation);
  }
  for (struct aggregate *aggregate = task->aggregates; aggregate < task->aggregates + task->aggregate_count;
       aggregate++) {
    if (aggregate->op < AGGREGATE_SUM || aggregate->op > AGGREGATE_MEAN) continue;
    if (!csv) aggregate->notation.decimal_mark = task->locale.decimal_point;
    ask(task, &inquiry, (struct key){.first_field = aggregate->field, .last_field = aggregate->field},
        &aggregate->notation);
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
      if (stored->field != question->place.first_field || question->is_date != (stored->notation.decimal_mark == 0))
        continue;
      if (!is_answered(question)) *question->answer = stored->notation;
      known++;
      break;
    }
  }
  return known == inquiry->count;
}

/* Returns how many records it saw. */
static size_t consult_records(const struct inquiry *inquiry, struct source *source, size_t most) {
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
      if (question->is_date)
        question->answer->day_order = date_evidence(text);
      else
        question->answer->decimal_mark = cell_number_evidence(text);
    }
  }
  fields_release(&fields);
  buffer_release(&narrowed);
  return count;
}

static void consult_inputs(struct task *task, enum side side, const struct inquiry *inquiry) {
  struct inputs *const inputs = &task->inputs;
  const size_t first = inputs->models[side].file;
  const size_t end = task->spec->join ? first + 1 : inputs->count;
  size_t seen = 0;
  for (size_t number = first; number < end && seen < SAMPLED_RECORDS && !is_complete(inquiry); number++) {
    const struct input_file *const file = inputs_look(inputs, number);
    if (!file->metadata || !consult_metadata(inquiry, file->metadata))
      seen += consult_records(inquiry, file->source, SAMPLED_RECORDS - seen);
    if (number > first) inputs_put_down(inputs, number);
  }
}

void infer_formats(struct task *task) {
  for (size_t side = 0; side < inputs_side_count(&task->inputs); side++) {
    const struct inquiry inquiry = list_questions(task, (enum side)side);
    const struct dialect *const dialect = task_format(task, (enum side)side);
    consult_inputs(task, (enum side)side, &inquiry);
    if (side == LEFT) task->notations = memory_resize(NULL, inquiry.count, sizeof *task->notations);
    for (const struct question *question = inquiry.questions; question < inquiry.questions + inquiry.count;
         question++) {
      if (!question->is_date && !is_answered(question))
        question->answer->decimal_mark = dialect->separator == ';' && dialect->skips_blank_lines ? ',' : '.';
      if (side == LEFT)
        task->notations[task->notation_count++] =
            (struct column_notation){question->place.first_field, *question->answer};
    }
    free(inquiry.questions);
  }
}
