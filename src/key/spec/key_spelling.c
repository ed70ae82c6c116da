#include "key/spec/key_spelling.h"

#include "base/report.h"
#include "key/type/key_type.h"

/* By bit. */
static const char modifier_letters[] = "bbdifr";

unsigned key_flag_of_letter(int letter) {
  if (letter == 'b') return KEY_BLANKS;
  const char *const found = letter ? strchr(modifier_letters, letter) : NULL;
  if (found) return 1U << (found - modifier_letters);
  for (size_t i = 0; letter && key_type_at(i); i++)
    if (key_type_at(i)->letter == letter) return key_type_at(i)->flag;
  return 0;
}

unsigned key_flag_of_name(struct span name) {
  for (size_t i = 0; key_type_at(i); i++)
    if (key_type_at(i)->name && span_equal(name, span_of_string(key_type_at(i)->name))) return key_type_at(i)->flag;
  return 0;
}

const char *key_describe_flags(void) {
  static struct buffer text;
  buffer_assign(&text, span_of_string("the flags are the letters "));
  buffer_append(&text, span_of_string(modifier_letters + 1));
  for (size_t i = 0; key_type_at(i); i++)
    if (key_type_at(i)->letter) buffer_append_byte(&text, (uint8_t)key_type_at(i)->letter);
  buffer_print(&text, " and, after a colon");
  for (size_t i = 0; key_type_at(i); i++)
    if (key_type_at(i)->name) buffer_print(&text, ", %s", key_type_at(i)->name);
  buffer_print(&text, "; a step may follow, as in");
  for (size_t i = 0, count = 0; key_type_at(i); i++)
    if (key_type_at(i)->coarsening)
      buffer_print(&text, "%s %s", count++ ? "," : "", key_type_at(i)->coarsening->example);
  return buffer_string(&text);
}

void key_spell_flags(struct buffer *out, unsigned flags) {
  for (size_t i = 0; modifier_letters[i]; i++)
    if (flags & ~(unsigned)KEY_BLANKS & 1U << i) buffer_append_byte(out, (uint8_t)modifier_letters[i]);
  for (size_t i = 0; key_type_at(i); i++) {
    const struct key_type *const type = key_type_at(i);
    if (!(flags & type->flag)) continue;
    if (type->letter)
      buffer_append_byte(out, (uint8_t)type->letter);
    else
      buffer_print(out, ":%s", type->name);
  }
}

void key_spell_grain(struct buffer *out, const struct key *key) {
  if (!key->grain.exists) return;
  buffer_append_byte(out, '/');
  key_coarsening(key->flags)->spell_grain(out, key->grain);
}

void key_spell(struct buffer *out, const struct key *key) {
  buffer_print(out, "-k%lld", field_number(key->first_field));
  if (key->skipped) buffer_print(out, ".%zu", key->skipped + 1);
  if (key->flags & KEY_SKIP_START_BLANKS) buffer_append_byte(out, 'b');
  if (key->last_field != KEY_TO_END) buffer_print(out, ",%lld", field_number(key->last_field));
  if (key->taken) buffer_print(out, ".%zu%s", key->taken, key->flags & KEY_SKIP_END_BLANKS ? "b" : "");
  key_spell_flags(out, key->flags);
  key_spell_grain(out, key);
}

bool key_flags_conflict(unsigned flags) {
  bool reads_text = flags & (KEY_DICTIONARY | KEY_PRINTABLE);
  size_t other_ways = 0;
  for (size_t i = 0; key_type_at(i); i++) {
    if (!(flags & key_type_at(i)->flag)) continue;
    if (key_type_has(key_type_at(i), TRAIT_READS_TEXT))
      reads_text = true;
    else
      other_ways++;
  }
  return other_ways + reads_text > 1;
}

void key_require_flags(unsigned flags) {
  if (!key_flags_conflict(flags)) return;
  struct buffer letters = {0};
  key_spell_flags(&letters, flags & ~(unsigned)(KEY_REVERSE | KEY_FOLD));
  report_failure("the options '-%s' conflict: a key can be read in only one way", buffer_string(&letters));
}
