/* A distribution's density, distribution function and quantile, as functions of the language. The
 * operands are x or p, and then the distribution's arguments; one that takes arrays ends in its
 * size. */
#include "graph/functions.h"

static gboolean
takes_arrays (const FwDistribution *distribution)
{
  return distribution->arguments->rank > 0;
}

static FwLaw
law_of (const FwVar *x, gsize n, const FwDistribution *distribution)
{
  FwLaw law = { distribution, x, takes_arrays (distribution) ? (gsize) x[n - 1].value : 1 };
  law.arguments += fw_law_length (&law);
  return law;
}

/* A value of 0 would pass unseen, as for one part of a mixture. */
static FwVar
if_possible (const FwLaw *law, FwVar value)
{
  return fw_select (fw_less (fw_law_require (law), fw_const (0)), fw_const (NAN), value);
}

static FwVar
log_density (const FwVar *x, gsize n, const Function *function)
{
  const FwLaw law = law_of (x, n, function->distribution);
  return if_possible (&law, fw_max (fw_law_log_density (&law, x), fw_const (-DBL_MAX)));
}

static FwVar
density (const FwVar *x, gsize n, const Function *function)
{
  return fw_exp (log_density (x, n, function));
}

static FwVar
below (const FwVar *x, gsize n, const Function *function)
{
  const FwLaw law = law_of (x, n, function->distribution);
  return if_possible (&law, fw_exp (fw_law_log_mass (&law, fw_const (-HUGE_VAL), *x)));
}

static double
quantile_operation (const double *x, double *by_x, gsize n, gconstpointer distribution)
{
  FwVar few[FEW_OPERANDS] = { 0 };
  g_autofree FwVar *many = n > FEW_OPERANDS ? g_new0 (FwVar, n) : NULL;
  FwVar *given = many ? many : few;
  for (gsize i = 0; i < n; i++) {
    given[i] = fw_const (x[i]);
    by_x[i] = 0;
  }
  const FwLaw law = law_of (given, n, distribution);
  return fw_law_quantile (&law, *x, FW_ALL_NUMBERS);
}

/* One step of Newton's method leaves the value as it is, and gives it its derivatives. */
static FwVar
quantile (const FwVar *x, gsize n, const Function *function)
{
  const FwLaw law = law_of (x, n, function->distribution);
  const FwVar found = fw_apply (quantile_operation, function->distribution, x, n);
  if (fw_is_const (found) || function->distribution->draws != FW_DRAWS_NUMBER)
    return found;
  const FwVar short_by = fw_sub (*x, fw_exp (fw_law_log_mass (&law, fw_const (-HUGE_VAL), found)));
  return fw_add (found, fw_div (short_by, fw_exp (fw_law_log_density (&law, &found))));
}

static gboolean
expand_law (const Scope *scope, const Expr *call, const Value *arguments, Value *out)
{
  FwLaw law = { call->function->distribution };
  Value flat, all;
  guint32 size = 0;
  if (!flatten_arguments (scope, call, law.distribution, arguments + 1, &flat, &size))
    return FALSE;
  law.size = size;
  if (arguments->size != fw_law_length (&law))
    return fail_at (scope, call->place, "the first argument of %s needs %zu elements, not %zu",
                    call->called, fw_law_length (&law), arguments->size);
  if (!value_make (scope, call->place, (Shape){ 1, { arguments->size + flat.size + 1 } }, &all))
    return FALSE;
  for (gsize i = 0; i + 1 < all.size; i++)
    all.items[i] = i < arguments->size ? item (arguments, i) : item (&flat, i - arguments->size);
  all.items[all.size - 1] = constant (size);
  *out = scalar (term_new (scope, call, call->function, all.items, all.size));
  return TRUE;
}

gboolean
law_function_find (const char *name, Function *out)
{
  static const struct {
    const char *prefix;
    FwVar (*of_many) (const FwVar *x, gsize n, const Function *function);
  } kinds[] = {
    { "logdensity.", log_density }, { "d", density }, { "p", below }, { "q", quantile }
  };
  for (gsize i = 0; i < G_N_ELEMENTS (kinds); i++) {
    g_autofree char *full = g_str_has_prefix (name, kinds[i].prefix)
                              ? g_strconcat ("d", name + strlen (kinds[i].prefix), NULL)
                              : NULL;
    const FwDistribution *distribution = full ? fw_distribution (full) : NULL;
    const gboolean needs_tail = kinds[i].of_many == below || kinds[i].of_many == quantile;
    if (!distribution || (needs_tail && !distribution->log_tail))
      continue;
    *out =
      (Function){ distribution->names,
                  1,
                  .of_many = kinds[i].of_many,
                  .distribution = distribution,
                  .behaviour =
                    kinds[i].of_many == quantile && distribution->draws != FW_DRAWS_NUMBER ? JUMPS
                                                                                           : SMOOTH,
                  .expand = takes_arrays (distribution) ? expand_law : NULL };
    for (const FwArgument *argument = distribution->arguments; argument->name; argument++)
      out->arguments++;
    return TRUE;
  }
  return FALSE;
}
