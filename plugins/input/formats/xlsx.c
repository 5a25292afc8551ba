/* The parts of an .xlsx that its sheets share: their names, the styles and the strings. */
#include "formats/xlsx.h"

enum { MOST_ENTRIES = 1 << 20, MOST_STRINGS = 50000000 };

typedef struct {
  Xlsx xlsx;
  char *folder;        /* of the workbook's own part */
  GHashTable *targets; /* a part's path by its key, and by the last word of its type */
  gboolean in_formats, in_cell_styles;
  gsize entries;
  RichText string;
} Package;

void
rich_text_start (RichText *rich, const char *name)
{
  rich->phonetic |= g_str_equal (name, "rPh");
}

/* _x000D_ stands for a character that XML cannot hold. */
static void
append_unescaped (GString *out, const char *text)
{
  for (const char *escape = NULL; (escape = strstr (text, "_x"));) {
    const gboolean whole = strnlen (escape, 7) == 7 && escape[6] == '_'
                           && strspn (escape + 2, "0123456789abcdefABCDEF") == 4;
    const gunichar code = whole ? (gunichar) g_ascii_strtoull (escape + 2, NULL, 16) : 0;
    const gboolean valid = code && g_unichar_validate (code);
    g_string_append_len (out, text, escape - text + (valid ? 0 : 2));
    if (valid)
      g_string_append_unichar (out, code);
    text = escape + (valid ? 7 : 2);
  }
  g_string_append (out, text);
}

gboolean
rich_text_end (RichText *rich, Sheet *sheet, const char *name, const char *text)
{
  if (g_str_equal (name, "rPh"))
    rich->phonetic = FALSE;
  else if (g_str_equal (name, "t") && !rich->phonetic)
    append_unescaped (rich->text, text);
  return rich->text->len <= MOST_CELL_BYTES
         || sheet_fail (sheet, 0, "a cell holds more than %d bytes", MOST_CELL_BYTES);
}

static gboolean
count_entry (Package *package)
{
  return ++package->entries <= MOST_ENTRIES
         || sheet_fail (package->xlsx.sheet, 0,
                        "the workbook has more than %d sheets, links and styles", MOST_ENTRIES);
}

static gboolean
is_true (const char *text)
{
  return g_strcmp0 (text, "1") == 0 || g_strcmp0 (text, "true") == 0;
}

static gboolean
start_relation (gpointer data, const char *name, Attributes attributes)
{
  Package *package = data;
  const char *key = xml_attribute (attributes, "Id"), *type = xml_attribute (attributes, "Type");
  const char *target = xml_attribute (attributes, "Target");
  if (!g_str_equal (name, "Relationship") || !key || !target || !type || !strchr (type, '/'))
    return TRUE;
  g_hash_table_insert (package->targets, g_strdup (key), g_strdup (target));
  g_hash_table_insert (package->targets, g_strdup (strrchr (type, '/')), g_strdup (target));
  return count_entry (package);
}

static gboolean
start_in_workbook (gpointer data, const char *name, Attributes attributes)
{
  Package *package = data;
  Workbook *book = &package->xlsx.book;
  const char *title = xml_attribute (attributes, "name"), *key = xml_attribute (attributes, "id");
  const char *state = xml_attribute (attributes, "state");
  if (g_str_equal (name, "workbookPr"))
    book->from_1904 |= is_true (xml_attribute (attributes, "date1904"));
  if (g_str_equal (name, "calcPr"))
    package->xlsx.uncalculated = is_true (xml_attribute (attributes, "fullCalcOnLoad"));
  if (!g_str_equal (name, "sheet") || !title || !key)
    return TRUE;
  const Tab tab = { g_utf8_make_valid (title, -1), state && !g_str_equal (state, "visible"),
                    g_strdup (key) };
  g_array_append_val (book->tabs, tab);
  return count_entry (package);
}

static gboolean
start_in_styles (gpointer data, const char *name, Attributes attributes)
{
  Package *package = data;
  const char *number = xml_attribute (attributes, "numFmtId");
  const char *code = xml_attribute (attributes, "formatCode");
  const guint id = number ? (guint) g_ascii_strtoull (number, NULL, 10) : 0;
  package->in_formats |= g_str_equal (name, "numFmts");
  package->in_cell_styles |= g_str_equal (name, "cellXfs");
  if (package->in_formats && code)
    workbook_add_format (&package->xlsx.book, id, code);
  else if (package->in_cell_styles && g_str_equal (name, "xf"))
    g_array_append_val (package->xlsx.book.format_ids, id);
  else
    return TRUE;
  return count_entry (package);
}

