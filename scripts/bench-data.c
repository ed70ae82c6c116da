/* bench-data KIND MEGABYTES [SEED [DRAW]]: write a reproducible benchmark input to stdout. Inputs that differ only
 * in DRAW have the same words in other lines. */
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { VOCABULARY = 500000, LINE_MAX_BYTES = 1 << 23 };

static uint64_t state;
static char vocabulary[VOCABULARY][16];
static uint64_t row;

static uint64_t next(void) {
  uint64_t z = (state += 0x9e3779b97f4a7c15u);
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9u;
  z = (z ^ (z >> 27)) * 0x94d049bb133111ebu;
  return z ^ (z >> 31);
}

static unsigned below(unsigned n) { return (unsigned)(next() % n); }
static double unit(void) { return (double)(next() >> 11) / 9007199254740992.0; }

/* Rank r below n with probability about 1/r, as words and hosts have. */
static unsigned zipf(unsigned n) { return (unsigned)exp(unit() * log(n + 1.0)) - 1; }
static const char *word(unsigned n) { return vocabulary[zipf(n)]; }

static void make_vocabulary(void) {
  static const char consonants[] = "ttnnsshrrddlcmwfgypbvk", vowels[] = "eeeaaooiiu";
  for (int w = 0; w < VOCABULARY; w++) {
    unsigned length = 3 + below(10), first = below(2);
    for (unsigned i = 0; i < length; i++)
      vocabulary[w][i] = (char)((i + first) % 2 ? vowels[below(10)] : consonants[below(22)]);
  }
}

static int name(char *out) {
  static const char *accented[] = {"é", "ü", "ø", "ñ", "å", "ß", "ç", "è"};
  int n = sprintf(out, "%s", word(VOCABULARY));
  if (below(8)) out[0] = (char)(out[0] - 32);
  if (!below(6)) n += sprintf(out + n, "%s", accented[below(8)]);
  return n;
}

static int random_line(char *out) {
  for (int i = 0; i < 99; i++) out[i] = (char)(' ' + below(95));
  return 99;
}

static int word_line(char *out) { return sprintf(out, "%s", word(VOCABULARY)); }

static int url_line(char *out) {
  int n = sprintf(out, "https://www.%s.example.com", word(5000));
  for (unsigned depth = 2 + below(3); depth; depth--) n += sprintf(out + n, "/%s", word(300));
  return n + sprintf(out + n, "/item?id=%u", below(10000000));
}

/* Nearly sorted: each line is up to two seconds late. */
static int log_line(char *out) {
  uint64_t ms = row * 3 + below(2000), s = ms / 1000;
  int n = sprintf(out, "2024-03-%02uT%02u:%02u:%02u.%03uZ ", (unsigned)(1 + s / 86400 % 28), (unsigned)(s / 3600 % 24),
                  (unsigned)(s / 60 % 60), (unsigned)(s % 60), (unsigned)(ms % 1000));
  n += sprintf(out + n, "web%02u ", below(40));
  n += sprintf(out + n, "GET /%s", word(200));
  n += sprintf(out + n, "/%s ", word(50000));
  return n + sprintf(out + n, "200 %u", below(90000));
}

static int int_line(char *out) { return sprintf(out, "%lld", (long long)(next() % 4000000000u) - 1000000000); }

static int float_line(char *out) {
  double mantissa = unit() - 0.3;
  return sprintf(out, "%.9g", mantissa * pow(10, (int)below(24) - 12));
}

static int bed_line(char *out) {
  unsigned chromosome = 1 + zipf(22), start = below(240000000), end = start + 50 + below(400);
  unsigned score = below(61);
  return sprintf(out, "chr%u\t%u\t%u\tread%llu\t%u\t%c", chromosome, start, end, (unsigned long long)row, score,
                 "+-"[below(2)]);
}

/* Warehouse rows: twenty key columns with few values each. */
static int deep_line(char *out) {
  int n = 0;
  for (unsigned column = 0; column < 20; column++)
    n += sprintf(out + n, "%u\t", 100 * (column + 1) + below(column < 6 ? 1 : 3));
  return n + sprintf(out + n, "%u", below(100000));
}

static int name_line(char *out) {
  int n = name(out);
  out[n++] = ',', out[n++] = ' ';
  n += name(out + n);
  return n + sprintf(out + n, " %u", below(1000));
}

static int version_line(char *out) {
  int n = sprintf(out, "%s-", word(3000));
  for (int part = 0; part < 3; part++) n += sprintf(out + n, "%u.", zipf(120));
  return n + sprintf(out + n, "tar.gz");
}

