#include "plan/order_match.h"

#include "base/checksum.h"
#include "base/report.h"
#include "key/spec/key_spelling.h"
#include "plan/bind.h"

#include <stdlib.h>

enum agreement { DIFFERENT, SAME_BUT_FOR_BLANKS, SAME };

static char *describe_order(const struct ordering *ordering, const struct dialect *dialect) {
  struct buffer out = {0};
  if (dialect->format->option) buffer_print(&out, "%s ", dialect->format->option);
  if (dialect->separator != SEPARATOR_BLANKS && ordering->key_count > 0 && !dialect->paths)
    buffer_print(&out, "-t '%s' ", report_excerpt((struct span){(uint8_t[]){(uint8_t)dialect->separator}, 1}).text);
  for (size_t i = 0; i < ordering->key_count; i++) {
    const struct key *const key = &ordering->keys[i];
    if (dialect->paths) {
      buffer_print(&out, "-k %s%s", report_excerpt(columns_name(&dialect->paths->names, key->first_field)).text,
                   key->flags ? ":" : "");
      key_spell_flags(&out, key->flags);
      key_spell_grain(&out, key);
    } else {
      key_spell(&out, key);
    }
    if (key->notation.levels)
      buffer_print(&out, " (levels %08x)", (unsigned)checksum_of(buffer_span(&key->notation.levels->list), 0));
    if (key->notation.decimal_mark) buffer_print(&out, " (decimal mark '%c')", key->notation.decimal_mark);
    static const char *const firsts[] = {[DAY_FIRST] = "day", [MONTH_FIRST] = "month", [YEAR_FIRST] = "year"};
    if (key->notation.day_order) buffer_print(&out, " (%s first)", firsts[key->notation.day_order]);
    if (key->notation.date_format) buffer_print(&out, " --date-format='%s'", key->notation.date_format);
    if (key_type_has(key->type, TRAIT_USES_SALT))
      buffer_print(&out, " (shuffle %02x%02x)", ordering->environment.salt.bytes[0],
                   ordering->environment.salt.bytes[1]);
    buffer_append_byte(&out, ' ');
  }
  const struct key_environment *const environment = &ordering->environment;
  for (size_t i = 0; i < environment->nulls.count; i++) buffer_print(&out, "--null='%s' ", environment->nulls.texts[i]);
  if (environment->null_order)
    buffer_print(&out, "--nulls=%s ", environment->null_order == NULLS_FIRST ? "first" : "last");
  if (ordering->compares_lines)
    buffer_print(&out, "%swhole lines%s", ordering->key_count ? "then " : "",
                 ordering->reverses_lines ? " reversed (-r)" : "");
  else
    buffer_print(&out, "-s");
  return buffer_take_string(&out);
}

/* Blanks at a key's end matter only where it ends at a byte position. */
static unsigned effective_flags(const struct key *key) {
  return key->taken ? key->flags : key->flags & ~(unsigned)KEY_SKIP_END_BLANKS;
}

static bool nulls_agree(const struct key_environment *a, const struct key_environment *b) {
  bool agree = a->null_order == b->null_order && a->nulls.count == b->nulls.count;
  for (size_t i = 0; agree && i < a->nulls.count; i++)
    agree = null_texts_match(&b->nulls, span_of_string(a->nulls.texts[i]));
  return agree;
}

bool order_match_notations_agree(const struct notation *stored, const struct notation *wanted) {
  return (!stored->day_order || !wanted->day_order || stored->day_order == wanted->day_order) &&
         (!stored->decimal_mark || stored->decimal_mark == wanted->decimal_mark) &&
         levels_equal(stored->levels, wanted->levels) &&
         strcmp(stored->date_format ? stored->date_format : "", wanted->date_format ? wanted->date_format : "") == 0;
}

static enum agreement compare_keys(const struct key *a, const struct key *b) {
  if (a->first_field != b->first_field || a->skipped != b->skipped || a->last_field != b->last_field ||
      a->taken != b->taken || (a->flags ^ b->flags) & ~(unsigned)KEY_BLANKS || !grain_equal(a->grain, b->grain) ||
      !order_match_notations_agree(&a->notation, &b->notation))
    return DIFFERENT;
  return effective_flags(a) == effective_flags(b) ? SAME : SAME_BUT_FOR_BLANKS;
}

static bool ties_agree(const struct plan *plan, const struct ordering *wanted, const struct metadata *stored) {
  const struct job_spec *const spec = plan->spec;
  if (stored->is_unique && wanted->key_count > 0) return true;
  if (wanted->compares_lines)
    return stored->ordering.compares_lines && stored->ordering.reverses_lines == wanted->reverses_lines;
  return !stored->ordering.compares_lines || spec->stable || plan->needs.keys.groups;
}

