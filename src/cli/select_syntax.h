/* The arguments of --where, --having and --fields. What they allocate belongs to `texts`, a list of C strings to free.
 */
#ifndef OVCSORT_CLI_SELECT_SYNTAX_H
#define OVCSORT_CLI_SELECT_SYNTAX_H

#include "plan/job_spec.h"

/* KEY OP VALUE. The key has only its label, and is parsed like any other once all options are known. */
struct predicate select_syntax_parse_predicate(const char *option, const char *text, struct buffer *texts);

/* Adds a key for each name, position and range in the list. A range without an end has KEY_TO_END. */
void select_syntax_parse_fields(const char *text, bool are_paths, struct key_list *list, struct buffer *texts);

#endif
