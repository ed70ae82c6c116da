/* Finds out how a CSV file quotes: as RFC 4180 says, not at all, with backslash escapes, or with spaces before its
 * quotes.
 *
 * No sample can tell, since a large file may have its first quote anywhere. But up to that point all readings agree. So
 * each question stays open until the first place at which its answers differ, and is answered there, by looking ahead
 * until one reading gives rows of the right width and another does not. RFC 4180 wins ties. */
#ifndef OVCSORT_FORMAT_QUOTING_EVIDENCE_H
#define OVCSORT_FORMAT_QUOTING_EVIDENCE_H

#include "format/csv_quotes.h"
#include "format/lookahead.h"

/* The first byte at which the answers to one of the questions would read the text differently, or NULL. Sets
 * `question`. */
const uint8_t *quoting_find_trigger(struct csv_syntax syntax, unsigned questions, struct span text, unsigned *question);

/* Returns the reading that a sample supports best. That is the window, which starts with a record and ends with a line.
 */
struct quoting quoting_judge_sample(struct csv_syntax syntax, unsigned questions, const struct lookahead *sample,
                                    size_t width);

/* The questions that are answered when one reading is replaced by another. */
unsigned quoting_questions_between(struct quoting before, struct quoting after);

/* A part of an input that starts with a record, and where the input goes on. */
struct quoting_witness {
  const char *name;
  struct span text;
  struct source *source; /* NULL if the input ends with the text */
  uint64_t offset;       /* of the text's end, if the source is seekable */
  size_t width;          /* of its records */
};

/* Answers all open questions of dialect->shared that the text raises. `is_late` if records have been read before. */
void quoting_resolve(const struct dialect *dialect, const struct quoting_witness *witness, bool is_late);

/* The same for the whole rest of a source, which it reads for as long as questions are open. */
void quoting_resolve_all(const struct dialect *dialect, struct source *source, size_t width);

/* Answers all open questions by the current reading, and returns that. */
struct quoting quoting_close(struct shared_quoting *shared);

/* Takes over the answers that another input's first lines have given. Returns false if they contradict earlier ones. */
bool quoting_adopt(struct shared_quoting *shared, struct quoting own, unsigned answered, bool is_late);

/* For an input whose quoting is known, such as a .ovc file. If the text raises open questions, answers them by that
 * quoting. Returns false if the shared quoting would read the text otherwise. */
bool quoting_accept(const struct dialect *dialect, struct quoting own, struct span text);

#endif
