/* Records of several lines, as in FASTQ files and in logs with stack traces.
 *
 * A decoder turns the line end that ends such a record into NUL, so all later steps see records as under -z. The output
 * turns it back (io/text_encoder.h). No byte moves, so a place in the decoded text is the same place in the file. */
#ifndef OVCSORT_FORMAT_LINE_GROUPS_H
#define OVCSORT_FORMAT_LINE_GROUPS_H

#include "base/pattern.h"
#include "format/chunk.h"
#include "format/finding.h"
#include "format/header.h"

/* All zero if each line is a record. */
struct line_grouping {
  size_t lines;          /* in each record; or 0 */
  struct pattern *start; /* matches the first line of each record; or NULL */
};

static inline bool line_grouping_exists(struct line_grouping grouping) { return grouping.lines > 0 || grouping.start; }

/* The source is at its first record, and has been read as lines so far. So has the header, which is changed to match.
 */
void line_groups_attach(struct record_source *source, struct header *header, struct line_grouping grouping);

/* As slice_source (slice.h), for a source that has had the decoder attached and has only been looked at since. Returns
 * false if the bytes behind the decoder are not seekable. */
bool line_groups_slice(struct record_source *source, uint64_t start, uint64_t end);

/* Whether a record of the chunk has this many lines. If not, that is offered to the finding, with the advice. */
bool line_groups_check(const struct chunk *chunk, struct span record, size_t lines, struct finding *finding,
                       const char *advice);

#endif
