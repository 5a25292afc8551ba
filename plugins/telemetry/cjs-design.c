/* The parameters and distinct probabilities of a model, each made when an animal at risk first
 * needs it. */
#include "cjs.h"

GArray *
cjs_array_new (const Cjs *cjs, gsize item_size)
{
  /* With room reserved, so that even an empty array has an address. */
  return fw_own (cjs->task, g_array_sized_new (FALSE, TRUE, item_size, 1),
                 (GDestroyNotify) g_array_unref);
}

GHashTable *
numbering_new (void)
{
  return g_hash_table_new_full (g_bytes_hash, g_bytes_equal, (GDestroyNotify) g_bytes_unref, NULL);
}

guint32
numbering_get (GHashTable *numbering, gconstpointer key, gsize size, guint32 next)
{
  g_autoptr (GBytes) bytes = g_bytes_new (key, size);
  gpointer number = NULL;
  if (g_hash_table_lookup_extended (numbering, bytes, NULL, &number))
    return GPOINTER_TO_UINT (number);
  g_hash_table_insert (numbering, g_steal_pointer (&bytes), GUINT_TO_POINTER (next));
  return next;
}

typedef struct {
  Cjs *cjs;
  GHashTable *coefficients, *bases, *shifts, *probabilities;
} Design;

/* The position of `item` in `array`, where it is added if new. It must have no padding. */
static guint32
intern (GHashTable *numbering, GArray *array, gconstpointer item)
{
  const guint32 position =
    numbering_get (numbering, item, g_array_get_element_size (array), array->len);
  if (position == array->len)
    g_array_append_vals (array, item, 1);
  return position;
}

/* Tells apart the combinations of a grouping, which may be NULL. */
static gsize
combination (const Cjs *cjs, const Grouping *grouping, Place place)
{
  if (!grouping)
    return 0;
  return fw_index_group_of (grouping->index, place.row) * cjs->n_occasions
         + (grouping->by_occasion ? place.occasion : 0);
}

static void
append_keys (GString *name, const Cjs *cjs, const Grouping *grouping, Place place)
{
  for (gsize i = 0; grouping && i < fw_value_length (grouping->names); i++) {
    const FwValue *key = fw_value_at (grouping->names, i);
    FwFormatted buffer;
    g_string_append_printf (
      name, ",%s",
      names_occasion (key)
        ? cjs->occasions[place.occasion]
        : fw_column_format (fw_table_column (cjs->table, fw_value_text (key)), place.row, &buffer));
  }
}

/* Such as sd_survival[inshore,outer_bay,restigouche]. */
static const char *
name_coefficient (const Cjs *cjs, const Coefficient *coefficient, const Grouping *per,
                  const Grouping *random)
{
  static const char *const prefixes[] = {
    [LEVEL] = "", [SIGMA] = "sd_", [DEVIATION] = "deviation_", [SLOPE] = "", [SLOPE_SD] = "sd_"
  };
  const Term *term = coefficient->term;
  const gboolean logit = coefficient->role == LEVEL && is_of_logit (&coefficient->prior);
  g_autoptr (GString) name = g_string_new (logit ? "logit_" : prefixes[coefficient->role]);
  g_string_append_printf (name, "%s[%s", term ? RATE_NAMES[term->rate] : "slope",
                          term ? term->name : coefficient->effect->name);
  append_keys (name, cjs, per, coefficient->place);
  append_keys (name, cjs, random, coefficient->place);
  return fw_sprintf (cjs->task, "%s]", name->str);
}

/* There is one coefficient of each role for each combination of `per` and `random`. */
static int
find_coefficient (Design *design, Coefficient wanted, const Grouping *per, const Grouping *random)
{
  const Cjs *cjs = design->cjs;
  const gsize key[] = { wanted.role,
                        wanted.term ? wanted.term - cjs->terms : wanted.effect - cjs->effects,
                        combination (cjs, per, wanted.place),
                        combination (cjs, random, wanted.place) };
  const guint32 position =
    numbering_get (design->coefficients, key, sizeof key, cjs->coefficients->len);
  if (position == cjs->coefficients->len) {
    wanted.name = name_coefficient (cjs, &wanted, per, random);
    g_array_append_val (cjs->coefficients, wanted);
  }
  return (int) position;
}

static guint32
find_base (Design *design, const Term *term, Place place)
{
  const Coefficient level = { LEVEL, .prior = term->prior, .term = term, .place = place };
  const Coefficient sigma = { SIGMA, .prior = term->sd, .term = term, .place = place };
  const Coefficient deviation = { DEVIATION, .term = term, .place = place };
  Base base = { find_coefficient (design, level, &term->per, NULL), NONE, NONE };
  if (fw_value_length (term->random.names) > 0) {
    base.sigma = find_coefficient (design, sigma, term->shared_sd ? NULL : &term->per, NULL);
    base.deviation = find_coefficient (design, deviation, &term->per, &term->random);
  }
  return intern (design->bases, design->cjs->bases, &base);
}

static gsize
find_slope (Design *design, const Effect *effect, Place place)
{
  Coefficient slope = { SLOPE, .effect = effect, .place = place, .sd = NONE };
  if (effect->sd.family == FW_PRIOR_FIXED)
    slope.prior = fw_prior_new (FW_PRIOR_NORMAL, 0, effect->sd.a);
  else if (g_str_equal (fw_param_text (design->cjs->task, "method"), "bayes"))
    slope.sd = find_coefficient (
      design, (Coefficient){ SLOPE_SD, .prior = effect->sd, .effect = effect }, NULL, NULL);
  return find_coefficient (design, slope, &effect->per, NULL);
}

