/* A draft as text. What has not changed is the template's own lines; the rest is written from the
 * tree, and keeps the comments that stood above its keys and beside them. */
#include "cli/draft.h"

#include <string.h>

enum { COMMENT_COLUMN = 32, WIDEST_FLOW = 70 };

typedef struct {
  Draft *draft;
  GStrv lines;
  GString *out;
  guint written; /* the last line of the template whose comments have been */
} Writer;

static void
append_scalar (GString *out, const char *text)
{
  if (g_regex_match_simple ("^[\\w$./]([\\w$./ ()-]*[\\w$./)])?$", text, G_REGEX_DOLLAR_ENDONLY,
                            0)) {
    g_string_append (out, text);
    return;
  }
  g_string_append_c (out, '"');
  for (const char *c = text; *c; c++)
    if (g_ascii_iscntrl (*c))
      g_string_append_printf (out, "\\x%02x", *c);
    else
      g_string_append_printf (out, "%s%c", strchr ("\"\\", *c) ? "\\" : "", *c);
  g_string_append_c (out, '"');
}

static void
append_flow (GString *out, const FwValue *value)
{
  if (value->kind == VALUE_SCALAR) {
    append_scalar (out, value->text);
    return;
  }
  g_string_append_c (out, value->kind == VALUE_MAP ? '{' : '[');
  for (gsize i = 0; i < fw_value_length (value); i++) {
    g_string_append (out, i ? ", " : "");
    if (value->kind == VALUE_MAP) {
      append_scalar (out, fw_value_at (value, i)->key);
      g_string_append (out, ": ");
    }
    append_flow (out, fw_value_at (value, i));
  }
  g_string_append_c (out, value->kind == VALUE_MAP ? '}' : ']');
}

static gboolean
is_comment (const char *line)
{
  return line[strspn (line, " ")] == '#';
}

/* The first of the comment lines that stand directly above a line, no deeper than `column`. */
static guint
top_of (const Writer *writer, Mark mark)
{
  guint line = mark.line;
  while (line > 1 && is_comment (writer->lines[line - 2])
         && strspn (writer->lines[line - 2], " ") < mark.column)
    line--;
  return line;
}

/* Whether an entry within it has a comment, or a line, of its own. */
static gboolean
needs_lines (const Writer *writer, const FwValue *value)
{
  for (gsize i = 0; value->kind == VALUE_MAP && i < fw_value_length (value); i++) {
    const FwValue *entry = fw_value_at (value, i);
    if (g_hash_table_contains (writer->draft->remarks, entry)
        || entry->key_mark.line > value->key_mark.line || needs_lines (writer, entry))
      return TRUE;
  }
  return FALSE;
}

static void
write_entry (Writer *writer, const FwValue *entry, int indent)
{
  const guint line = entry->key_mark.line > writer->written ? entry->key_mark.line : 0;
  for (guint above = line ? top_of (writer, entry->key_mark) : 0; above < line; above++)
    g_string_append_printf (writer->out, "%s\n", writer->lines[above - 1]);
  writer->written = MAX (writer->written, line);

  g_autoptr (GString) text = g_string_new (NULL), flow = g_string_new (" ");
  g_string_append_printf (text, "%*s", indent, "");
  append_scalar (text, entry->key);
  append_flow (flow, entry);
  const gboolean block =
    entry->kind == VALUE_MAP && (needs_lines (writer, entry) || flow->len > WIDEST_FLOW);
  g_string_append_printf (text, ":%s", block ? "" : flow->str);
  const char *remark = g_hash_table_lookup (writer->draft->remarks, entry);
  const char *beside = line ? strstr (writer->lines[line - 1], " # ") : NULL;
  if (remark || beside)
    g_string_append_printf (writer->out, "%-*s %s\n", COMMENT_COLUMN - 1, text->str,
                            remark ? remark : beside + 1);
  else
    g_string_append_printf (writer->out, "%s\n", text->str);
  for (gsize i = 0; block && i < fw_value_length (entry); i++)
    write_entry (writer, fw_value_at (entry, i), indent + 2);
}

static void
copy_lines (Writer *writer, guint first, guint end)
{
  for (guint line = first; line < end; line++)
    g_string_append_printf (writer->out, "%s\n", writer->lines[line - 1]);
}

/* `before` is the map as the template has it, in block style, and ends before the line `end`. */
static void
write_map (Writer *writer, const FwValue *before, const FwValue *now, guint end, gboolean top)
{
  for (gsize i = 0; i < fw_value_length (before); i++) {
    const FwValue *old = fw_value_at (before, i), *next = fw_value_at (before, i + 1);
    const FwValue *entry = fw_value_get (now, old->key);
    /* The comments at the top are about the template. */
    const guint first = top && i == 0 ? old->key_mark.line : top_of (writer, old->key_mark);
    const guint last = next ? top_of (writer, next->key_mark) : end;
    if (!entry)
      continue;
    if (top && g_str_equal (old->key, "stages")) {
      copy_lines (writer, first, top_of (writer, fw_value_at (old, 0)->key_mark));
      write_map (writer, old, entry, last, FALSE);
    } else if (g_hash_table_contains (writer->draft->edited, old->key)) {
      write_entry (writer, entry, (int) old->key_mark.column - 1);
      g_string_append (writer->out, *writer->lines[last - 2] ? "" : "\n");
    } else {
      copy_lines (writer, first, last);
    }
  }
}

char *
draft_text (Draft *draft, const char *preface)
{
  g_autofree char *text =
    g_strndup (g_bytes_get_data (draft->plan->text, NULL), g_bytes_get_size (draft->plan->text));
  g_auto (GStrv) lines = g_strsplit (g_strchomp (text), "\n", -1);
  Writer writer = { draft, lines, g_string_new (preface) };
  write_map (&writer, draft->plan->root, draft->root, g_strv_length (lines) + 1, TRUE);
  return g_string_free (writer.out, FALSE);
}
