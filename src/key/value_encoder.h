/* Makes the normalized key of a text by itself, as a key would if it found that text in a record. */
#ifndef OVCSORT_KEY_VALUE_ENCODER_H
#define OVCSORT_KEY_VALUE_ENCODER_H

#include "key/sort_key.h"

/* One thread's working memory. It must stay in its place. */
struct value_encoder {
  struct key key;
  struct ordering ordering;
  struct encoder encoder;
  struct sort_key out; /* The caller empties it */
};

/* Its keys stay whole, however long. */
void value_encoder_init(struct value_encoder *self, struct key_environment environment, uint8_t terminator);
void value_encoder_release(struct value_encoder *self);

/* Appends to self->out. The text has padding. `kind` is VALUE_NONE unless the format has said what it is. */
enum cell_result value_encoder_add(struct value_encoder *self, const struct key *key, struct span text,
                                   enum value_kind kind);

/* Appends the start of the step that a coarse key puts the text in. Returns false if the text has none. It overwrites
 * self->out. */
bool value_encoder_spell_start(struct value_encoder *self, const struct key *key, struct span text, struct buffer *out);

#endif