/* Quotes appear only where needed and only after the key columns, so sort(1) can check it. */
static int csv_line(char *out) {
  if (row == 0) return sprintf(out, "id,city,amount,note");
  int n = sprintf(out, "%llu,%s,", (unsigned long long)row, word(20000));
  n += sprintf(out + n, "%u.", below(100000));
  n += sprintf(out + n, "%02u,", below(100));
  int quoted = !below(4);
  n += sprintf(out + n, quoted ? "\"%s, " : "%s ", word(5000));
  return n + sprintf(out + n, quoted ? "\"\"%s\"\"\"" : "%s", word(5000));
}

/* Few groups, many rows: the shape of the One Billion Row Challenge. */
static int reading_line(char *out) {
  unsigned station = below(413);
  int n = sprintf(out, "%s%s;", vocabulary[station], station % 5 ? "" : vocabulary[station + 413]);
  return n + sprintf(out + n, "%.1f", ((int)below(1300) - 400) / 10.0);
}

static int timestamp(char *out, char gap) {
  unsigned year = 2020 + below(5), month = 1 + below(12), day = 1 + below(28), second = below(86400);
  return sprintf(out, "%u-%02u-%02u%c%02u:%02u:%02u", year, month, day, gap, second / 3600, second / 60 % 60,
                 second % 60);
}

static int order_line(char *out) {
  if (row == 0) return sprintf(out, "id,customer,city,placed,amount,qty,note");
  int n = sprintf(out, "%llu,%u,", (unsigned long long)row, 1 + below(800000));
  n += sprintf(out + n, "%s,", word(20000));
  n += timestamp(out + n, ' ');
  n += sprintf(out + n, ",%u.", below(1000));
  n += sprintf(out + n, "%02u,", below(100));
  n += sprintf(out + n, "%u,", 1 + below(9));
  int quoted = !below(3);
  n += sprintf(out + n, quoted ? "\"%s, " : "%s ", word(VOCABULARY));
  return n + sprintf(out + n, quoted ? "%s\"" : "%s", word(5000));
}

/* Each customer once, in no order. */
static int customer_line(char *out) {
  if (row == 0) return sprintf(out, "customer,name,region");
  int n = sprintf(out, "%llu,", (unsigned long long)(row * 611953 % 1000003));
  n += sprintf(out + n, "%s ", word(VOCABULARY));
  n += sprintf(out + n, "%s,", word(VOCABULARY));
  return n + sprintf(out + n, "R%u", below(50));
}

static int event_line(char *out) {
  int n = sprintf(out, "{\"id\":%llu,\"type\":\"%s\",", (unsigned long long)row, word(30));
  n += sprintf(out + n, "\"text\":\"%s ", word(VOCABULARY));
  n += sprintf(out + n, below(8) ? "%s\"," : "\\\"%s\\\"\",", word(VOCABULARY));
  n += sprintf(out + n, "\"user\":{\"name\":\"%s\",", word(50000));
  n += sprintf(out + n, "\"id\":%u},\"at\":\"", below(500000));
  n += timestamp(out + n, 'T');
  return n + sprintf(out + n, "Z\",\"tags\":[\"%s\"]}", word(100));
}

/* Lines of 40 bytes or so of which about a third are distinct, as in a list of visited pages. */
static int visit_line(char *out) {
  unsigned page = below(4) ? below(1500000) : zipf(1500000);
  return sprintf(out, "https://%s.example/%s/%u", vocabulary[page % 997], vocabulary[page % 49999], page);
}

/* Sorted stretches end to end, with long shared prefixes, as in package indexes and directory listings. */
static int path_line(char *out) {
  uint64_t at = row % 700000 * 7 + below(7);
  int n = sprintf(out, "usr/share/doc/package-%04u/html/section-%02u/page-%03u-", (unsigned)(at / 5000),
                  (unsigned)(at / 200 % 25), (unsigned)(at % 200));
  return n + sprintf(out + n, "%s.html  doc/%s", word(5000), vocabulary[at / 5000]);
}

/* Documents or sequences, one a line: mostly some kilobytes, now and then a megabyte or two. */
static int document_line(char *out) {
  int length = below(40) ? 2000 + (int)below(60000) : 500000 + (int)below(1500000), n = 0;
  while (n < length) n += sprintf(out + n, "%s ", word(50000));
  return n;
}

/* The orders as MySQL exports them, with a backslash before a quote inside a cell. */
static int escaped_order_line(char *out) {
  const int n = order_line(out);
  return out[n - 1] == '"' && !below(20) ? n - 1 + sprintf(out + n - 1, " 5\\\" long\"") : n;
}

/* Sequencing reads of four lines each. */
static int fastq_record(char *out) {
  const unsigned tile = below(100000);
  int n = sprintf(out, "@run7:%u:%llu\n", tile, (unsigned long long)row);
  for (int i = 0; i < 100; i++) out[n++] = "ACGT"[below(4)];
  n += sprintf(out + n, "\n+\n");
  for (int i = 0; i < 100; i++) out[n++] = "FFFFF:,@"[below(8)];
  return n;
}

