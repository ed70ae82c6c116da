/* CSV files in which some lines end in a lone CR and others in LF or CRLF, as when files from different systems are
 * joined. Records are divided by one byte, so such a file is read with LF in place of each lone CR that is outside
 * quotes. */
#ifndef OVCSORT_FORMAT_MIXED_LINE_ENDS_H
#define OVCSORT_FORMAT_MIXED_LINE_ENDS_H

#include "format/record_source.h"

/* If the start of the source shows that it is such a file, makes it yield LFs, and sets its terminator. Unless its
 * dialect has a separator, that may be any of the given ones. */
void mixed_line_ends_detect(struct record_source *source, const uint8_t *separators, size_t count);

#endif
