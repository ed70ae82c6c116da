#include "cli/aggregate_syntax.h"

#include "base/report.h"
#include "cli/arguments.h"
#include "cli/key_syntax.h"
#include "key/spec/key_spelling.h"

#include <stdlib.h>

/* A function that reads its own name has no abbreviations but those that it accepts itself. */
static void parse_function(struct span word, struct aggregate *aggregate) {
  size_t count = 0;
  for (; (aggregate->function = aggregate_function_at(count)); count++)
    if (aggregate->function->parse && aggregate->function->parse(word, aggregate)) return;
  const char **const names = memory_allocate_zeroed(count + 1, sizeof *names);
  size_t matches = 0;
  for (size_t i = 0; i < count; i++) {
    names[i] = aggregate_function_at(i)->name;
    if (aggregate_function_at(i)->parse || !span_starts_with(span_of_string(names[i]), word)) continue;
    aggregate->function = aggregate_function_at(i);
    matches++;
  }
  if (matches != 1) argument_refuse_word("--agg", word, names);
  aggregate->label = span_of_string(aggregate->function->name);
  free(names);
}

static bool starts_function_name(struct span word) {
  const struct aggregate_function *function;
  for (size_t i = 0; (function = aggregate_function_at(i)); i++)
    if (span_starts_with(span_of_string(function->name), word) ||
        (function->parse && function->parse(word, &(struct aggregate){0})))
      return true;
  return false;
}

static struct span parse_name(struct span field) {
  const bool is_quoted =
      field.size > 2 && (field.bytes[0] == '"' || field.bytes[0] == '\'') && span_end(field)[-1] == field.bytes[0];
  return is_quoted ? (struct span){field.bytes + 1, field.size - 2} : span_after(field, field.bytes[0] == '=');
}

/* Takes a type such as ":date" off the end of the field. Plain text has no flag of its own, so b stands for it. */
static struct span take_type(struct span field, struct key *key) {
  const uint8_t *const colon = memrchr(field.bytes, ':', field.size);
  if (!colon || colon == field.bytes) return field;
  struct buffer word = {0};
  buffer_assign(&word, span_between(colon + 1, span_end(field)));
  struct key typed = *key;
  const bool is_type =
      key_syntax_parse_flags(strcmp(buffer_string(&word), "text") == 0 ? "b" : buffer_string(&word), &typed);
  buffer_release(&word);
  if (!is_type || typed.flags & KEY_REVERSE || key_flags_conflict(typed.flags)) return field;
  *key = typed;
  key->name = parse_name(field);
  return span_between(field.bytes, colon);
}

static struct aggregate parse_aggregate(struct span item) {
  const struct span word = span_first(item, span_find(item, ':'));
  struct aggregate aggregate = {.key.first_field = NO_FIELD};
  parse_function(word, &aggregate);
  if (word.size == item.size && aggregate.function->may_omit_field) return aggregate;
  if (word.size + 1 >= item.size)
    report_failure("--agg=%s needs a field, as in %s:2", report_excerpt(aggregate.label).text,
                   report_excerpt(aggregate.label).text);
  struct span field = span_after(item, word.size + 1);
  struct key typed = {0};
  if (aggregate.function->may_have_type)
    field = take_type(field, &aggregate.key);
  else
    aggregate.seems_typed = take_type(field, &typed).size < field.size;
  const char *rest = (const char *)field.bytes;
  size_t number = 0;
  if (!byte_is_digit(field.bytes[0]) || !argument_take_number(&rest, &number) ||
      (const uint8_t *)rest != span_end(field))
    aggregate.name = parse_name(field);
  else
    aggregate.key.first_field = number - 1;
  aggregate.spelling = aggregate.name.bytes ? aggregate.name : field;
  return aggregate;
}

/* The size of the aggregate that the text starts with. It ends at a comma, unless that is within a quoted name. */
static size_t item_size(const char *text) {
  const size_t start = strcspn(text, ":,");
  if (text[start] != ':' || (text[start + 1] != '"' && text[start + 1] != '\'')) return strcspn(text, ",");
  for (const char *quote = text + start + 1; (quote = strchr(quote + 1, text[start + 1]));)
    if (!quote[1] || quote[1] == ',' || quote[1] == ':') return (size_t)(quote - text) + strcspn(quote, ",");
  return strcspn(text, ",");
}

void aggregate_syntax_parse(const char *text, struct aggregation *list) {
  if (!list->aggregates) list->aggregates = memory_resize(NULL, MOST_AGGREGATES, sizeof *list->aggregates);
  for (const char *item = text;; item += item_size(item) + 1) {
    if (list->count == MOST_AGGREGATES) report_failure("--agg takes at most %d aggregates", MOST_AGGREGATES);
    const struct span word = span_first(span_of_string(item), strcspn(item, ":,"));
    if (item > text && list->aggregates[list->count - 1].name.bytes && !starts_function_name(word))
      report_failure("--agg has no function '%s' (a name with a comma needs quotes, as in --agg='sum:\"Price, net\"')",
                     report_excerpt(word).text);
    list->aggregates[list->count++] = parse_aggregate(span_first(span_of_string(item), item_size(item)));
    if (!item[item_size(item)]) return;
  }
}
