#include "base/pattern.h"

#include <langinfo.h>
#include <stdlib.h>

#ifndef PCRE2_CODE_UNIT_WIDTH
#define PCRE2_CODE_UNIT_WIDTH 8
#endif
#include <pcre2.h>

#include "base/memory.h"
#include "base/report.h"

/* A match may backtrack this often, and use this much memory to do so. Beyond that it counts as a runaway. */
enum { MOST_STEPS = 10000000 };
#define LEAST_STACK (32 * KIB)
#define MOST_STACK (64 * MIB)

struct pattern {
  const char *option;
  const char *text;
  pcre2_code *code;
  bool has_jit;
};

struct error_text {
  PCRE2_UCHAR text[200];
};

static struct error_text describe(int error) {
  struct error_text description = {{0}};
  (void)pcre2_get_error_message(error, description.text, sizeof description.text);
  return description;
}

struct pattern *pattern_compile(const char *option, const char *text) {
  const bool is_utf8 = strcmp(nl_langinfo(CODESET), "UTF-8") == 0;
  int error = 0;
  PCRE2_SIZE offset = 0;
  pcre2_code *const code = pcre2_compile((PCRE2_SPTR)text, PCRE2_ZERO_TERMINATED,
                                         is_utf8 ? PCRE2_UTF | PCRE2_MATCH_INVALID_UTF : 0, &error, &offset, NULL);
  if (error == PCRE2_ERROR_HEAP_FAILED) memory_exhausted();
  if (!code)
    report_failure("%s: the pattern '%s' is invalid after byte %zu: %s", option, text, (size_t)offset,
                   (const char *)describe(error).text);
  struct pattern *const pattern = memory_allocate(sizeof *pattern);
  /* Where the system forbids the JIT, the interpreter gives the same answers. */
  *pattern = (struct pattern){option, text, code, pcre2_jit_compile(code, PCRE2_JIT_COMPLETE) == 0};
  size_t jit_size = 0; /* A pattern may turn the JIT off. */
  pattern->has_jit &= pcre2_pattern_info(code, PCRE2_INFO_JITSIZE, &jit_size) == 0 && jit_size > 0;
  return pattern;
}

void pattern_destroy(struct pattern *pattern) {
  if (pattern) pcre2_code_free(pattern->code);
  free(pattern);
}

static int match(const struct pattern *pattern, const struct matcher *matcher, struct span text) {
  return (pattern->has_jit ? pcre2_jit_match : pcre2_match)(pattern->code, text.bytes, text.size, 0, 0, matcher->data,
                                                            matcher->context);
}

bool pattern_matches(const struct pattern *pattern, struct matcher *matcher, struct span text) {
  if (UNLIKELY(!matcher->data)) {
    matcher->data = pcre2_match_data_create(1, NULL);
    matcher->context = pcre2_match_context_create(NULL);
    if (!matcher->data || !matcher->context) memory_exhausted();
    (void)pcre2_set_match_limit(matcher->context, MOST_STEPS);
    (void)pcre2_set_heap_limit(matcher->context, MOST_STACK / KIB);
  }
  int result = match(pattern, matcher, text);
  if (UNLIKELY(result == PCRE2_ERROR_JIT_STACKLIMIT) && !matcher->stack) {
    if (!(matcher->stack = pcre2_jit_stack_create(LEAST_STACK, MOST_STACK, NULL))) memory_exhausted();
    pcre2_jit_stack_assign(matcher->context, NULL, matcher->stack);
    result = match(pattern, matcher, text);
  }
  if (LIKELY(result >= PCRE2_ERROR_NOMATCH)) return result != PCRE2_ERROR_NOMATCH;
  if (result == PCRE2_ERROR_NOMEMORY) memory_exhausted();
  report_failure("%s: the pattern '%s' runs away on '%s': %s (avoid nested repeats such as (a+)+)", pattern->option,
                 pattern->text, report_excerpt(text).text, (const char *)describe(result).text);
}

void matcher_release(struct matcher *matcher) {
  if (!matcher->data) return;
  pcre2_match_data_free(matcher->data);
  pcre2_match_context_free(matcher->context);
  pcre2_jit_stack_free(matcher->stack);
}
