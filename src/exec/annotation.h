/* --debug: shows each record with its keys underlined. */
#ifndef OVCSORT_EXEC_ANNOTATION_H
#define OVCSORT_EXEC_ANNOTATION_H

#include "plan/plan.h"

/* Appends the annotated form of whole records. */
void annotation_append(struct buffer *out, const struct plan *plan, struct span records);

#endif
