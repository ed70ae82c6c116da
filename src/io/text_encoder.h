/* The last steps of any text on its way to a file: line ends in place of NUL if its records are groups of lines, UTF-16
 * if the input was that, and then compression. */
#ifndef OVCSORT_IO_TEXT_ENCODER_H
#define OVCSORT_IO_TEXT_ENCODER_H

#include "io/compressor.h"
#include "io/utf16.h"

/* How the text was read, and so how it is written. */
struct text_form {
  enum text_encoding encoding;
  bool groups_lines;
};

struct text_encoder {
  bool restores_lines;
  struct buffer lines;
  struct utf16_writer *utf16;    /* or NULL */
  struct compressor *compressor; /* likewise */
  struct sink packed;            /* what comes after UTF-16 */
};

void text_encoder_init(struct text_encoder *encoder, struct text_form form, struct compression_choice compression,
                       size_t threads, struct sink file);

/* The context is the encoder, as suits a sink. In UTF-16, the text must end with a whole character. */
void text_encoder_write(void *context, struct span text);
void text_encoder_finish(struct text_encoder *encoder);

#endif
