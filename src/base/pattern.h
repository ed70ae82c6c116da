/* Regular expressions, by PCRE2 and its JIT. In a UTF-8 locale they go by characters, and else by bytes. Errors are
 * reported and fatal. */
#ifndef OVCSORT_BASE_PATTERN_H
#define OVCSORT_BASE_PATTERN_H

#include "base/bytes.h"

/* `option` names it in messages. Both texts must outlast the pattern, which any number of threads may use. */
struct pattern *pattern_compile(const char *option, const char *text);
void pattern_destroy(struct pattern *pattern);

/* One thread's working memory, for any patterns. All zero at first. */
struct matcher {
  void *data;
  void *context;
  void *stack;
};

/* Whether it matches anywhere in the text, which has padding. */
bool pattern_matches(const struct pattern *pattern, struct matcher *matcher, struct span text);

void matcher_release(struct matcher *matcher);

#endif
