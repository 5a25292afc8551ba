#include "formats/biff.h"

#include <string.h>

enum { CONTINUE = 0x3c };
/* The flags of a string. */
enum { WIDE = 1 << 0, PHONETIC = 1 << 2, RICH = 1 << 3 };

guint64
biff_field (const Record *record, gsize offset, gsize size)
{
  guint64 value = 0;
  for (gsize i = size; offset + size <= record->size && i > 0; i--)
    value = value << 8 | record->data[offset + i - 1];
  return value;
}

gboolean
biff_next (Stream *stream, Record *record)
{
  if (stream->at + 4 > stream->size)
    return FALSE;
  const Record head = { 0, stream->data + stream->at, 4 };
  *record = (Record){ biff_field (&head, 0, 2), head.data + 4, biff_field (&head, 2, 2) };
  stream->at += 4 + record->size;
  return stream->at <= stream->size;
}

static double
as_double (guint64 bits)
{
  double value = 0;
  memcpy (&value, &bits, sizeof value);
  return value;
}

double
biff_double (const Record *record, gsize offset)
{
  return as_double (biff_field (record, offset, 8));
}

/* 30 bits of an integer or of a double, and a flag for hundredths. */
double
biff_short_number (const Record *record, gsize offset)
{
  const guint32 bits = biff_field (record, offset, 4), rest = bits & ~3U;
  const double value = bits & 2 ? (gint32) rest / 4.0 : as_double ((guint64) rest << 32);
  return bits & 1 ? value / 100 : value;
}

/* Whether there is another byte, in this record or one that continues it. */
static gboolean
has_more (Cursor *cursor)
{
  while (cursor->at >= cursor->record.size) {
    Stream rest = cursor->rest;
    Record next;
    if (!biff_next (&rest, &next) || next.type != CONTINUE)
      return FALSE;
    *cursor = (Cursor){ next, 0, rest };
  }
  return TRUE;
}

static gboolean
read_number (Cursor *cursor, gsize size, guint32 *value)
{
  *value = 0;
  for (gsize i = 0; i < size; i++) {
    if (!has_more (cursor))
      return FALSE;
    *value |= (guint32) cursor->record.data[cursor->at++] << 8 * i;
  }
  return TRUE;
}

static void
skip_bytes (Cursor *cursor, guint64 size)
{
  while (size > 0 && has_more (cursor)) {
    const gsize step = MIN (size, cursor->record.size - cursor->at);
    cursor->at += step;
    size -= step;
  }
}

static char *
read_bytes (Cursor *cursor, guint32 count)
{
  g_autoptr (GString) bytes = g_string_new (NULL);
  for (guint32 byte = 0; count > 0; count--) {
    if (!read_number (cursor, 1, &byte))
      return NULL;
    if (byte)
      g_string_append_c (bytes, (char) byte);
  }
  return g_convert (bytes->str, (gssize) bytes->len, "UTF-8", cursor->rest.code_page, NULL, NULL,
                    NULL);
}

/* UTF-16, in which the high bytes are left out if all are 0. Each record that the characters run
 * on into starts with a flag that says so anew. */
static char *
read_characters (Cursor *cursor, guint32 count, guint32 flags)
{
  g_autoptr (GString) text = g_string_new (NULL);
  for (guint32 unit = 0, high = 0; count > 0; count--) {
    if (cursor->at >= cursor->record.size && !read_number (cursor, 1, &flags))
      return NULL;
    if (!read_number (cursor, flags & WIDE ? 2 : 1, &unit))
      return NULL;
    const gunichar c =
      high && (unit & 0xfc00) == 0xdc00 ? 0x10000 + ((high & 0x3ff) << 10) + (unit & 0x3ff) : unit;
    high = (unit & 0xfc00) == 0xd800 ? unit : 0;
    if (c && !high)
      g_string_append_unichar (text, g_unichar_validate (c) ? c : 0xfffd);
  }
  return g_string_free (g_steal_pointer (&text), FALSE);
}

char *
biff_string (Cursor *cursor, gsize count_size)
{
  guint32 count = 0, flags = 0, runs = 0, phonetic = 0;
  if (!read_number (cursor, count_size, &count))
    return NULL;
  if (cursor->rest.code_page)
    return read_bytes (cursor, count);
  /* Some writers give an empty string no flags. */
  if (!read_number (cursor, 1, &flags))
    return count ? NULL : g_strdup ("");
  if (!read_number (cursor, flags & RICH ? 2 : 0, &runs)
      || !read_number (cursor, flags & PHONETIC ? 4 : 0, &phonetic))
    return NULL;
  char *text = read_characters (cursor, count, flags);
  skip_bytes (cursor, 4 * (guint64) runs + phonetic);
  return text;
}
