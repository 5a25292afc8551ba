/* The functions that work element by element. */
#include "graph/functions.h"

#include <gsl/gsl_cdf.h>

static FwVar
negate (FwVar x)
{
  return fw_affine (x, -1, 0);
}

static FwVar
same (FwVar x)
{
  return x;
}

static FwVar
absolute (FwVar x)
{
  return fw_max (x, negate (x));
}

static FwVar
logit (FwVar p)
{
  return fw_sub (fw_log (p), fw_log1p (negate (p)));
}

static FwVar
phi (FwVar x)
{
  return fw_exp (fw_log_phi (x));
}

static FwVar
cloglog (FwVar p)
{
  return fw_log (negate (fw_log1p (negate (p))));
}

static FwVar
inverse_cloglog (FwVar x)
{
  return negate (fw_expm1 (negate (fw_exp (x))));
}

static FwVar
log_factorial (FwVar n)
{
  return fw_lgamma (fw_affine (n, 1, 1));
}

/* Tests give 1 or 0. */

static FwVar
is_true (FwVar x)
{
  return fw_select (x, fw_const (1), fw_const (0));
}

static FwVar
is_false (FwVar x)
{
  return fw_select (x, fw_const (0), fw_const (1));
}

static FwVar
both (FwVar a, FwVar b)
{
  return fw_select (a, is_true (b), fw_const (0));
}

static FwVar
either (FwVar a, FwVar b)
{
  return fw_select (a, fw_const (1), is_true (b));
}

static FwVar
greater (FwVar a, FwVar b)
{
  return fw_less (b, a);
}

static FwVar
at_least (FwVar a, FwVar b)
{
  return fw_affine (fw_less (a, b), -1, 1);
}

static FwVar
at_most (FwVar a, FwVar b)
{
  return at_least (b, a);
}

static FwVar
differ (FwVar a, FwVar b)
{
  return fw_max (fw_less (a, b), fw_less (b, a));
}

static FwVar
equal (FwVar a, FwVar b)
{
  return fw_affine (differ (a, b), -1, 1);
}

static FwVar
step (FwVar x)
{
  return at_least (x, fw_const (0));
}

static FwVar
choose (const FwVar *x, G_GNUC_UNUSED gsize n, G_GNUC_UNUSED const Function *function)
{
  return fw_is_const (*x) && isnan (x->value) ? *x : fw_select (x[0], x[1], x[2]);
}

/* Those that the C library has, with their slopes. */

static double
real_operation (const double *x, double *by_x, G_GNUC_UNUSED gsize n, gconstpointer data)
{
  const Function *function = data;
  *by_x = *by_x != 0 && function->slope ? function->slope (*x) : 0;
  return function->real (*x);
}

static FwVar
apply_real (const FwVar *x, gsize n, const Function *function)
{
  return fw_apply (real_operation, function, x, n);
}

#define REAL(name, formula)                                                                        \
  static double name (double x) { return (formula); }

/* clang-format off */
REAL (cos_slope, -sin (x))
REAL (tan_slope, 1 / (cos (x) * cos (x)))
REAL (asin_slope, 1 / sqrt (1 - x * x))
REAL (acos_slope, -1 / sqrt (1 - x * x))
REAL (atan_slope, 1 / (1 + x * x))
REAL (tanh_slope, 1 / (cosh (x) * cosh (x)))
REAL (asinh_slope, 1 / hypot (x, 1))
REAL (acosh_slope, 1 / sqrt (x * x - 1))
REAL (atanh_slope, 1 / (1 - x * x))
REAL (probit, x >= 0 && x <= 1 ? gsl_cdf_ugaussian_Pinv (x) : (double) NAN)
REAL (probit_slope, exp (probit (x) * probit (x) / 2 + FW_LOG_ROOT_TWO_PI))
REAL (round_half_up, floor (x + 0.5))
/* clang-format on */

static FwVar
round_to_digits (const FwVar *x, G_GNUC_UNUSED gsize n, const Function *function)
{
  const FwVar scale = fw_pow (fw_const (10), x[1]), scaled = fw_mul (x[0], scale);
  return fw_div (apply_real (&scaled, 1, function), scale);
}

static double
position_operation (const double *x, double *by_x, G_GNUC_UNUSED gsize n,
                    G_GNUC_UNUSED gconstpointer data)
{
  by_x[0] = by_x[1] = 0;
  return x[1] >= 1 && x[1] <= x[2] && x[1] == floor (x[1]) ? x[0] * x[2] + x[1] - 1 : (double) NAN;
}

static FwVar
apply_position (const FwVar *x, gsize n, G_GNUC_UNUSED const Function *function)
{
  return fw_apply (position_operation, NULL, x, n);
}

/* NUTS refuses these, so only constants reach it. */
static FwVar
apply_pick (const FwVar *x, gsize n, G_GNUC_UNUSED const Function *function)
{
  return x->value >= 0 && x->value + 1 < (double) n ? x[1 + (gsize) x->value] : fw_const (NAN);
}

static FwVar
apply_unknown (G_GNUC_UNUSED const FwVar *x, G_GNUC_UNUSED gsize n,
               G_GNUC_UNUSED const Function *function)
{
  return fw_const (NAN);
}

static gboolean
expand_unknown (const Scope *scope, const Expr *call, const Value *arguments, Value *out)
{
  g_autoptr (GArray) operands = g_array_sized_new (FALSE, FALSE, sizeof (Operand), 1);
  for (guint k = 0; k < call->n; k++)
    g_array_append_vals (operands, value_items ((Value *) &arguments[k]), arguments[k].size);
  *out =
    scalar (term_new (scope, call, &unknown_function, (gpointer) operands->data, operands->len));
  return TRUE;
}

