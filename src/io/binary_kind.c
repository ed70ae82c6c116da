#include "io/binary_kind.h"

#include "io/compression.h"

/* In a magic, a question mark stands for any byte. */
#define MAGIC(text) text, sizeof(text) - 1

enum { TAR_MAGIC_PLACE = 257, LOOKED_AT = TAR_MAGIC_PLACE + 8 };

static const struct {
  size_t place;
  const char *magic;
  size_t size;
  struct binary_kind kind;
} kinds[] = {
    {TAR_MAGIC_PLACE, MAGIC("ustar\00000"), {"a tar archive", "pipe it through tar -xOf"}},
    {TAR_MAGIC_PLACE, MAGIC("ustar  \0"), {"a tar archive", "pipe it through tar -xOf"}},
    {0, MAGIC("PK\3\4"), {"a zip archive or a workbook", "pipe it through unzip -p, or export the sheet as CSV"}},
    {0, MAGIC("7z\xbc\xaf\x27\x1c"), {"a 7z archive", "pipe it through 7z x -so"}},
    {0, MAGIC("Rar!\x1a\7"), {"a RAR archive", "pipe it through unrar p"}},
    {0, MAGIC("\4\x22\x4d\x18"), {"compressed with lz4", "pipe it through lz4 -dc"}},
    {0, MAGIC("\2\x21\x4c\x18"), {"compressed with lz4", "pipe it through lz4 -dc"}},
    /* Its header ends with the size of the text, which is unknown or far below 2^40. */
    {0, MAGIC("]\0???\xff\xff\xff\xff\xff\xff\xff\xff"), {"compressed with lzma", "pipe it through xz -dc"}},
    {0, MAGIC("]\0\0???????\0\0\0\0"), {"compressed with lzma", "pipe it through xz -dc"}},
    {0, MAGIC("LZIP\1"), {"compressed with lzip", "pipe it through lzip -dc"}},
    {0, MAGIC("\x89LZO\0"), {"compressed with lzop", "pipe it through lzop -dc"}},
    {0, MAGIC("\xff\6\0\0sNaPpY"), {"compressed with Snappy", "decompress it first"}},
    {0, MAGIC("\x1f\x9d"), {"compressed with compress (.Z)", "pipe it through gzip -dc"}},
    {0, MAGIC("\xd0\xcf\x11\xe0"), {"an Excel workbook", "export the sheet as CSV"}},
    {0, MAGIC("%PDF-"), {"a PDF document", "export its table as CSV"}},
    {0, MAGIC("PAR1\x15"), {"a Parquet file", "export it as CSV, as DuckDB can"}},
    {0, MAGIC("ARROW1\0\0"), {"an Arrow file", "export it as CSV, as DuckDB can"}},
    {0, MAGIC("Obj\1"), {"an Avro file", "export it as JSON Lines"}},
    {0, MAGIC("SQLite format 3\0"), {"an SQLite database", "export a table with sqlite3 -csv -header"}},
    {0, MAGIC("BAM\1"), {"a BAM file", "use samtools sort, or pipe it through samtools view -h"}},
    {0, MAGIC("CRAM\2"), {"a CRAM file", "use samtools sort, or pipe it through samtools view -h"}},
    {0, MAGIC("CRAM\3"), {"a CRAM file", "use samtools sort, or pipe it through samtools view -h"}},
    {0, MAGIC("BCF\2"), {"a BCF file", "use bcftools sort, or pipe it through bcftools view"}},
};

static bool has_magic(struct span start, size_t place, const char *magic, size_t size) {
  if (start.size < place + size) return false;
  for (size_t at = 0; at < size; at++)
    if (magic[at] != '?' && (uint8_t)magic[at] != start.bytes[place + at]) return false;
  return true;
}

const struct binary_kind *binary_kind_of(struct source *source) {
  static const struct binary_kind twice = {"compressed twice",
                                           "decompress it once, as with gzip -dc, and pipe the result in"};
  if (source->decoder && compression_of_source(source)) return &twice;
  const struct span start = source_peek(source, source->prompt ? 1 : LOOKED_AT);
  for (size_t i = 0; i < COUNT_OF(kinds); i++)
    if (has_magic(start, kinds[i].place, kinds[i].magic, kinds[i].size)) return &kinds[i].kind;
  return NULL;
}
