#include "cli/debug_warnings.h"

#include "base/report.h"
#include "key/key_locale.h"
#include "plan/bind.h"
#include "plan/order_match.h"

#include <langinfo.h>
#include <locale.h>

/* The flags that the keys have between them. */
struct usage {
  unsigned all;
  unsigned spanning; /* of the numeric keys that span fields */
};

static bool counts_leading_blanks(const struct key *key) {
  const bool skips_anyway = key->flags & (KEY_NUMERIC_TYPES | KEY_MONTH | KEY_DATE);
  const bool is_offset_in_line = key->last_field == 0 && key->taken > 0;
  const bool at_start = !(key->flags & KEY_SKIP_START_BLANKS) && (!skips_anyway || key->skipped > 0);
  return !is_offset_in_line && (at_start || (!(key->flags & KEY_SKIP_END_BLANKS) && key->taken > 0));
}

static void advise_on_key(const struct job_spec *spec, size_t index, struct usage *usage) {
  struct key key = spec->keys.keys[index];
  if (key.is_obsolete) {
    struct buffer modern = {0};
    order_match_describe_key(&modern, &key);
    report_warning("key %zu is written in the obsolescent form '%s'; today that is %s", index + 1, key.label,
                   buffer_string(&modern));
    buffer_release(&modern);
  }
  key.flags = key_plan_flags(&key, spec->global_flags);
  usage->all |= key.flags;
  if (spec->dialect.csv) return;
  if (key.last_field < key.first_field)
    report_warning("key %zu ends before it starts, so it has zero width and no effect", index + 1);
  else if (spec->dialect.separator == SEPARATOR_BLANKS && counts_leading_blanks(&key))
    report_warning("leading blanks count as part of key %zu; the flag b skips them", index + 1);
  if (key.flags & KEY_NUMERIC_TYPES && key.first_field < key.last_field) {
    report_warning("key %zu is numeric but spans several fields; -k%zu,%zu is that field alone", index + 1,
                   key.first_field + 1, key.first_field + 1);
    usage->spanning |= key.flags;
  }
}

static void advise_on_numbers(int separator, const struct usage *usage, const struct key_locale *locale) {
  const char *role = NULL;
  if (usage->spanning & (KEY_NUMBER | KEY_HUMAN) && locale->thousands_separator != NO_SEPARATOR &&
      (separator == SEPARATOR_BLANKS ? byte_is_blank((uint8_t)locale->thousands_separator)
                                     : separator == locale->thousands_separator))
    role = "the thousands separator";
  else if (usage->spanning && separator == locale->decimal_point)
    role = "the decimal point";
  else if (usage->spanning && separator == '-')
    role = "a minus sign";
  else if (usage->spanning & KEY_GENERAL && separator == '+')
    role = "a plus sign";
  if (role) report_warning("within a number, the field separator is read as %s", role);
  if (usage->all & KEY_NUMERIC_TYPES)
    report_warning("in this locale the decimal point of numbers is '%c'", locale->decimal_point);
  if (usage->all & (KEY_NUMBER | KEY_HUMAN) && strlen(nl_langinfo(THOUSEP)) > 1)
    report_warning("this locale's thousands separator takes several bytes, and so ends a number");
}

static void advise_on_global_flags(const struct job_spec *spec, unsigned used) {
  const bool has_last_resort = !spec->stable && !job_spec_group(spec) && !spec->join;
  unsigned unused = spec->global_flags & ~used;
  if (unused & KEY_REVERSE && has_last_resort)
    report_warning(
        "the option -r reverses only the last-resort comparison of whole lines, since each key has flags of its own");
  if (has_last_resort) unused &= ~(unsigned)KEY_REVERSE;
  if (!unused) return;
  struct buffer letters = {0};
  if (unused & KEY_BLANKS) buffer_append_byte(&letters, 'b');
  order_match_describe_flags(&letters, unused);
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
  struct usage usage = {.all = spec->keys.count > 0 ? 0 : spec->global_flags};
  for (size_t i = 0; i < spec->keys.count; i++) advise_on_key(spec, i, &usage);
  if (!spec->dialect.csv) advise_on_numbers(spec->dialect.separator, &usage, &locale);
  advise_on_global_flags(spec, spec->dialect.csv ? usage.all | KEY_REVERSE : usage.all);
  key_locale_release(&locale);
}
