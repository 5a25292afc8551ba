#include "remarks.h"

#include <string.h>

typedef struct {
  Level level;
  const char *file;
  gsize line, times;
  char *text;
} Remark;

struct Remarks {
  GPtrArray *in_order;
  GHashTable *by_text; /* owns both */
};

Remarks *
remarks_new (void)
{
  Remarks *remarks = g_new (Remarks, 1);
  *remarks = (Remarks){ g_ptr_array_new (),
                        g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free) };
  return remarks;
}

void
remarks_free (Remarks *remarks)
{
  g_ptr_array_unref (remarks->in_order);
  g_hash_table_unref (remarks->by_text);
  g_free (remarks);
}

void
remarks_add (Remarks *remarks, Level level, const char *file, gsize line, gsize times,
             const char *format, ...)
{
  if (times == 0)
    return;
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *text = g_strdup_vprintf (format, arguments);
  va_end (arguments);

  Remark *remark = g_hash_table_lookup (remarks->by_text, text);
  if (!remark) {
    remark = g_new (Remark, 1);
    *remark = (Remark){ level, file, line, .text = g_steal_pointer (&text) };
    g_hash_table_insert (remarks->by_text, remark->text, remark);
    g_ptr_array_add (remarks->in_order, remark);
  }
  remark->times += times;
}

void
remarks_tell (const Remarks *remarks, Listener listener, gpointer data)
{
  for (guint i = 0; i < remarks->in_order->len; i++) {
    const Remark *remark = remarks->in_order->pdata[i];
    g_autoptr (GString) message = g_string_new (remark->file);
    if (remark->line)
      g_string_append_printf (message, ":%zu", remark->line);
    if (remark->times > 1)
      g_string_append_printf (message, " and %zu more", remark->times - 1);
    g_string_append_printf (message, ": %s", remark->text);
    listener (remark->level, message->str, data);
  }
}

Example
example_new (gsize line, const char *text)
{
  Example example = { line };
  if (g_strlcpy (example.text, text, sizeof example.text) >= sizeof example.text) {
    gsize end = sizeof example.text - sizeof "...";
    while (end > 0 && (example.text[end] & 0xc0) == 0x80)
      end--;
    strcpy (example.text + end, "...");
  }
  return example;
}
