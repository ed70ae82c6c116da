#include "cli/debug_warnings.h"

#include "base/report.h"
#include "key/spec/key_locale.h"
#include "key/spec/key_spelling.h"
#include "op/operator.h"

#include <langinfo.h>
#include <locale.h>

/* What the keys have between them. */
struct usage {
  unsigned flags;
  unsigned traits;
  unsigned spanning; /* the traits of the numeric keys that span fields */
};

static unsigned traits_of(unsigned flags) { return key_type_of(flags) ? key_type_of(flags)->traits : 0; }

static bool counts_leading_blanks(const struct key *key) {
  const bool skips_anyway = traits_of(key->flags) & TRAIT_SKIPS_BLANKS;
  const bool is_offset_in_line = key->last_field == 0 && key->taken > 0;
  const bool at_start = !(key->flags & KEY_SKIP_START_BLANKS) && (!skips_anyway || key->skipped > 0);
  return !is_offset_in_line && (at_start || (!(key->flags & KEY_SKIP_END_BLANKS) && key->taken > 0));
}

static void advise_on_key(const struct job_spec *spec, size_t index, struct usage *usage) {
  struct key key = spec->keys.keys[index];
  if (key.is_obsolete) {
    struct buffer modern = {0};
    key_spell(&modern, &key);
    report_warning("key %zu is written in the obsolescent form '%s'; today that is %s", index + 1, key.label,
                   buffer_string(&modern));
    buffer_release(&modern);
  }
  key.flags = key_flags_with(&key, spec->global_flags);
  usage->flags |= key.flags;
  usage->traits |= traits_of(key.flags);
  if (spec->dialect.format->keys_are_cells) return;
  if (key.last_field < key.first_field)
    report_warning("key %zu ends before it starts, so it has zero width and no effect", index + 1);
  else if (spec->dialect.separator == SEPARATOR_BLANKS && counts_leading_blanks(&key))
    report_warning("leading blanks count as part of key %zu; the flag b skips them", index + 1);
  if (traits_of(key.flags) & TRAIT_DECIMAL_POINT && key.first_field < key.last_field) {
    report_warning("key %zu is numeric but spans several fields; -k%zu,%zu is that field alone", index + 1,
                   key.first_field + 1, key.first_field + 1);
    usage->spanning |= traits_of(key.flags);
  }
}

static void advise_on_numbers(int separator, const struct usage *usage, const struct key_locale *locale) {
  const char *role = NULL;
  if (usage->spanning & TRAIT_THOUSANDS && locale->thousands_separator != NO_SEPARATOR &&
      (separator == SEPARATOR_BLANKS ? byte_is_blank((uint8_t)locale->thousands_separator)
                                     : separator == locale->thousands_separator))
    role = "the thousands separator";
  else if (usage->spanning && separator == locale->decimal_point)
    role = "the decimal point";
  else if (usage->spanning && separator == '-')
    role = "a minus sign";
  else if (usage->spanning & TRAIT_PLUS_SIGN && separator == '+')
    role = "a plus sign";
  if (role) report_warning("within a number, the field separator is read as %s", role);
  if (usage->traits & TRAIT_DECIMAL_POINT)
    report_warning("in this locale the decimal point of numbers is '%c'", locale->decimal_point);
  if (usage->traits & TRAIT_THOUSANDS && strlen(nl_langinfo(THOUSEP)) > 1)
    report_warning("this locale's thousands separator takes several bytes, and so ends a number");
}

static void advise_on_global_flags(const struct job_spec *spec, unsigned used) {
  const bool has_last_resort = !spec->stable && !operator_needs(spec).keys.groups;
  unsigned unused = spec->global_flags & ~used;
  if (unused & KEY_REVERSE && has_last_resort)
    report_warning(
        "the option -r reverses only the last-resort comparison of whole lines, since each key has flags of its own");
  if (has_last_resort) unused &= ~(unsigned)KEY_REVERSE;
  if (!unused) return;
  struct buffer letters = {0};
  if (unused & KEY_BLANKS) buffer_append_byte(&letters, 'b');
  key_spell_flags(&letters, unused);
  report_warning("-%s is ignored, since each key has flags of its own", buffer_string(&letters));
  buffer_release(&letters);
}

void debug_warnings_print(const struct job_spec *spec, bool locale_is_set) {
  struct key_locale locale;
  key_locale_init(&locale);
  if (!locale_is_set) report_warning("the locale that the environment names is not installed");
  if (locale.collation)
    report_warning("text is ordered by the rules of the locale '%s'", setlocale(LC_COLLATE, NULL));
  else
    report_warning("text is ordered by its bytes");
  struct usage usage = {.flags = spec->keys.count > 0 ? 0 : spec->global_flags};
  usage.traits = traits_of(usage.flags);
  for (size_t i = 0; i < spec->keys.count; i++) advise_on_key(spec, i, &usage);
  if (!spec->dialect.format->keys_are_cells) advise_on_numbers(spec->dialect.separator, &usage, &locale);
  advise_on_global_flags(spec, spec->dialect.format->keys_are_cells ? usage.flags | KEY_REVERSE : usage.flags);
  key_locale_release(&locale);
}
