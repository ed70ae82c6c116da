/* --where: drops the records that do not match from each chunk, on the thread that has read it. All later steps see an
 * input that never had them.
 *
 * The fields of a vector of records are found at once, and their numbers and dates are compared as words. A record that
 * does not suit, or has anything to report, is tested singly. */
#ifndef OVCSORT_SCAN_FILTER_H
#define OVCSORT_SCAN_FILTER_H

#include "key/batch_encoder.h"
#include "plan/job.h"

/* One thread's working memory for one side. It must stay in its place. */
struct record_filter {
  const struct predicate_list *list;
  struct tester tester;
  struct key_locale locale;
  struct ordering ordering; /* has a key for each predicate's field, of a kind that suits the batch encoder */
  struct encoder encoder;
  struct batch_encoder batch;
};

void record_filter_init(struct record_filter *filter, const struct plan *plan, enum side side);
void record_filter_release(struct record_filter *filter);

/* Tests the record that the encoder has split, and notes its odd cells there. */
bool record_filter_accepts(struct record_filter *filter, struct encoder *encoder);

/* Makes it the job's screen, if there are conditions and no other screen tests them. */
void record_filter_attach(struct job *job);

#endif
