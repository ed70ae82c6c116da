/* The letters and words for a key's flags, as the command line has them. */
#ifndef OVCSORT_KEY_SPEC_KEY_SPELLING_H
#define OVCSORT_KEY_SPEC_KEY_SPELLING_H

#include "key/spec/key.h"

/* The flag for a letter, or 0. That for b is both kinds of blanks. */
unsigned key_flag_of_letter(int letter);

/* The flag of the type that has this name, or 0. */
unsigned key_flag_of_name(struct span name);

/* The flags of a key once it has inherited the global ones, which it does only if it has none of its own. */
static inline unsigned key_flags_with(const struct key *key, unsigned global_flags) {
  return key->flags ? key->flags : global_flags;
}

/* A sentence that lists all flags, for a message. */
const char *key_describe_flags(void);

/* Appends the flags other than b, such as "nr" or "r:date". */
void key_spell_flags(struct buffer *out, unsigned flags);

/* Appends its step, such as "/1h", if it has one. */
void key_spell_grain(struct buffer *out, const struct key *key);

/* Appends the option that asks for this key, such as "-k2,2nr". */
void key_spell(struct buffer *out, const struct key *key);

/* Whether the flags ask for more than one way to read a key. */
bool key_flags_conflict(unsigned flags);

/* Fails if they do. */
void key_require_flags(unsigned flags);

#endif