static guint32
find_shift (Design *design, Rate rate, gsize animal, Place place)
{
  const Cjs *cjs = design->cjs;
  GArray *products = cjs->products;
  const guint start = products->len;
  for (const Effect *effect = cjs->effects; effect < cjs->effects + cjs->n_effects; effect++)
    if (effect->rate == rate && effect->at[place.occasion]) {
      const Product product = { find_slope (design, effect, place), effect->x[animal] };
      g_array_append_val (products, product);
    }
  if (products->len == start)
    return 0;

  const guint32 shift =
    numbering_get (design->shifts, ITEMS (products, Product) + start,
                   (products->len - start) * sizeof (Product), cjs->shift_ends->len);
  if (shift == cjs->shift_ends->len)
    g_array_append_val (cjs->shift_ends, products->len);
  else
    g_array_set_size (products, start);
  return shift;
}

static guint32
find_probability (Design *design, Rate rate, gsize animal, Cell *cell)
{
  const Cjs *cjs = design->cjs;
  const Place place = { cjs->animals[animal].row, cell->place.occasion };
  const Term *term = cjs->term_at[rate][place.occasion];
  if (cell->base[rate] == UNSEEN)
    cell->base[rate] = find_base (design, term, place);

  const Probability probability = { cell->base[rate],
                                    term->prior.family == FW_PRIOR_FIXED
                                      ? 0
                                      : find_shift (design, rate, animal, place) };
  const int level = ITEMS (cjs->bases, Base)[probability.base].level;
  ITEMS (cjs->coefficients, Coefficient)[level].shifted |= probability.shift != 0;
  return intern (design->probabilities, cjs->probabilities, &probability);
}

/* The cell of the animals from `from` up to `to`, which are one group, at occasion j. */
static void
add_cell (Design *design, gsize from, gsize to, guint j)
{
  const Cjs *cjs = design->cjs;
  Cell cell = { { cjs->animals[from].row, j } };
  for (gsize i = from; i < to; i++) {
    const Animal *animal = &cjs->animals[i];
    if (j <= animal->first || j > animal->end)
      continue;
    Step *step = &ITEMS (cjs->steps, Step)[animal->steps + j - animal->first - 1];
    step->cell = cjs->cells->len;
    step->probability[SURVIVAL] = find_probability (design, SURVIVAL, i, &cell);
    step->probability[DETECTION] =
      animal->history[j] == '.' ? UNSEEN : find_probability (design, DETECTION, i, &cell);
    cell.observed += animal->history[j] == '1' ? animal->count : 0;
    cell.detectable += animal->history[j] == '.' ? 0 : animal->count;
  }
  if (cell.base[SURVIVAL] != UNSEEN)
    g_array_append_val (cjs->cells, cell);
}

static void
warn_of_idle_effects (const Cjs *cjs)
{
  for (const Effect *effect = cjs->effects; effect < cjs->effects + cjs->n_effects; effect++) {
    gboolean used = FALSE;
    for (guint k = 0; k < cjs->coefficients->len; k++)
      used |= ITEMS (cjs->coefficients, Coefficient)[k].effect == effect;
    if (!used)
      fw_warn (cjs->task,
               "effect '%s' has no slope: wherever it applies, the probability is fixed or no "
               "animal is at risk",
               effect->name);
  }
}

void
cjs_design (Cjs *cjs)
{
  cjs->coefficients = cjs_array_new (cjs, sizeof (Coefficient));
  cjs->cells = cjs_array_new (cjs, sizeof (Cell));
  cjs->products = cjs_array_new (cjs, sizeof (Product));
  cjs->bases = cjs_array_new (cjs, sizeof (Base));
  g_array_append_vals (cjs->bases, &(Base){ NONE, NONE, NONE }, 1);
  cjs->probabilities = g_array_set_size (cjs_array_new (cjs, sizeof (Probability)), 1);
  cjs->shift_ends = g_array_set_size (cjs_array_new (cjs, sizeof (guint32)), 1);
  cjs->steps = cjs_array_new (cjs, sizeof (Step));
  for (Animal *animal = cjs->animals; animal < cjs->animals + cjs->n_animals; animal++) {
    animal->steps = cjs->steps->len;
    g_array_set_size (cjs->steps, animal->steps + animal->end - animal->first);
  }

  g_autoptr (GHashTable) coefficients = numbering_new (), bases = numbering_new ();
  g_autoptr (GHashTable) shifts = numbering_new (), probabilities = numbering_new ();
  Design design = { cjs, coefficients, bases, shifts, probabilities };
  for (gsize from = 0, to = 0; from < cjs->n_animals; from = to) {
    const gsize group = fw_index_group_of (cjs->by_group, cjs->animals[from].row);
    while (to < cjs->n_animals && fw_index_group_of (cjs->by_group, cjs->animals[to].row) == group)
      to++;
    for (guint j = 1; j < cjs->n_occasions; j++)
      add_cell (&design, from, to, j);
  }
  warn_of_idle_effects (cjs);
}
