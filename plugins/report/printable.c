#include "printable.h"

#include <string.h>

char *
blank_controls (char *text)
{
  for (char *at = text; *at; at = g_utf8_next_char (at)) {
    const gunichar c = g_utf8_get_char (at);
    if ((g_unichar_iscntrl (c) && c != '\n' && c != '\t') || c == 0xfffe || c == 0xffff)
      memset (at, ' ', g_utf8_next_char (at) - at);
  }
  return text;
}

char *
blank_escaped_controls (char *markup)
{
  /* GLib writes only controls in hexadecimal, and a cell's own & as &amp;. */
  char *out = markup;
  for (const char *at = markup; *at; at++) {
    const char *end = *at == '&' && g_str_has_prefix (at, "&#x") ? strchr (at, ';') : NULL;
    *out++ = end ? ' ' : *at;
    at = end ? end : at;
  }
  *out = '\0';
  return blank_controls (markup);
}