static enum agreement compare_orders(const struct plan *plan, const struct inputs *inputs, size_t file) {
  const enum side side = inputs_side(inputs, file);
  const struct metadata *const stored = inputs->files[file].metadata;
  const struct ordering *const a = &stored->ordering;
  const struct ordering *const b = &plan->orderings[side];
  const struct dialect *const dialect = plan_dialect(plan, side);
  if (a->key_count != b->key_count || stored->header.dialect.format != dialect->format ||
      (a->key_count > 0 && stored->header.dialect.separator != dialect->separator) || !ties_agree(plan, b, stored) ||
      !nulls_agree(&a->environment, &b->environment) ||
      (ordering_has_trait(a, TRAIT_USES_SALT) &&
       memcmp(a->environment.salt.bytes, b->environment.salt.bytes, KEY_SALT_SIZE) != 0))
    return DIFFERENT;
  enum agreement least = SAME;
  for (size_t i = 0; i < a->key_count; i++) {
    if (dialect->paths && !span_equal(columns_name(&stored->header.dialect.paths->names, a->keys[i].first_field),
                                      columns_name(&dialect->paths->names, b->keys[i].first_field)))
      return DIFFERENT;
    const enum agreement agreement = compare_keys(&a->keys[i], &b->keys[i]);
    least = agreement < least ? agreement : least;
  }
  /* A join or an aggregation skips blanks unasked. Should that change a file's order, the merge will notice. */
  return least == SAME_BUT_FOR_BLANKS && !plan->needs.keys.composes ? DIFFERENT : least;
}

/* Those rules of the current locale that bear on the file's order. */
static char *current_locale_rules(const struct plan *plan, const struct metadata *stored) {
  struct ordering here = stored->ordering;
  here.environment.locale = &plan->locale;
  return metadata_locale_rules(&here);
}

static bool has_same_locale_rules(const struct plan *plan, const struct metadata *stored) {
  char *const rules = current_locale_rules(plan, stored);
  const bool are_same = strcmp(rules, stored->locale_rules) == 0;
  free(rules);
  return are_same;
}

bool order_match_is_read_alike(const struct plan *plan, const struct inputs *inputs, size_t number) {
  const enum side side = inputs_side(inputs, number);
  const struct metadata *const stored = inputs->files[number].metadata;
  const struct dialect *const dialect = plan_dialect(plan, side);
  return has_same_locale_rules(plan, stored) && !stored->is_outdated &&
         stored->header.dialect.format == dialect->format && stored->header.dialect.separator == dialect->separator &&
         !ordering_has_trait(&stored->ordering, TRAIT_USES_SALT) &&
         nulls_agree(&stored->ordering.environment, &plan->orderings[side].environment);
}

static void require_locale(const struct plan *plan, const struct input_file *file) {
  if (!has_same_locale_rules(plan, file->metadata))
    report_failure("'%s' was sorted in a locale with %s, but this one has %s (run in that locale, or sort the file "
                   "anew without -m)",
                   file->name, file->metadata->locale_rules, current_locale_rules(plan, file->metadata));
}

bool order_match_require(const struct plan *plan, const struct inputs *inputs, size_t number) {
  const enum side side = inputs_side(inputs, number);
  const struct input_file *const file = &inputs->files[number];
  const enum agreement agreement = compare_orders(plan, inputs, number);
  if (agreement == DIFFERENT) {
    const struct input_file *first = inputs->files;
    while (first < file && !first->metadata) first++;
    const bool is_adopted = first < file && !bind_order_is_given(plan->spec, side) && plan->side_count == 1;
    report_failure("the orders differ: %s by %s, but '%s' is sorted by %s (sort anew, without -m)",
                   is_adopted ? memory_format("'%s' is sorted", first->name) : "the merge is",
                   describe_order(&plan->orderings[side], plan_dialect(plan, side)), file->name,
                   describe_order(&file->metadata->ordering, &file->metadata->header.dialect));
  }
  require_locale(plan, file);
  return agreement == SAME;
}

static bool is_in_order(const struct plan *plan, const struct inputs *inputs, size_t file) {
  const struct metadata *const stored = inputs->files[file].metadata;
  if (!stored || compare_orders(plan, inputs, file) != SAME) return false;
  /* Another release of the C library may collate differently under the same name, so such files are sorted anew. */
  return has_same_locale_rules(plan, stored) && !ordering_collates(&plan->orderings[LEFT]);
}

bool order_match_allows_merge(const struct plan *plan, const struct inputs *inputs) {
  const struct job_spec *const spec = plan->spec;
  bool all_in_order = spec->mode == MODE_SORT && spec->slice.count == 0;
  for (size_t file = 0; file < inputs->count; file++) {
    const struct input_file *const input = &inputs->files[file];
    if (input->metadata && spec->mode == MODE_MERGE) (void)order_match_require(plan, inputs, file);
    if (input->metadata && job_spec_check(spec) && !bind_order_is_given(spec, LEFT)) require_locale(plan, input);
    all_in_order = all_in_order && is_in_order(plan, inputs, file);
  }
  return spec->mode == MODE_MERGE || all_in_order;
}

bool order_match_has_outdated(const struct inputs *inputs) {
  for (size_t file = 0; file < inputs->count; file++)
    if (inputs->files[file].metadata && inputs->files[file].metadata->is_outdated) return true;
  return false;
}