static gboolean
end_in_styles (gpointer data, const char *name, G_GNUC_UNUSED const char *text)
{
  Package *package = data;
  package->in_formats &= !g_str_equal (name, "numFmts");
  package->in_cell_styles &= !g_str_equal (name, "cellXfs");
  return TRUE;
}

static gboolean
start_in_strings (gpointer data, const char *name, G_GNUC_UNUSED Attributes attributes)
{
  rich_text_start (&((Package *) data)->string, name);
  return TRUE;
}

static gboolean
end_in_strings (gpointer data, const char *name, const char *text)
{
  Package *package = data;
  Xlsx *xlsx = &package->xlsx;
  if (!g_str_equal (name, "si"))
    return rich_text_end (&package->string, xlsx->sheet, name, text);
  g_ptr_array_add (xlsx->book.strings,
                   g_string_chunk_insert (xlsx->book.pool, package->string.text->str));
  g_string_truncate (package->string.text, 0);
  return xlsx->book.strings->len <= MOST_STRINGS
         || sheet_fail (xlsx->sheet, 0, "the workbook has more than %d strings", MOST_STRINGS);
}

/* `path` is from the root if it starts with a slash, and otherwise from `folder`. */
static char *
part_name (const char *folder, const char *path)
{
  g_autofree char *whole = g_canonicalize_filename (path, folder);
  return g_utf8_make_valid (whole + strspn (whole, "/"), -1);
}

/* A part with no path is one that the workbook does without. */
static gboolean
read_part (Package *package, const char *folder, const char *path, XmlHandlers handlers)
{
  g_autofree char *name = path ? part_name (folder, path) : NULL;
  return !path || xml_parse (package->xlsx.zip, name, handlers, package);
}

/* Some writers name a part for strings, and leave it out if there are none. */
static gboolean
read_strings (Package *package)
{
  const char *path = g_hash_table_lookup (package->targets, "/sharedStrings");
  g_autofree char *name = path ? part_name (package->folder, path) : NULL;
  return !name || !zip_has (package->xlsx.zip, name)
         || xml_parse (package->xlsx.zip, name, (XmlHandlers){ start_in_strings, end_in_strings },
                       package);
}

static gboolean
scan_tab (gpointer data, const Tab *tab)
{
  Package *package = data;
  const char *target = g_hash_table_lookup (package->targets, tab->relation);
  g_autofree char *name = part_name (package->folder, target ? target : tab->name);
  return xlsx_scan_cells (&package->xlsx, name);
}

static gboolean
read_package (Package *package)
{
  if (!read_part (package, "/", "_rels/.rels", (XmlHandlers){ start_relation }))
    return FALSE;
  const char *named = g_hash_table_lookup (package->targets, "/officeDocument");
  g_autofree char *path = g_canonicalize_filename (named ? named : "xl/workbook.xml", "/");
  g_autofree char *relations = g_strdup_printf ("_rels%s.rels", strrchr (path, '/'));
  const char *folder = package->folder = g_path_get_dirname (path);
  g_hash_table_remove_all (package->targets);
  return read_part (package, "/", path, (XmlHandlers){ start_in_workbook })
         && read_part (package, folder, relations, (XmlHandlers){ start_relation })
         && read_part (package, folder, g_hash_table_lookup (package->targets, "/styles"),
                       (XmlHandlers){ start_in_styles, end_in_styles })
         && read_strings (package) && workbook_scan (&package->xlsx.book, scan_tab, package);
}

gboolean
scan_xlsx (const Zip *zip)
{
  g_autoptr (GHashTable) targets = g_hash_table_new_full (g_str_hash, g_str_equal, g_free, g_free);
  g_autoptr (GString) string = g_string_new (NULL);
  Package package = { { zip->sheet, zip }, .targets = targets, .string = { string } };
  workbook_init (&package.xlsx.book, zip->sheet);
  const gboolean going = read_package (&package);
  workbook_clear (&package.xlsx.book);
  g_free (package.folder);
  return going;
}
