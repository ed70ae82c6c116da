#include "sys/fresh_pages.h"

#include "sys/thread.h"

#include <math.h>
#include <sys/mman.h>

/* Since Linux 5.14. */
#ifndef MADV_POPULATE_WRITE
#define MADV_POPULATE_WRITE 23
#endif

/* Small pages cannot beat a huge one that takes less than this. */
#define SLOW_SECONDS 700e-6

/* Small pages also take longer to use and to free. */
#define SMALL_HANDICAP 1.4

/* The other kind is tried again after this many. Fewer notice a change sooner; more waste less on trying. */
enum { LONGEST_STREAK = 16 };

enum page_kind fresh_pages_choose(const struct fresh_pages *pages) {
  if (pages->seconds[PAGES_HUGE] < SLOW_SECONDS) return PAGES_HUGE;
  if (pages->streak >= LONGEST_STREAK) return pages->kind == PAGES_HUGE ? PAGES_SMALL : PAGES_HUGE;
  return pages->seconds[PAGES_SMALL] * SMALL_HANDICAP < pages->seconds[PAGES_HUGE] ? PAGES_SMALL : PAGES_HUGE;
}

void fresh_pages_note(struct fresh_pages *pages, enum page_kind kind, double seconds) {
  pages->seconds[kind] = seconds;
  pages->streak = kind == pages->kind ? pages->streak + 1 : 1;
  pages->kind = kind;
}

/* If any advice fails, the pages come when they are used. */
void fresh_pages_take(struct fresh_pages *pages, struct mapped_stretch mapping, size_t offset) {
  const enum page_kind kind = fresh_pages_choose(pages);
  if (kind != pages->kind)
    (void)madvise(mapping.start, mapping.size, kind == PAGES_HUGE ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
  const double start = thread_clock();
  if (kind == PAGES_HUGE) *(volatile uint8_t *)(mapping.start + offset) = 0;
  const bool has_failed = kind == PAGES_SMALL && madvise(mapping.start + offset, HUGE_PAGE, MADV_POPULATE_WRITE) != 0;
  fresh_pages_note(pages, kind, has_failed ? HUGE_VAL : thread_clock() - start);
}
