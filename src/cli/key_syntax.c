#include "cli/key_syntax.h"

#include "cli/arguments.h"
#include "key/spec/key_spelling.h"
#include "key/type/key_type.h"

/* Here b stands for `blanks` alone. */
static void take_letters(const char **text, unsigned blanks, unsigned *flags) {
  for (; key_flag_of_letter(**text); ++*text) *flags |= key_flag_of_letter(**text) & (blanks | ~(unsigned)KEY_BLANKS);
}

/* Reads what follows the slash in date/1h. */
static bool take_grain(const char **text, unsigned flags, struct grain *grain) {
  struct buffer padded = {0};
  buffer_assign(&padded, span_first(span_of_string(*text + 1), strcspn(*text + 1, ",")));
  const bool is_read = key_coarsening(flags) && key_coarsening(flags)->read_grain(buffer_span(&padded), grain);
  *text += 1 + padded.size;
  buffer_release(&padded);
  return is_read;
}

bool key_syntax_parse_flags(const char *text, struct key *key) {
  unsigned found = 0;
  struct grain grain = {0};
  do {
    const char *const start = text;
    const struct span word = span_first(span_of_string(text), strcspn(text, ",/"));
    if (key_flag_of_name(word)) {
      found |= key_flag_of_name(word);
      text += word.size;
    } else {
      take_letters(&text, KEY_BLANKS, &found);
    }
    if (text > start && *text == '/' && (grain.exists || !take_grain(&text, found, &grain))) return false;
    if (text == start || (*text && *text != ',')) return false;
  } while (*text++);
  key->flags |= found;
  key->grain = grain;
  return true;
}

/* F[.C]. `byte` is left as it is if there is no C. */
static const char *take_position(const char **text, size_t *field, size_t *byte) {
  if (!argument_take_number(text, field)) return "a field number is missing";
  if (**text != '.') return NULL;
  ++*text;
  return argument_take_number(text, byte) ? NULL : "a number must follow the dot";
}

/* The same, but the field may be counted from the end, and is then numbered as in a struct key. */
static const char *take_any_position(const char **text, size_t *field, size_t *byte) {
  const bool is_from_end = (*text)[0] == '-' && byte_is_digit((uint8_t)(*text)[1]);
  *text += is_from_end;
  const char *const problem = take_position(text, field, byte);
  if (problem) return problem;
  if (*field == 0) return "fields are counted from 1";
  *field = is_from_end ? FIELDS_END - size_min(*field, MOST_FIELDS_FROM_END) : *field - 1;
  return NULL;
}

static const char *parse_positions(const char *text, struct key *key) {
  key->skipped = 1;
  const char *problem = take_any_position(&text, &key->first_field, &key->skipped);
  if (problem) return problem;
  if (key->skipped-- == 0) return "bytes are counted from 1";
  take_letters(&text, KEY_SKIP_START_BLANKS, &key->flags);
  if (*text == ',') {
    text++;
    problem = take_any_position(&text, &key->last_field, &key->taken);
    if (problem) return problem;
    take_letters(&text, KEY_SKIP_END_BLANKS, &key->flags);
  }
  if ((*text == ':' || field_is_from_end(key->first_field)) && key->last_field == KEY_TO_END)
    key->last_field = key->first_field;
  return !*text || (*text == ':' && key_syntax_parse_flags(text + 1, key)) ? NULL : key_describe_flags();
}

void key_syntax_parse_name(const char *text, struct key *key) {
  *key = (struct key){.label = text, .name = span_of_string(text + (*text == '='))};
  const char *const colon = strrchr(text, ':');
  if (colon && key_syntax_parse_flags(colon + 1, key))
    key->name = span_between(key->name.bytes, (const uint8_t *)colon);
}

const char *key_syntax_parse(const char *text, bool expects_names, struct key *key) {
  *key = (struct key){.last_field = KEY_TO_END, .label = text};
  const char *const problem = parse_positions(text, key);
  const char *after_number = text;
  size_t number;
  const bool starts_with_number = argument_take_number(&after_number, &number);
  const bool is_position =
      starts_with_number && (!expects_names || !*after_number || strspn(text, "0123456789.,") == strlen(text));
  if (!problem || is_position || !*text) return problem;
  key_syntax_parse_name(text, key);
  return NULL;
}

bool key_syntax_parse_old_start(const char *start, struct key *key) {
  *key = (struct key){.last_field = KEY_TO_END, .label = start - 1, .is_obsolete = true};
  if (take_position(&start, &key->first_field, &key->skipped)) return false;
  key->first_field = size_min(key->first_field, SIZE_MAX - 1);
  take_letters(&start, KEY_SKIP_START_BLANKS, &key->flags);
  return !*start;
}

/* It names the place at which the key no longer goes on, counting from 0. */
bool key_syntax_parse_old_end(const char *end, struct key *key) {
  if (take_position(&end, &key->last_field, &key->taken)) return false;
  key->last_field = size_min(key->last_field - (key->taken == 0 && key->last_field > 0), SIZE_MAX - 1);
  take_letters(&end, KEY_SKIP_END_BLANKS, &key->flags);
  return !*end;
}
