/* Exact decimal numbers, kept as bytes within a row. A sum has as many decimals as the longest of its terms. */
#ifndef OVCSORT_AGG_DECIMAL_H
#define OVCSORT_AGG_DECIMAL_H

#include "agg/short_decimal.h"
#include "key/type/cell_number.h"

void decimal_append(struct buffer *out, const struct cell_number *number);

/* The same for an integer of all the digits, of which the last `scale` are decimals. */
void decimal_append_scaled(struct buffer *out, wide_integer digits, size_t scale);

/* Adds a number to the one of `size` bytes at `at`, and returns the sum's size. */
size_t decimal_add(struct buffer *row, size_t at, size_t size, struct span term);

/* Appends the number as text. */
void decimal_print(struct buffer *out, struct span number, uint8_t decimal_mark);

/* The same for the number that lies this share of the way from `low` to `high`, without trailing zeros. One that would
 * have 38 zeros before or after its digits gets an exponent instead. */
void decimal_print_between(struct buffer *out, struct span low, struct span high, struct short_decimal share,
                           uint8_t decimal_mark);

/* The same for a quotient, without trailing zeros. It has 14 digits or, up to 38 digits, as many decimals as the sum.
 */
void decimal_print_mean(struct buffer *out, struct span sum, uint64_t count, uint8_t decimal_mark);

/* Appends the square of the number that ends the buffer, from `start` on. */
void decimal_append_square(struct buffer *out, size_t start);

/* As decimal_append_scaled, for a magnitude in limbs, the least significant first. */
void decimal_append_limbs(struct buffer *out, const uint32_t *limbs, size_t count, size_t scale);

/* Prints the standard deviation of a sample of two values or more, to 14 digits. */
void decimal_print_deviation(struct buffer *out, struct span sum, struct span squares, uint64_t count,
                             uint8_t decimal_mark);

#endif
