/* Guesses at a user's columns: their names, units and codes. Each is marked to be confirmed. */
#include "base/names.h"
#include "cli/draft.h"
#include "run/conform.h"
#include "table/private.h"

enum { MOST_CODES = 30 };

/* The declaration of a column in the first port that the file feeds; or what is usual for the name.
 */
static FwField
field_named (const Draft *draft, const char *name, gboolean *is_key)
{
  const FwField *found = NULL;
  for (guint i = 0; i < draft->plan->stages->len; i++) {
    const Stage *stage = draft->plan->stages->pdata[i];
    *is_key |= names_find (NAMES (stage->by), name) >= 0;
    for (guint k = 0; !found && k < stage->links->len; k++) {
      const Link *link = &g_array_index (stage->links, Link, k);
      found = link->port && draft_feeds (draft, link) ? declared (link->port->columns, name) : NULL;
    }
  }
  const FwField *usual = declared (draft->source->type->plugin->conventions->columns, name);
  FwField field = found ? *found : (FwField){ name, FW_KEY };
  field.spread_of = NULL;
  field.hints = field.hints || !usual ? field.hints : usual->hints;
  return field;
}

/* The columns that could be the field and have no place yet, likeliest first. */
static GPtrArray *
find_candidates (const Draft *draft, const FwTable *sample, const FwField *field)
{
  g_autoptr (GPtrArray) names = names_new ();
  names_add (names, field->name);
  for (gsize i = 0; field->aliases && field->aliases[i]; i++)
    names_add (names, field->aliases[i]);
  for (gsize i = 0; field->hints && field->hints[i]; i++)
    names_add (names, field->hints[i]);
  GPtrArray *found = g_ptr_array_new ();
  for (guint k = 0; k < names->len; k++)
    for (gsize i = 0; i < fw_table_width (draft->table); i++) {
      const FwColumn *column = fw_table_column_at (draft->table, i);
      const gboolean numeric = fw_column_numbers (column) || fw_column_find_stray (column) >= 0;
      if (!fw_table_column (sample, column->name) && (numeric || field->type > FW_NUMBER)
          && !column_all_missing (column)
          && column_is_spelt_like (column, NULL, field, names->pdata[k])
          && !g_ptr_array_find (found, column, NULL))
        g_ptr_array_add (found, (gpointer) column);
    }
  return found;
}

static void
place_name (Draft *draft, const FwTable *sample, const FwField *field, FwValue *with)
{
  if (fw_table_column (draft->table, field->name))
    return;
  g_autoptr (GPtrArray) candidates = find_candidates (draft, sample, field);
  if (candidates->len == 0)
    return;
  g_autofree char *header = g_strdup (((const FwColumn *) candidates->pdata[0])->name);
  FwValue *entry = value_new_scalar (field->name, (Mark){ 0 });
  value_put (draft_entry (with, "rename", VALUE_MAP), header, entry);
  if (candidates->len > 1)
    draft_ask (draft, entry, "a guess from the name; it could also be '%s'",
               ((const FwColumn *) candidates->pdata[1])->name);
  else
    draft_ask (draft, entry, "a guess from the name");
  fw_table_add_column (draft->table, column_rename (candidates->pdata[0], field->name));
  fw_table_remove_column (draft->table, header);
}

static void
place_unit (Draft *draft, const FwField *field, FwValue *with)
{
  const FwColumn *column = fw_table_column (draft->table, field->name);
  const FwMeaning meaning = fw_column_meaning (column, 0);
  if (!column || !field->unit || meaning.unit)
    return;
  const FwConventions *conventions = draft->source->type->plugin->conventions;
  const gboolean by_name = field_wants_suffix (NULL, field, meaning.suffix);
  const char *unit = by_name                   ? meaning.suffix
                     : conventions->guess_unit ? conventions->guess_unit (draft->table, field->name)
                                               : NULL;
  if (!unit)
    return;
  FwValue *entry = value_new_scalar (unit, (Mark){ 0 });
  value_put (draft_entry (with, "units", VALUE_MAP), field->name, entry);
  draft_ask (draft, entry, "a guess from %s", by_name ? "the name" : "the size of the numbers");
  FwColumn *stated = fw_column_alias (column, column->name, unit);
  stated->given_name = g_strdup (column->given_name);
  fw_table_add_column (draft->table, stated);
}

/* F and f would be two groups. */
static void
place_key (Draft *draft, const FwField *field, FwValue *with)
{
  const FwColumn *column = fw_table_column (draft->table, field->name);
  g_autoptr (GArray) twins = messages_new ();
  if (column && column->type == FW_TEXT)
    doubt_key (column, twins);
  if (twins->len == 0)
    return;
  FwValue *list = draft_entry (with, "upper", VALUE_LIST);
  value_append (list, value_new_scalar (field->name, (Mark){ 0 }));
  draft_ask (draft, list, "codes that differ only in case are taken to be one");
}

