#include "cli/select_syntax.h"

#include "base/report.h"
#include "cli/arguments.h"

/* The longer ones come first. */
static const struct {
  const char *spelling;
  unsigned accepted;
  bool has_pattern;
} operators[] = {{"!=", RELATIONS_OTHER, false},
                 {"<=", RELATION_LESS | RELATION_EQUAL, false},
                 {">=", RELATION_GREATER | RELATION_EQUAL, false},
                 {"!~", RELATIONS_OTHER, true},
                 {"=", RELATION_EQUAL, false},
                 {"<", RELATION_LESS, false},
                 {">", RELATION_GREATER, false},
                 {"~", RELATION_EQUAL, true}};

/* Returns a C string with padding on both sides. */
static const char *keep(struct span text, struct buffer *texts) {
  char *const memory = memory_allocate_zeroed(text.size + 2 * (size_t)BYTES_PADDING, 1);
  *(char **)(void *)buffer_reserve(texts, sizeof memory) = memory;
  texts->size += sizeof memory;
  return memcpy(memory + BYTES_PADDING, text.bytes, text.size);
}

static size_t operator_at(const char *text) {
  size_t number = 0;
  while (number < COUNT_OF(operators) &&
         !span_starts_with(span_of_string(text), span_of_string(operators[number].spelling)))
    number++;
  return number;
}

struct predicate select_syntax_parse_predicate(const char *option, const char *text, struct buffer *texts) {
  /* An equals sign at the start forces a name. */
  const char *at = text + (*text != '\0');
  while (*at && operator_at(at) == COUNT_OF(operators)) at++;
  const struct span key = span_trim(span_first(span_of_string(text), (size_t)(at - text)));
  if (!*at || key.size == 0)
    report_failure("%s needs a key, one of = != < <= > >= ~ !~, and a value, as in 'amount>10', not '%s'", option,
                   text);
  const size_t number = operator_at(at);
  at += strlen(operators[number].spelling);
  if (!operators[number].has_pattern && *at && strchr("=<>~", *at))
    report_warning("warning: %s='%s' compares with '%s' (the operator is %s; a space after it confirms that value)",
                   option, text, at, operators[number].spelling);
  const char *const value = keep(span_of_string(at + strspn(at, " ")), texts);
  const struct predicate predicate = {option,
                                      text,
                                      {.label = keep(key, texts)},
                                      operators[number].accepted,
                                      span_of_string(value),
                                      operators[number].has_pattern ? pattern_compile(option, value) : NULL};
  if (predicate_orders(&predicate) && !*value)
    report_failure("%s='%s' has no value, and an empty cell is neither less nor greater (to find it, write '%s=')",
                   option, text, predicate.key.label);
  return predicate;
}

/* N, N-M, N- or -N. Returns false for any other text. */
static bool parse_range(const char *text, struct key *key) {
  const bool is_from_end = *text == '-';
  size_t first = 0;
  text += is_from_end;
  if (!byte_is_digit((uint8_t)*text) || !argument_take_number(&text, &first)) return false;
  size_t last = first;
  if (!is_from_end && *text == '-') {
    last = 0;
    if (byte_is_digit((uint8_t) * ++text) && (!argument_take_number(&text, &last) || last == 0)) return false;
  }
  if (*text) return false;
  if (first == 0) report_failure("--fields counts from 1, so '%s' is none", key->label);
  key->first_field = is_from_end ? FIELDS_END - size_min(first, MOST_FIELDS_FROM_END) : first - 1;
  key->last_field = is_from_end ? key->first_field : last - 1;
  return true;
}

void select_syntax_parse_fields(const char *text, bool are_paths, struct key_list *list, struct buffer *texts) {
  for (const char *item = text;; item++) {
    const char *quote = *item == '"' ? item : NULL;
    while (quote && (quote = strchr(quote + 1, '"')) && quote[1] && quote[1] != ',') continue;
    const size_t size = quote ? (size_t)(quote + 1 - item) : strcspn(item, ",");
    if (size == 0)
      report_failure("--fields needs names or positions with commas between, as in city,1,4-, not '%s'", text);
    const size_t quotes = quote != NULL;
    struct key key = {.label = keep((struct span){(const uint8_t *)item + quotes, size - 2 * quotes}, texts)};
    if (quote || are_paths || !parse_range(key.label, &key)) key.name = span_of_string(key.label + (*item == '='));
    key_list_add(list, key);
    if (!*(item += size)) return;
  }
}
