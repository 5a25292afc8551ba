/* Text in any encoding to UTF-8. */
#include "formats/sheet.h"

#include <string.h>

enum { BYTES_SAMPLED = 400, UNLIKELY_ACCENTS = 4 /* in a row */ };

typedef struct {
  const char *bytes;
  gsize size;
  const char *encoding;
} Mark;

static const Mark *
find_mark (const char *data, gsize size)
{
  static const Mark marks[] = {
    { "\xef\xbb\xbf", 3, "UTF-8" },    { "\xff\xfe\0\0", 4, "UTF-32LE" },
    { "\0\0\xfe\xff", 4, "UTF-32BE" }, { "\xff\xfe", 2, "UTF-16LE" },
    { "\xfe\xff", 2, "UTF-16BE" },
  };
  for (gsize i = 0; i < G_N_ELEMENTS (marks); i++)
    if (size >= marks[i].size && memcmp (data, marks[i].bytes, marks[i].size) == 0)
      return &marks[i];
  return NULL;
}

/* The line on which `text` ends. */
static gsize
last_line (const char *text, gsize size)
{
  gsize line = 1;
  for (gsize i = 0; i < size; i++)
    line += text[i] == '\r' || (text[i] == '\n' && (i == 0 || text[i - 1] != '\r'));
  return line;
}

/* Without a mark, UTF-16 shows in that every other byte of Latin text is 0. */
static const char *
guess_utf16 (const char *data, gsize size)
{
  const gsize pairs = MIN (size, BYTES_SAMPLED) / 2;
  gsize zeros[2] = { 0 };
  for (gsize i = 0; i < 2 * pairs; i++)
    zeros[i % 2] += data[i] == '\0';
  if (pairs < 2 || (zeros[0] && zeros[1]) || 4 * (zeros[0] + zeros[1]) < 3 * pairs)
    return NULL;
  return zeros[1] ? "UTF-16LE" : "UTF-16BE";
}

/* The bytes at the start that are UTF-8 without NUL. ASCII is passed a word at a time. */
static gsize
valid_size (const char *data, gsize size)
{
  const guint64 ones = G_GUINT64_CONSTANT (0x0101010101010101);
  gsize done = 0;
  for (guint64 word = 0; done + sizeof word <= size; done += sizeof word) {
    memcpy (&word, data + done, sizeof word);
    if ((word | (word - ones)) & (ones << 7))
      break;
  }
  const char *end = NULL;
  g_utf8_validate_len (data + done, size - done, &end);
  return end - data;
}

static gboolean
refuse_binary (Sheet *sheet, const char *text, gsize offset)
{
  return sheet_fail (sheet, last_line (text, offset),
                     "the file is binary, not text, a workbook or an SQLite database");
}

/* Windows-1252 gives nearly any bytes a meaning, so look for signs that they are something else. */
static gboolean
check_code_page (Sheet *sheet, const char *data, gsize size, gsize first_bad)
{
  const guchar *bytes = (const guchar *) data;
  for (gsize i = 0; i < size; i++)
    if (bytes[i] < ' ' && !g_ascii_isspace (bytes[i]) && !(bytes[i] == '\x1a' && i + 1 == size))
      return refuse_binary (sheet, data, i);
  for (gsize i = 0; i + 1 < size; i++)
    if (((bytes[i] & 0xfe) == 0xc2 && (bytes[i + 1] & 0xc0) == 0x80)
        || (bytes[i] == 0xe2 && bytes[i + 1] == 0x80))
      return sheet_fail (sheet, last_line (data, first_bad),
                         "this is not UTF-8, although text on line %zu is; save the file in one "
                         "encoding, or set `encoding`",
                         last_line (data, i));
  for (gsize i = 1, run = 0; i < size; i++) {
    run = bytes[i] >= 0x80 && bytes[i] != 0xa0 && bytes[i] != bytes[i - 1] ? run + 1 : 0;
    if (run == UNLIKELY_ACCENTS) {
      sheet_remark (sheet, WARNING, last_line (data, i),
                    "this looks like another alphabet than Windows-1252's; set `encoding`");
      break;
    }
  }
  return TRUE;
}

static GBytes *
convert (Sheet *sheet, const char *data, gsize size, const char *encoding)
{
  gsize used = 0, written = 0;
  g_autofree char *text = g_convert (data, (gssize) size, "UTF-8", encoding, &used, &written, NULL);
  if (!text || used < size) {
    g_autofree char *good =
      g_convert (data, (gssize) used, "UTF-8", encoding, NULL, &written, NULL);
    sheet_fail (sheet, good ? last_line (good, written) : 1,
                "this is not %s text; set `encoding` to the file's own", encoding);
    return NULL;
  }
  const gsize valid = valid_size (text, written);
  if (valid < written) {
    refuse_binary (sheet, text, valid);
    return NULL;
  }
  return g_bytes_new_take (g_steal_pointer (&text), written);
}

GBytes *
decode_text (Sheet *sheet, GBytes *bytes)
{
  gsize size = 0;
  const char *data = g_bytes_get_data (bytes, &size), *given = sheet->reader->options->encoding;
  const Mark *mark = find_mark (data, size);
  const gsize start = mark ? mark->size : 0;
  /* A mark is the file's own word, and holds even where a glob's other files need `encoding`. */
  const char *encoding = mark ? mark->encoding : given ? given : guess_utf16 (data, size);

  if (!encoding || g_ascii_strcasecmp (encoding, "UTF-8") == 0) {
    const gsize valid = start + valid_size (data + start, size - start);
    if (valid == size)
      return g_bytes_new_from_bytes (bytes, start, size - start);
    if (!encoding && !check_code_page (sheet, data, size, valid))
      return NULL;
    encoding = encoding ? encoding : "Windows-1252";
  }
  if (mark || !given)
    sheet_remark (sheet, NOTE, 0, "the encoding is taken to be %s", encoding);
  return convert (sheet, data + start, size - start, encoding);
}