/* clang-format off */
#define LIBRARY(function, its_slope) 1, .of_many = apply_real, .real = (function), .slope = (its_slope)

const Function unknown_function = { FW_NAMES ("?"), .of_many = apply_unknown, .behaviour = UNKNOWN, .expand = expand_unknown };
const Function next_position = { FW_NAMES ("[]"), 3, .of_many = apply_position };
const Function pick = { FW_NAMES ("[]"), .of_many = apply_pick, .behaviour = PICKS };

const Function scalar_functions[] = {
  { FW_NAMES ("+"), 2, .of_two = fw_add },
  { FW_NAMES ("-"), 2, .of_two = fw_sub },
  { FW_NAMES ("*"), 2, .of_two = fw_mul },
  { FW_NAMES ("/"), 2, .of_two = fw_div },
  { FW_NAMES (NEGATION), 1, negate },
  { FW_NAMES ("pow"), 2, .of_two = fw_pow },
  { FW_NAMES ("exp"), 1, fw_exp },
  { FW_NAMES ("log"), 1, fw_log },
  { FW_NAMES ("sqrt"), 1, fw_sqrt },
  { FW_NAMES ("abs"), 1, absolute },
  { FW_NAMES ("logit"), 1, logit },
  { FW_NAMES ("ilogit"), 1, fw_logistic },
  { FW_NAMES ("probit"), LIBRARY (probit, probit_slope) },
  { FW_NAMES ("phi"), 1, phi },
  { FW_NAMES ("cloglog"), 1, cloglog },
  { FW_NAMES ("icloglog"), 1, inverse_cloglog },
  { FW_NAMES ("loggam"), 1, fw_lgamma },
  { FW_NAMES ("logfact"), 1, log_factorial },
  { FW_NAMES ("sin"), LIBRARY (sin, cos) },
  { FW_NAMES ("cos"), LIBRARY (cos, cos_slope) },
  { FW_NAMES ("tan"), LIBRARY (tan, tan_slope) },
  { FW_NAMES ("sinh"), LIBRARY (sinh, cosh) },
  { FW_NAMES ("cosh"), LIBRARY (cosh, sinh) },
  { FW_NAMES ("tanh"), LIBRARY (tanh, tanh_slope) },
  { FW_NAMES ("arcsin", "asin"), LIBRARY (asin, asin_slope) },
  { FW_NAMES ("arccos", "acos"), LIBRARY (acos, acos_slope) },
  { FW_NAMES ("arctan", "atan"), LIBRARY (atan, atan_slope) },
  { FW_NAMES ("arcsinh", "asinh"), LIBRARY (asinh, asinh_slope) },
  { FW_NAMES ("arccosh", "acosh"), LIBRARY (acosh, acosh_slope) },
  { FW_NAMES ("arctanh", "atanh"), LIBRARY (atanh, atanh_slope) },
  { FW_NAMES ("ifelse"), 3, .of_many = choose, .behaviour = CHOOSES },
  { FW_NAMES ("step"), 1, step, .behaviour = JUMPS },
  { FW_NAMES ("==", "equals"), 2, .of_two = equal, .behaviour = JUMPS },
  { FW_NAMES ("!="), 2, .of_two = differ, .behaviour = JUMPS },
  { FW_NAMES ("<"), 2, .of_two = fw_less, .behaviour = JUMPS },
  { FW_NAMES ("<="), 2, .of_two = at_most, .behaviour = JUMPS },
  { FW_NAMES (">"), 2, .of_two = greater, .behaviour = JUMPS },
  { FW_NAMES (">="), 2, .of_two = at_least, .behaviour = JUMPS },
  { FW_NAMES ("!"), 1, is_false, .behaviour = JUMPS },
  { FW_NAMES ("&&"), 2, .of_two = both, .behaviour = JUMPS },
  { FW_NAMES ("||"), 2, .of_two = either, .behaviour = JUMPS },
  { FW_NAMES ("round"), LIBRARY (round_half_up, NULL), .behaviour = ROUNDS },
  { FW_NAMES ("trunc"), LIBRARY (trunc, NULL), .behaviour = ROUNDS, .relaxed_shift = 0.5 },
  { FW_NAMES ("dround"), 2, .of_many = round_to_digits, .behaviour = JUMPS, .real = nearbyint },
  { FW_NAMES ("cut"), 1, same, .behaviour = CUTS },
  { NULL },
};
/* clang-format on */

const Function *
function_named (const char *name)
{
  const Function *tables[] = { scalar_functions, array_functions };
  for (gsize i = 0; i < G_N_ELEMENTS (tables); i++)
    for (const Function *function = tables[i]; function->names; function++)
      if (g_strv_contains (function->names, name))
        return function;
  return NULL;
}

const Function *
function_find (const char *name, Function *room)
{
  const Function *function = function_named (name);
  return function ? function : law_function_find (name, room) ? room : NULL;
}

char *
function_suggest (const char *name)
{
  g_autoptr (GPtrArray) names = g_ptr_array_new_null_terminated (0, NULL, TRUE);
  const Function *tables[] = { scalar_functions, array_functions };
  for (gsize i = 0; i < G_N_ELEMENTS (tables); i++)
    for (const Function *function = tables[i]; function->names; function++)
      for (const char *const *known = function->names; *known; known++)
        if (g_ascii_isalpha (**known) && !g_str_equal (*known, NEGATION))
          g_ptr_array_add (names, (gpointer) *known);
  for (gsize i = 0; fw_distribution_at (i); i++)
    g_ptr_array_add (names, (gpointer) fw_distribution_at (i)->names[0]);
  return fw_suggest (name, (gpointer) names->pdata);
}
