#include "base/names.h"

#include <string.h>

gsize
names_count (const char *const *names)
{
  gsize n = 0;
  while (names && names[n])
    n++;
  return n;
}

int
names_find (const char *const *names, const char *name)
{
  for (int i = 0; names && names[i]; i++)
    if (g_str_equal (names[i], name))
      return i;
  return -1;
}

char *
names_join (const char *const *names, const char *separator)
{
  GString *joined = g_string_new (NULL);
  for (gsize i = 0; names && names[i]; i++)
    g_string_append_printf (joined, "%s%s", i ? separator : "", names[i]);
  return g_string_free (joined, FALSE);
}

gboolean
names_alike (const char *a, const char *b)
{
  if (g_str_is_ascii (a) && g_str_is_ascii (b))
    return g_ascii_strcasecmp (a, b) == 0;
  g_autofree char *folded_a = g_utf8_casefold (a, -1);
  g_autofree char *folded_b = g_utf8_casefold (b, -1);
  return g_str_equal (folded_a, folded_b);
}

GPtrArray *
names_new (void)
{
  return g_ptr_array_new_null_terminated (1, NULL, TRUE);
}

void
names_add (GPtrArray *names, const char *name)
{
  g_ptr_array_add (names, (gpointer) name);
}

static const char *
name_at (gconstpointer items, gsize size, gsize i)
{
  return items ? G_STRUCT_MEMBER (const char *, items, i *size) : NULL;
}

GPtrArray *
names_of_structs (gconstpointer items, gsize size)
{
  GPtrArray *names = names_new ();
  for (gsize i = 0; name_at (items, size, i); i++)
    names_add (names, name_at (items, size, i));
  return names;
}

gconstpointer
struct_named (gconstpointer items, gsize size, const char *name)
{
  for (gsize i = 0; name_at (items, size, i); i++)
    if (g_str_equal (name_at (items, size, i), name))
      return (const char *) items + i * size;
  return NULL;
}

char *
make_printable (char *text)
{
  for (char *c = text; *c; c++) {
    /* U+0080 to U+009F are controls too. */
    if ((guchar) c[0] == 0xc2 && (guchar) c[1] >= 0x80 && (guchar) c[1] <= 0x9f)
      c[0] = c[1] = ' ';
    else if (g_ascii_iscntrl (*c) && *c != '\n' && *c != '\t')
      *c = ' ';
  }
  return text;
}
