/* The table of output formats: the kinds of file that the records can be written into. Whatever the kind, they keep
 * their record format (format/record_format.h). */
#ifndef OVCSORT_PLAN_OUTPUT_FORMAT_H
#define OVCSORT_PLAN_OUTPUT_FORMAT_H

#include "ovcfile/section.h"

struct output_format {
  const char *name;         /* for --output-format */
  const char *suffix;       /* of an output file that gets this format unasked; or NULL */
  enum section_kind blocks; /* in which a sorted file stores the records, compressed; 0 for text */
};

enum { OUTPUT_FORMATS = 3 };

extern const struct output_format output_formats[OUTPUT_FORMATS];

/* The format of a file with this name, which may be NULL. Text, unless the suffix is that of another. */
const struct output_format *output_format_of_name(const char *name);

#endif
