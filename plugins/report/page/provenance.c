/* What the run read, and with what settings and code: enough to run it again. */
#include "page/page.h"

enum { MOST_OPEN = 5, MOST_FILES = 50, LONGEST_VALUE = 2000 };

static void
put_inputs (Page *page)
{
  if (fw_table_rows (fw_input (page->task, ".files")) == 0)
    return;
  put (page, "<h3>Input files</h3><ul class=\"files\">");
  for (guint i = 0; i < page->stages->len; i++) {
    const Rows files = rows_about (page, ".files", page->stages->pdata[i]);
    for (gsize k = 0; k < MIN (files.n, MOST_FILES); k++) {
      if (k == 1 && files.n > MOST_OPEN)
        put (page, "<details><summary>and %zu more files</summary><ul>", files.n - 1);
      put (page, "<li><code>%s</code>, read by ", rows_text (files, "path", k));
      put_stage_link (page, page->stages->pdata[i]);
      if (*rows_text (files, "source", k))
        put (page, "<br>Source: %s", rows_text (files, "source", k));
      put (page, "<br><span class=\"aside\">SHA-256 %s</span>\n", rows_text (files, "sha256", k));
    }
    if (files.n > MOST_FILES)
      put (page, "<li>The manifest lists %zu more.", files.n - MOST_FILES);
    if (files.n > MOST_OPEN)
      put (page, "</ul></details>\n");
  }
  put (page, "</ul>\n");
}

static void
put_value (Page *page, const char *value)
{
  const glong length = g_utf8_strlen (value, -1);
  g_autofree char *shown = g_utf8_substring (value, 0, MIN (length, LONGEST_VALUE));
  put (page, "<code>%s%s</code>", shown, length > LONGEST_VALUE ? "…" : "");
}

/* A parameter is given once if all the cases agree on it. */
static void
put_parameters (Page *page, const Stage *stage)
{
  const Rows all = rows_about (page, ".parameters", stage);
  g_autoptr (FwTable) table = fw_table_take (all.table, all.rows, all.n);
  const FwIndex *index = fw_table_index (table, FW_NAMES ("name"));
  const gsize cases = fw_index_groups (fw_table_index (table, FW_NAMES ("case")));
  for (gsize group = 0; group < fw_index_groups (index); group++) {
    Rows rows = { table };
    rows.rows = fw_index_rows (index, group, &rows.n);
    const gboolean agreed =
      rows.n == cases && stage_parameter (page, stage, rows_text (rows, "name", 0));
    put (page, "<dt>%s", rows_text (rows, "name", 0));
    for (gsize i = 0; i < (agreed ? 1 : rows.n); i++) {
      put (page, "<dd>");
      if (!agreed)
        put (page, "<span class=\"aside\">%s:</span> ", rows_text (rows, "case", i));
      put_value (page, rows_text (rows, "value", i));
    }
  }
}

static void
put_settings (Page *page, const Stage *stage)
{
  put (page,
       "<details id=\"settings-%s\"><summary><b>%s</b>: %s <span class=\"aside\">(plugin %s%s"
       "%s)</span></summary><dl>",
       stage->name, stage->name, stage->use, stage->plugin,
       stage->version && *stage->version ? " " : "", stage->version ? stage->version : "");
  const Rows links = rows_about (page, ".links", stage);
  for (gsize i = 0; i < links.n; i++)
    put (page, "<dt>input %s<dd><code>%s.%s</code>", rows_text (links, "input", i),
         rows_text (links, "source", i), rows_text (links, "output", i));
  put_parameters (page, stage);
  put (page, "</dl></details>\n");
}

void
put_provenance (Page *page)
{
  const FwTable *pipeline = fw_input (page->task, ".pipeline");
  put (page,
       "<section id=\"provenance\"><h2>Provenance</h2><p>Fishway %s ran <code>%s</code> with the "
       "seed %s. The <a href=\"manifest.json\">manifest</a> has the time of the run, and the <a "
       "href=\"datapackage.json\">data package</a> describes every column.</p>\n",
       fw_text (pipeline, "version", 0), fw_text (pipeline, "file", 0),
       fw_text (pipeline, "seed", 0));
  put_inputs (page);
  put (page, "<h3>Pipeline</h3>");
  put_graph (page);
  put (page, "<h3>Settings, defaults included</h3>");
  for (guint i = 0; i < page->stages->len; i++)
    put_settings (page, page->stages->pdata[i]);
  put (page, "</section>\n");
}
