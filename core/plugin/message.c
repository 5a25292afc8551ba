#include "plugin/message.h"

#include "base/names.h"

const char *
level_name (Level level)
{
  static const char *const names[] = { "finding", "note", "warning", "error" };
  return names[level];
}

static void
message_clear (gpointer message)
{
  g_free (((Message *) message)->text);
}

GArray *
messages_new (void)
{
  GArray *messages = g_array_new (FALSE, FALSE, sizeof (Message));
  g_array_set_clear_func (messages, message_clear);
  return messages;
}

void
messages_add (GArray *messages, Level level, char *text, Mark mark)
{
  const Message message = { MIN (level, LEVEL_ERROR), make_printable (g_utf8_make_valid (text, -1)),
                            mark };
  g_free (text);
  g_array_append_val (messages, message);
}

void
messages_say (GArray *messages, Level level, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  messages_add (messages, level, g_strdup_vprintf (format, arguments), (Mark){ 0 });
  va_end (arguments);
}

void
messages_extend (GArray *messages, const GArray *others)
{
  for (guint i = 0; i < others->len; i++) {
    const Message *message = &g_array_index (others, Message, i);
    messages_add (messages, message->level, g_strdup (message->text), message->mark);
  }
}

gboolean
messages_have (const GArray *messages, Level level)
{
  for (guint i = 0; i < messages->len; i++)
    if (g_array_index (messages, Message, i).level == level)
      return TRUE;
  return FALSE;
}

GVariant *
messages_to_variant (const GArray *messages)
{
  GVariantBuilder builder;
  g_variant_builder_init (&builder, G_VARIANT_TYPE (MESSAGES_VARIANT));
  for (guint i = 0; i < messages->len; i++) {
    const Message *message = &g_array_index (messages, Message, i);
    g_variant_builder_add (&builder, "(usuums)", message->level, message->text, message->mark.line,
                           message->mark.column, message->mark.file);
  }
  return g_variant_builder_end (&builder);
}

void
messages_add_variant (GArray *messages, GVariant *variant)
{
  for (gsize i = 0; i < g_variant_n_children (variant); i++) {
    guint32 level = 0;
    char *text = NULL;
    Mark mark = { 0 };
    g_autofree char *file = NULL;
    g_variant_get_child (variant, i, "(usuums)", &level, &text, &mark.line, &mark.column, &file);
    mark.file = g_intern_string (file);
    messages_add (messages, level, text, mark);
  }
}