static void
account_for_rest (Draft *draft, const FwTable *sample)
{
  g_autoptr (FwTable) matched = fw_table_copy (draft->table);
  g_autoptr (GPtrArray) taken = table_names (sample), absent = names_new (), spare = names_new ();
  g_autoptr (GArray) unheard = messages_new ();
  for (guint i = 0; i < taken->len; i++)
    if (!fw_table_column (matched, taken->pdata[i]))
      names_add (absent, taken->pdata[i]);
  /* Ports may take more than the template's own file has, such as a count. */
  for (guint i = 0; i < draft->plan->stages->len; i++) {
    const Stage *stage = draft->plan->stages->pdata[i];
    for (guint k = 0; k < stage->links->len; k++) {
      const Link *link = &g_array_index (stage->links, Link, k);
      if (!link->port || !draft_feeds (draft, link))
        continue;
      match_columns (matched, stage, link->port, unheard, NULL);
      g_autoptr (GPtrArray) names = declared_names (link->port->columns);
      g_ptr_array_extend (taken, names, NULL, NULL);
    }
  }
  for (gsize i = 0; i < fw_table_width (matched); i++) {
    const FwColumn *column = fw_table_column_at (matched, i);
    if (!g_ptr_array_find_with_equal_func (taken, column->name, (GEqualFunc) names_alike, NULL))
      names_add (spare, column_given_name (column));
  }
  g_autofree char *lacking = names_join (NAMES (absent), ", "),
                  *unused = names_join (NAMES (spare), ", ");
  if (absent->len > 0)
    g_ptr_array_add (draft->account,
                     g_strdup_printf ("No column was found for: %s. If there is one, run this "
                                      "again with --with 'rename={ITS NAME: %s}'.",
                                      lacking, (const char *) absent->pdata[0]));
  if (spare->len > 0)
    g_ptr_array_add (draft->account,
                     g_strdup_printf ("These columns have no place: %s. If one tells stocks or "
                                      "species apart, add it to `by` in each stage.",
                                      unused));
}

void
draft_place_columns (Draft *draft, const FwTable *sample, FwValue *with)
{
  /* One column's unit may be guessed from another's, so all are named first. */
  for (int named = FALSE; named <= TRUE; named++)
    for (gsize i = 0; i < fw_table_width (sample); i++) {
      gboolean is_key = FALSE;
      const FwField field = field_named (draft, fw_table_column_at (sample, i)->name, &is_key);
      if (!named)
        place_name (draft, sample, &field, with);
      else if (is_key)
        place_key (draft, &field, with);
      else
        place_unit (draft, &field, with);
    }
  account_for_rest (draft, sample);
}

static gboolean
is_hinted (const FwParam *param, const char *code)
{
  g_autofree char *ascii = g_str_to_ascii (code, "C"), *folded = code_fold (ascii);
  return names_find (param->hints, folded) >= 0;
}

/* The distinct codes of a column, as text. */
static FwColumn *
codes_of (const FwColumn *column)
{
  FwColumn *codes = fw_column_new (column->name, FW_TEXT, NULL);
  fw_column_add_rows (codes, column, NULL, fw_column_rows (column));
  return codes;
}

static gboolean
lists_codes_of (const FwParam *param, const FwColumn *column)
{
  return param->codes_of && names_alike (param->codes_of, column->name);
}

static void
place_codes_of (Draft *draft, const Stage *stage, const FwColumn *column, FwValue *node)
{
  g_autoptr (FwColumn) codes = codes_of (column);
  g_autoptr (GPtrArray) all = names_new (), unknown = names_new ();
  const FwParam *params = stage->type->declaration->params;
  gboolean numbered = FALSE;
  for (guint32 code = 1; code < MIN (fw_column_levels (codes), MOST_CODES); code++) {
    const char *text = fw_column_level (codes, code);
    const FwParam *param = params;
    while (param->name && !(lists_codes_of (param, column) && is_hinted (param, text)))
      param++;
    names_add (all, text);
    if (!param->name)
      names_add (unknown, text);
    numbered |= !param->name && g_ascii_isdigit (*text);
  }
  /* On a scale of 1 to 6, the 1 does not mean what it does beside a 0. */
  g_autofree char *rest = names_join (NAMES (numbered ? all : unknown), ", ");
  for (const FwParam *param = params; param->name; param++) {
    if (!lists_codes_of (param, column))
      continue;
    FwValue *list = value_new (VALUE_LIST, (Mark){ 0 });
    value_put (draft_entry (node, "with", VALUE_MAP), param->name, list);
    for (guint32 code = 1; !numbered && code < fw_column_levels (codes); code++)
      if (is_hinted (param, fw_column_level (codes, code)))
        value_append (list, value_new_scalar (fw_column_level (codes, code), (Mark){ 0 }));
    if (numbered)
      draft_ask (draft, list, "list these codes yourself");
    else if (*rest)
      draft_ask (draft, list, "a guess, which leaves out %s", rest);
    else
      draft_ask (draft, list, "a guess from the codes in the file");
  }
  if (*rest)
    g_ptr_array_add (draft->account,
                     g_strdup_printf ("These codes of '%s' have no place: %s. List each in the "
                                      "stage '%s', or under `missing` in the stage '%s'.",
                                      column_given_name (column), rest, stage->name,
                                      draft->source->name));
  g_hash_table_add (draft->edited, (gpointer) stage->name);
}

void
draft_place_codes (Draft *draft, const Stage *stage, FwValue *node)
{
  g_autoptr (GPtrArray) done = g_ptr_array_new ();
  for (const FwParam *param = stage->type->declaration->params; param->name; param++) {
    const FwColumn *column =
      param->codes_of ? fw_table_column (draft->table, param->codes_of) : NULL;
    if (!column || g_ptr_array_find (done, column, NULL))
      continue;
    g_ptr_array_add (done, (gpointer) column);
    place_codes_of (draft, stage, column, node);
  }
}
