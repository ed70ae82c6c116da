/* What the keys need from the current locale, read once. */
#ifndef OVCSORT_KEY_SPEC_KEY_LOCALE_H
#define OVCSORT_KEY_SPEC_KEY_LOCALE_H

#include "key/collation/collation.h"

enum { MONTHS = 12, MONTH_NAME_CAPACITY = 95, NO_SEPARATOR = -1 };

struct month_name {
  char name[MONTH_NAME_CAPACITY]; /* upper case, without blanks */
  uint8_t number;
};

struct key_locale {
  uint8_t upper[256];
  bool is_printable[256];
  bool is_dictionary[256];
  bool has_wide_characters; /* of several bytes */
  bool is_c;                /* as to collation */
  uint8_t decimal_point;
  bool point_is_one_byte;           /* if not, -n takes '.' for it */
  int thousands_separator;          /* NO_SEPARATOR if there is none, or it takes several bytes */
  struct month_name months[MONTHS]; /* in byte order */
  struct collation *collation;      /* NULL where the order is that of the bytes */
};

void key_locale_init(struct key_locale *locale);

/* These are read only for keys that need them, since that would slow every start. Months need the characters. */
void key_locale_read_characters(struct key_locale *locale);
void key_locale_read_months(struct key_locale *locale);

/* Puts all letters in upper case, whatever their size. Returns the new contents of `folded`. */
struct span key_locale_fold(struct span text, struct buffer *folded);

void key_locale_release(struct key_locale *locale);

#endif
