/* What compressed files mean for a plan: how much text to expect, and whether the output is compressed too. */
#ifndef OVCSORT_PLAN_PLAN_COMPRESSION_H
#define OVCSORT_PLAN_PLAN_COMPRESSION_H

#include "plan/plan.h"

/* The likely size of all inputs' text, or 0 if it is unknown. */
uint64_t plan_text_size(struct inputs *inputs);

/* The output is compressed as the user asks. Else it stays as it was if it is an input; and else it follows its suffix,
 * if an input is compressed. */
struct compression_choice plan_output_compression(struct inputs *inputs);

#endif
