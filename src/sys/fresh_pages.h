/* Fills a mapping with memory in whichever size of page is quicker just now.
 *
 * That is nearly always the huge one. But the kernel may have to compact memory for it; and the host of a virtual
 * machine may take back free huge pages, which then cost many times more to touch, while it leaves the small ones. */
#ifndef OVCSORT_SYS_FRESH_PAGES_H
#define OVCSORT_SYS_FRESH_PAGES_H

#include "sys/memory.h"

enum page_kind { PAGES_HUGE, PAGES_SMALL, PAGE_KINDS };

/* All zero at first. */
struct fresh_pages {
  double seconds[PAGE_KINDS]; /* that HUGE_PAGE bytes took last; 0 until tried */
  enum page_kind kind;        /* of those taken last */
  size_t streak;              /* how many in a row were of that kind */
};

/* Touches the HUGE_PAGE bytes at `offset`, for the first time, in a mapping that has asked for huge pages. */
void fresh_pages_take(struct fresh_pages *pages, struct mapped_stretch mapping, size_t offset);

/* The two halves of that which ask nothing of the system. */
enum page_kind fresh_pages_choose(const struct fresh_pages *pages);
void fresh_pages_note(struct fresh_pages *pages, enum page_kind kind, double seconds);

#endif
