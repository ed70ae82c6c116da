/* Reads the arguments of options. A bad one is reported and fatal; `option` names it in the message. */
#ifndef OVCSORT_CLI_ARGUMENTS_H
#define OVCSORT_CLI_ARGUMENTS_H

#include "plan/job_spec.h"

/* Reads digits, after any white space and a plus sign, and moves `*text` past them. A number that is too large
 * becomes SIZE_MAX. Returns false if there are none. */
bool argument_take_number(const char **text, size_t *number);

size_t argument_number(const char *option, const char *text, size_t least);
size_t argument_memory_size(const char *text);
/* In bytes, unless it has a unit. */
uint64_t argument_file_size(const char *option, const char *text);

/* Any number of 64 bits. */
uint64_t argument_seed(const char *text);

uint8_t argument_separator(const char *text);

/* One byte, or "none" for 0. */
uint8_t argument_character(const char *option, const char *text);
struct share argument_share(const char *option, const char *text);
void argument_compression(const char *text, struct temp_options *temp);

/* FORMAT[:LEVEL]. */
struct compression_choice argument_output_compression(const char *text);

/* The place of the word in a list that ends with NULL. Any start that only one word has will do. */
size_t argument_word(const char *option, struct span text, const char *const *words);
_Noreturn void argument_refuse_word(const char *option, struct span text, const char *const *words);

#endif