/* Log entries in no order, some followed by a stack trace. */
static int trace_record(char *out) {
  int n = timestamp(out, 'T');
  n += sprintf(out + n, " worker-%u ", below(40));
  n += sprintf(out + n, "%s ", word(200));
  n += sprintf(out + n, "%s", word(50000));
  for (unsigned frames = below(10) ? 0 : 3 + below(12); frames; frames--) {
    n += sprintf(out + n, "\n\tat org.example.%s", word(500));
    n += sprintf(out + n, "(Main.java:%u)", below(900));
  }
  return n;
}

/* The rest are the shapes on which sorts tend to be slow. */
static int rising_line(char *out) { return sprintf(out, "%012llu some text", (unsigned long long)row); }
static int falling_line(char *out) { return sprintf(out, "%012llu some text", 999999999999ULL - row); }
static int equal_line(char *out) { return sprintf(out, "the same line, again and again"); }
static int few_line(char *out) { return sprintf(out, "status %s", vocabulary[below(8)]); }
static int byte_line(char *out) { return sprintf(out, "%c", (char)('!' + below(94))); }

static int long_line(char *out) {
  for (size_t at = 0; at < 10000; at += 99) (void)random_line(out + at);
  return 10000;
}

/* From 8 kB to 4 MB, as documents on one line are. */
static int vast_line(char *out) {
  const unsigned least = 8192U << below(9);
  const unsigned size = least + below(least);
  for (size_t at = 0; at < size; at += 99) (void)random_line(out + at);
  return (int)size;
}

static int prefix_line(char *out) { return sprintf(out, "%02000d%s%u", 0, vocabulary[below(VOCABULARY)], below(1000)); }

/* Cyrillic, Greek or Chinese words, in UTF-8. */
static int foreign_line(char *out) {
  const unsigned script = below(3);
  int n = 0;
  for (int words = 0; words < 3; words++) {
    for (const char *letter = word(VOCABULARY); *letter; letter++) {
      const unsigned place = (unsigned)(*letter - 'a');
      const unsigned code = script == 0 ? 0x430 + place : script == 1 ? 0x3b1 + place % 25 : 0x4e00 + place * 499;
      if (code >= 0x800) out[n++] = (char)(0xe0 | code >> 12);
      out[n++] = (char)(code >= 0x800 ? 0x80 | (code >> 6 & 0x3f) : 0xc0 | code >> 6);
      out[n++] = (char)(0x80 | (code & 0x3f));
    }
    out[n++] = ' ';
  }
  return n - 1;
}

int main(int argc, char **argv) {
  static const struct {
    const char *name;
    int (*line)(char *);
  } kinds[] = {{"random", random_line},
               {"words", word_line},
               {"urls", url_line},
               {"logs", log_line},
               {"ints", int_line},
               {"floats", float_line},
               {"bed", bed_line},
               {"deep", deep_line},
               {"names", name_line},
               {"versions", version_line},
               {"csv", csv_line},
               {"rising", rising_line},
               {"falling", falling_line},
               {"equal", equal_line},
               {"few", few_line},
               {"bytes", byte_line},
               {"long", long_line},
               {"vast", vast_line},
               {"prefix", prefix_line},
               {"foreign", foreign_line},
               {"readings", reading_line},
               {"orders", order_line},
               {"customers", customer_line},
               {"events", event_line},
               {"visits", visit_line},
               {"paths", path_line},
               {"escaped", escaped_order_line},
               {"fastq", fastq_record},
               {"traces", trace_record},
               {"documents", document_line}};
  const size_t kind_count = sizeof kinds / sizeof *kinds;
  for (size_t k = 0; argc >= 3 && k < kind_count; k++) {
    if (strcmp(argv[1], kinds[k].name) != 0) continue;
    state = argc > 3 ? strtoull(argv[3], NULL, 10) : 1;
    make_vocabulary();
    if (argc > 4) state ^= strtoull(argv[4], NULL, 10) << 40;
    static char line[LINE_MAX_BYTES];
    for (int64_t left = (int64_t)(strtod(argv[2], NULL) * 1e6); left > 0; row++) {
      int n = kinds[k].line(line);
      line[n++] = '\n';
      if (fwrite(line, 1, (size_t)n, stdout) != (size_t)n) return 1;
      left -= n;
    }
    return fclose(stdout) != 0;
  }
  (void)fputs("usage: bench-data KIND MEGABYTES [SEED [DRAW]]\nkinds:", stderr);
  for (size_t k = 0; k < kind_count; k++) (void)fprintf(stderr, " %s", kinds[k].name);
  (void)fputs("\n", stderr);
  return 2;
}
