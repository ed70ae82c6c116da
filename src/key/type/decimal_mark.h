/* Infers whether a column writes 1,250.5 or 1.250,5. */
#ifndef OVCSORT_KEY_TYPE_DECIMAL_MARK_H
#define OVCSORT_KEY_TYPE_DECIMAL_MARK_H

#include "key/spec/notation.h"

extern const struct notation_rules number_notation;

/* Its parts, for types whose numbers have something around them. */
bool decimal_mark_observe(struct notation_evidence *evidence, struct span cell);
bool decimal_mark_conclude(struct notation *notation, const struct notation_evidence *evidence,
                           const struct notation_hints *hints);
const char *decimal_mark_explain(const struct notation *notation, enum cell_result result);

#endif
