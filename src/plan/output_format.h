/* The table of output formats: the kinds of file that the records can be written into. Whatever the kind, they keep
 * their record format (format/record_format.h). */
#ifndef OVCSORT_PLAN_OUTPUT_FORMAT_H
#define OVCSORT_PLAN_OUTPUT_FORMAT_H

#include "ovcfile/section.h"

struct output_format {
  const char *name;         /* for --output-format */
  const char *suffix;       /* of an output file that gets this format unasked; or NULL */
  enum section_kind blocks; /* in which it stores the records, compressed; 0 for text */

  /* The file starts by stating its order and its quoting, so that it can be merged with others. It then holds nothing
   * but records in that order. */
  bool states_order;
};

enum { OUTPUT_FORMATS = 3 };

/* The first is the default. */
extern const struct output_format output_formats[OUTPUT_FORMATS];

#endif
