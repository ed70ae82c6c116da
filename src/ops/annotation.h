/* --debug: shows each record with its keys underlined. */
#ifndef OVCSORT_OPS_ANNOTATION_H
#define OVCSORT_OPS_ANNOTATION_H

#include "ops/task.h"

/* Appends the annotated form of whole records. */
void annotation_append(struct buffer *out, const struct task *task, struct span records);

#endif
