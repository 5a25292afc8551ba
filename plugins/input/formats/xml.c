/* The XML of a workbook, as a stream. GMarkup knows no entities of a file's own and opens nothing.
 */
#include "formats/workbook.h"

#include <string.h>

enum { PIECE = 1 << 16, MOST_DEPTH = 64, MOST_TOKEN_BYTES = 8 * MOST_CELL_BYTES };

typedef struct {
  Sheet *sheet;
  const XmlHandlers *handlers;
  gpointer data;
  GString *text;
  int depth;
  gsize since_tag; /* bytes */
  gboolean going;
} Stream;

static const char *
local_name (const char *name)
{
  const char *colon = strchr (name, ':');
  return colon ? colon + 1 : name;
}

const char *
xml_attribute (Attributes attributes, const char *name)
{
  for (gsize i = 0; attributes.names[i]; i++)
    if (g_str_equal (local_name (attributes.names[i]), name))
      return attributes.values[i];
  return NULL;
}

static void
passed_tag (Stream *stream, GError **error)
{
  g_string_truncate (stream->text, 0);
  stream->since_tag = 0;
  if (!stream->going)
    fw_fail (error, "stopped");
}

static void
on_start (G_GNUC_UNUSED GMarkupParseContext *context, const char *name, const char **names,
          const char **values, gpointer data, GError **error)
{
  Stream *stream = data;
  if (++stream->depth > MOST_DEPTH)
    stream->going =
      sheet_fail (stream->sheet, 0, "the workbook's XML is nested over %d deep", MOST_DEPTH);
  else if (stream->handlers->start)
    stream->going =
      stream->handlers->start (stream->data, local_name (name), (Attributes){ names, values });
  passed_tag (stream, error);
}

static void
on_end (G_GNUC_UNUSED GMarkupParseContext *context, const char *name, gpointer data, GError **error)
{
  Stream *stream = data;
  stream->depth--;
  if (stream->going && stream->handlers->end)
    stream->going = stream->handlers->end (stream->data, local_name (name), stream->text->str);
  passed_tag (stream, error);
}

static void
on_text (G_GNUC_UNUSED GMarkupParseContext *context, const char *text, gsize size, gpointer data,
         GError **error)
{
  if (g_utf8_validate_len (text, size, NULL))
    g_string_append_len (((Stream *) data)->text, text, (gssize) size);
  else
    fw_fail (error, "it is not UTF-8");
}

gboolean
xml_parse (Sheet *sheet, GsfInput *part, const XmlHandlers *handlers, gpointer data)
{
  static const GMarkupParser parser = { on_start, on_end, on_text };
  g_autoptr (GString) text = g_string_new (NULL);
  Stream stream = { sheet, handlers, data, text, .going = TRUE };
  g_autoptr (GMarkupParseContext) context =
    g_markup_parse_context_new (&parser, G_MARKUP_TREAT_CDATA_AS_TEXT, &stream, NULL);

  gboolean sound = TRUE;
  while (sound && gsf_input_remaining (part) > 0) {
    const gboolean first = gsf_input_tell (part) == 0;
    const gsize size = MIN (gsf_input_remaining (part), PIECE);
    const char *piece = (const char *) gsf_input_read (part, size, NULL);
    const gsize mark =
      piece && first && size >= 3 && memcmp (piece, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
    stream.since_tag += size;
    if (stream.since_tag > MOST_TOKEN_BYTES)
      return sheet_fail (sheet, 0, "a cell holds more than %d bytes", MOST_CELL_BYTES);
    sound = piece && !memchr (piece, '\0', size)
            && g_markup_parse_context_parse (context, piece + mark, (gssize) (size - mark), NULL);
  }
  if (!stream.going)
    return FALSE;
  g_autofree char *name = g_utf8_make_valid (gsf_input_name (part), -1);
  return (sound && g_markup_parse_context_end_parse (context, NULL))
         || sheet_fail (sheet, 0, "the workbook is damaged: its part %s cannot be read", name);
}
