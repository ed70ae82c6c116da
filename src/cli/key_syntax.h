/* The ways to write a key: F[.C][FLAGS][,F[.C][FLAGS]], NAME[:FLAGS], and the old +POS [-POS]. */
#ifndef OVCSORT_CLI_KEY_SYNTAX_H
#define OVCSORT_CLI_KEY_SYNTAX_H

#include "key/spec/key.h"

/* Returns NULL, or what is wrong with the text. A text that starts with a digit but is no position is taken for a
 * name only if `expects_names`. The key points into the text. */
const char *key_syntax_parse(const char *text, bool expects_names, struct key *key);

/* The same for a key that can only be NAME[:FLAGS]. */
void key_syntax_parse_name(const char *text, struct key *key);

/* Adds the flags that follow a colon: groups of letters and the names of types, each perhaps with a step, and with
 * commas between. Returns false, and leaves the key as it is, if the text is none such. */
bool key_syntax_parse_flags(const char *text, struct key *key);

/* `start` follows the plus sign. Returns false if it is no key. */
bool key_syntax_parse_old_start(const char *start, struct key *key);

/* `end` follows the minus sign. */
bool key_syntax_parse_old_end(const char *end, struct key *key);

#endif
