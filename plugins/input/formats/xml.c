/* The XML of a workbook, as a stream. GMarkup knows no entities of a file's own and opens nothing.
 */
#include "formats/xml.h"

enum { MOST_DEPTH = 64, MOST_TOKEN_BYTES = 8 * MOST_CELL_BYTES };

typedef struct {
  Sheet *sheet;
  const XmlHandlers *handlers;
  gpointer data;
  GString *text;
  int depth;
  gsize since_tag; /* bytes */
  gboolean going;
  GMarkupParseContext *context;
  gboolean begun;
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

static gboolean
hand_over_text (Stream *stream)
{
  if (stream->going && stream->handlers->text && stream->text->len > 0)
    stream->going = stream->handlers->text (stream->data, stream->text->str);
  return stream->going;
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
  else if (hand_over_text (stream) && stream->handlers->start)
    stream->going =
      stream->handlers->start (stream->data, local_name (name), (Attributes){ names, values });
  passed_tag (stream, error);
}

static void
on_end (G_GNUC_UNUSED GMarkupParseContext *context, const char *name, gpointer data, GError **error)
{
  Stream *stream = data;
  stream->depth--;
  if (hand_over_text (stream) && stream->handlers->end)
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

static gboolean
on_piece (gpointer data, const char *piece, gsize size)
{
  Stream *stream = data;
  const gsize mark = !stream->begun && size >= 3 && memcmp (piece, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
  stream->begun = TRUE;
  stream->since_tag += size;
  if (stream->since_tag > MOST_TOKEN_BYTES)
    return sheet_fail (stream->sheet, 0, "a cell holds more than %d bytes", MOST_CELL_BYTES);
  return !memchr (piece, 0, size)
         && g_markup_parse_context_parse (stream->context, piece + mark, (gssize) (size - mark),
                                          NULL);
}

gboolean
xml_parse (const Zip *zip, const char *part, XmlHandlers handlers, gpointer data)
{
  static const GMarkupParser parser = { on_start, on_end, on_text };
  g_autoptr (GString) text = g_string_new (NULL);
  Stream stream = { zip->sheet, &handlers, data, text, .going = TRUE };
  g_autoptr (GMarkupParseContext) context =
    g_markup_parse_context_new (&parser, G_MARKUP_TREAT_CDATA_AS_TEXT, &stream, NULL);
  stream.context = context;
  if (zip_read (zip, part, on_piece, &stream) && g_markup_parse_context_end_parse (context, NULL))
    return TRUE;
  const char *slash = strrchr (part, '/');
  return stream.going
         && sheet_fail (zip->sheet, 0, "the workbook is damaged: its part %s cannot be read",
                        example_new (1, slash ? slash + 1 : part).text);
}
