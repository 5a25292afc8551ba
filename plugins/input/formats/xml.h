/* Streams one XML part of a zip. Names come without their prefix. */
#pragma once

#include "formats/archive.h"

typedef struct {
  const char **names, **values;
} Attributes;

/* Any may be NULL, and returns FALSE to stop. */
typedef struct {
  gboolean (*start) (gpointer data, const char *name, Attributes attributes);
  /* `text` is that since the last tag. */
  gboolean (*end) (gpointer data, const char *name, const char *text);
  /* The text before any tag, for where text and tags are mixed. */
  gboolean (*text) (gpointer data, const char *text);
} XmlHandlers;

const char *xml_attribute (Attributes attributes, const char *name);
gboolean xml_parse (const Zip *zip, const char *part, XmlHandlers handlers, gpointer data);
