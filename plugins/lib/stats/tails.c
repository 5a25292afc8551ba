/* The incomplete gamma and beta functions, as logs. The derivative by x is the density over the
 * tail. Those by the shapes have no closed form, and are central differences, good to about 1e-8.
 */
#include "stats/families.h"
#include "stats/rmath.h"

enum { MOST_ARGUMENTS = 3 };

typedef struct {
  double (*log_tail) (const double *x, gboolean upper);
  double (*log_density) (const double *x);
  gboolean upper;
} Tail;

static double
tail_operation (const double *x, double *by_x, gsize n, gconstpointer data)
{
  const Tail *tail = data;
  const double value = tail->log_tail (x, tail->upper);
  if (by_x[0] != 0)
    by_x[0] = (tail->upper ? -1 : 1) * exp (tail->log_density (x) - value);
  for (gsize k = 1; k < n; k++) {
    if (by_x[k] == 0)
      continue;
    double moved[MOST_ARGUMENTS] = { x[0], x[1], x[n - 1] };
    const double step = 1e-4 * fmin (x[k], sqrt (x[k]));
    moved[k] = x[k] + step;
    const double above = tail->log_tail (moved, tail->upper);
    moved[k] = x[k] - step;
    by_x[k] = (above - tail->log_tail (moved, tail->upper)) / (2 * step);
  }
  return value;
}

static double
gamma_tail (const double *x, gboolean upper)
{
  return pgamma (x[0], x[1], 1, !upper, TRUE);
}

static double
gamma_density (const double *x)
{
  return dgamma (x[0], x[1], 1, TRUE);
}

FwVar
gamma_log_tail (FwVar x, FwVar shape, gboolean upper)
{
  static const Tail tails[] = { { gamma_tail, gamma_density },
                                { gamma_tail, gamma_density, TRUE } };
  return fw_apply (tail_operation, &tails[upper != 0], (const FwVar[]){ x, shape }, 2);
}

/* Far out, R's series may underflow, and then prints a warning of its own. There the continued
 * fraction (Abramowitz & Stegun 26.5.8) needs few terms. */
static double
beta_tail (const double *x, gboolean upper)
{
  const gboolean above = x[0] > (x[1] + 1) / (x[1] + x[2] + 2);
  const double z = above ? 1 - x[0] : x[0], a = x[1 + above], b = x[2 - above];
  const double first = dbeta (x[0], x[1], x[2], TRUE) + log (x[0]) + log1p (-x[0]) - log (a);
  if (!(first < -300 && isfinite (first)))
    return pbeta (x[0], x[1], x[2], !upper, TRUE);
  double fraction = 1;
  for (int m = 30; m >= 0; m--) {
    fraction = 1 - (a + m) * (a + b + m) * z / ((a + 2 * m) * (a + 2 * m + 1)) / fraction;
    fraction = m ? 1 + m * (b - m) * z / ((a + 2 * m - 1) * (a + 2 * m)) / fraction : fraction;
  }
  return !upper == !above ? first - log (fraction) : -exp (first) / fraction;
}

static double
beta_density (const double *x)
{
  return dbeta (x[0], x[1], x[2], TRUE);
}

FwVar
beta_log_tail (FwVar x, FwVar a, FwVar b, gboolean upper)
{
  static const Tail tails[] = { { beta_tail, beta_density }, { beta_tail, beta_density, TRUE } };
  return fw_apply (tail_operation, &tails[upper != 0], (const FwVar[]){ x, a, b }, 3);
}

static double
student_tail (const double *x, gboolean upper)
{
  return pt (x[0], x[1], !upper, TRUE);
}

static double
student_density (const double *x)
{
  return dt (x[0], x[1], TRUE);
}

FwVar
student_log_tail (FwVar t, FwVar df, gboolean upper)
{
  static const Tail lower = { student_tail, student_density };
  return fw_apply (tail_operation, &lower, (const FwVar[]){ upper ? negative (t) : t, df }, 2);
}

/* Each form keeps the digits at its own end (Maechler 2012). */
FwVar
log_rest (FwVar x)
{
  return fw_select (fw_less (x, fw_const (-G_LN2)), fw_log1p (negative (fw_exp (x))),
                    fw_log (negative (fw_expm1 (x))));
}
