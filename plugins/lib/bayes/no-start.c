/* Why no chain could start: what is impossible at the point around which starts were sought. */
#include "bayes/model-private.h"

enum { MOST_NAMED = 8 };

static gboolean
is_possible (const FwPrior *prior, double x)
{
  double derivative = 0;
  if (prior->family <= FW_PRIOR_FIXED || !isfinite (x))
    return isfinite (x);
  return x >= prior->lower && x <= prior->upper
         && isfinite (fw_prior_log_density (prior, x, &derivative));
}

/* ", with a = 1, b = 2 (fixed)": the sampled parameters on which `result` depends, or any if the
 * tape does not tell, and then the fixed ones, which it never does. */
static void
append_causes (GString *text, FwEval *eval, FwVar result, const FwVar *except)
{
  const FwModel *model = eval->model;
  g_autofree double *gradient = g_new0 (double, model->n + 1);
  fw_tape_gradient (eval->tape, result, gradient);
  gboolean tape_tells = FALSE;
  for (gsize k = 0; k < model->n; k++)
    tape_tells |= gradient[k] != 0;

  const char *separator = ", with";
  for (int fixed = FALSE; fixed <= TRUE; fixed++) {
    gsize named = 0;
    for (guint i = 0; i < model->parameters->len; i++) {
      const Parameter *parameter = model_parameter (model, i);
      if (&eval->theta[i] == except || (parameter->coordinate < 0) != fixed
          || (!fixed && tape_tells && gradient[parameter->coordinate] == 0) || ++named > MOST_NAMED)
        continue;
      g_string_append_printf (text, "%s %s %s %.4g", separator, parameter->name,
                              fixed ? "fixed at" : "=", eval->theta[i].value);
      separator = ",";
    }
    if (named > MOST_NAMED)
      g_string_append_printf (text, " and %zu more", named - MOST_NAMED);
  }
}

static gboolean
blame_parameter (GString *text, FwEval *eval)
{
  for (guint i = 0; i < eval->model->parameters->len; i++) {
    const Parameter *parameter = model_parameter (eval->model, i);
    const FwVar *x = &eval->theta[i];
    if (is_possible (&parameter->prior, x->value))
      continue;
    g_string_append_printf (text, "%s ", parameter->name);
    if (isfinite (x->value))
      g_string_append_printf (text, "is %.4g, which its prior rules out", x->value);
    else
      g_string_append (text, "has no finite value");
    append_causes (text, eval, *x, x);
    return TRUE;
  }
  return FALSE;
}

static gboolean
blame_observation (GString *text, FwEval *eval)
{
  g_autoptr (GArray) terms = g_array_new (FALSE, FALSE, sizeof (Term));
  eval->terms = terms;
  eval->model->likelihood (eval, eval->theta, eval->model->data);
  eval->terms = NULL;
  const Observed *culprit = &eval->impossible;
  if (culprit->number == 0)
    return FALSE;
  g_autofree char *which = culprit->table
                             ? fw_table_where (culprit->table, culprit->row)
                             : g_strdup_printf ("%zu of %zu", culprit->number, eval->n_terms);
  g_string_append_printf (text, "%s %s is impossible",
                          culprit->table ? "the observation at" : "observation", which);
  append_causes (text, eval, culprit->log_likelihood, NULL);
  return TRUE;
}

static void
blame_density (GString *text, FwEval *eval, const double *coordinates)
{
  const FwModel *model = eval->model;
  g_autofree double *gradient = g_new0 (double, model->n + 1);
  const gboolean finite = isfinite (eval_log_density (coordinates, gradient, eval));
  for (guint i = 0; finite && i < model->parameters->len; i++) {
    const Parameter *parameter = model_parameter (model, i);
    if (parameter->coordinate >= 0 && !isfinite (gradient[parameter->coordinate])) {
      g_string_append_printf (text, "the density has no finite gradient by %s, which is %.4g",
                              parameter->name, eval->theta[i].value);
      return;
    }
  }
  g_string_append (text, finite ? "the density is finite, but nowhere near them"
                                : "the model's own density is not finite");
  append_causes (text, eval, fw_add (eval->other_density, eval->log_likelihood), NULL);
}

gboolean
start_explain_failure (const Start *start, const FwModel *model, GError **error)
{
  g_autoptr (FwEval) eval = eval_new (model);
  g_autoptr (GString) text = g_string_new (NULL);
  eval_start (eval, start->centre);
  if (!blame_parameter (text, eval) && !blame_observation (text, eval))
    blame_density (text, eval, start->centre);
  return fw_fail (error,
                  "found no values of the parameters at which the data are possible. At the "
                  "starting values, %s; check the priors, and any parameter that is fixed",
                  text->str);
}
