/* The work is done in t = logit phi, where the density is smooth and has one mode for any shapes.
 * It is cut into panels that widen away from the mode, each integrated by Gauss-Legendre. */
#include "tag-posterior.h"

#include <fishway/solve.h>
#include <fishway/stats.h>
#include <gsl/gsl_integration.h>

enum { NODES = 8, MOST_PANELS_A_SIDE = 400 };
static const double panel_growth = 0.15, negligible_log_density = -45, widest_logit = 700;

typedef enum { SURVIVAL, Z, N_SCALES } Scale;

struct TagPosterior {
  double alpha, beta, d, p; /* the density of t is phi^alpha (1 - phi)^beta (1 - p phi)^d */
  double mode, peak;
  gsl_integration_glfixed_table *rule;
  gsize panels;
  double *edges, *mass_below; /* panels + 1 of each */
  double mean[N_SCALES], variance[N_SCALES];
};

/* -ln phi, without overflow. */
static double
z_at (double t)
{
  return fmax (-t, 0) + log1p (exp (-fabs (t)));
}

static double
on_scale (Scale scale, double t)
{
  return scale == Z ? z_at (t) : fw_inverse_logit (t);
}

/* Relative to the peak, once that is set. */
static double
log_density (const TagPosterior *post, double t)
{
  const double missed = post->d > 0 ? post->d * log1p (-post->p * fw_inverse_logit (t)) : 0;
  return missed - post->alpha * z_at (t) - post->beta * z_at (-t) - post->peak;
}

/* The derivative of -ln(1 - p phi). */
static double
missed_slope (const TagPosterior *post, double t)
{
  const double heard = post->p * fw_inverse_logit (t);
  return post->d > 0 ? heard * fw_inverse_logit (-t) / (1 - heard) : 0;
}

static double
slope (double t, gpointer data)
{
  const TagPosterior *post = data;
  return post->alpha * fw_inverse_logit (-t) - post->beta * fw_inverse_logit (t)
         - post->d * missed_slope (post, t);
}

/* The sd of the normal that fits at the mode, but at most 1, the scale on which phi itself bends.
 */
static double
width_at_mode (const TagPosterior *post)
{
  const double t = post->mode;
  const double curvature = post->alpha * pow (fw_inverse_logit (-t), 2)
                           + post->beta * pow (fw_inverse_logit (t), 2)
                           + post->d * pow (missed_slope (post, t), 2);
  return fmin (1, 1 / sqrt (curvature));
}

static double
edge_at (const TagPosterior *post, double width, int panels_from_mode)
{
  return post->mode + width * sinh (panel_growth * panels_from_mode);
}

static int
panels_to_tail (const TagPosterior *post, double width, int direction)
{
  int n = 1;
  while (n < MOST_PANELS_A_SIDE
         && log_density (post, edge_at (post, width, direction * n)) > negligible_log_density)
    n++;
  return n;
}

/* The mass that one node of the rule on [from, to] stands for, and its place. */
static double
node_mass (const TagPosterior *post, double from, double to, gsize node, double *t)
{
  double weight = 0;
  gsl_integration_glfixed_point (from, to, node, t, &weight, post->rule);
  return weight * exp (log_density (post, *t));
}

/* Moments are taken about the mode, so that a narrow posterior keeps its variance. */
static void
integrate (TagPosterior *post)
{
  const double centre[N_SCALES] = { on_scale (SURVIVAL, post->mode), on_scale (Z, post->mode) };
  double total = 0, first[N_SCALES] = { 0 }, second[N_SCALES] = { 0 };
  for (gsize panel = 0; panel < post->panels; panel++) {
    for (gsize node = 0; node < NODES; node++) {
      double t = 0;
      const double mass = node_mass (post, post->edges[panel], post->edges[panel + 1], node, &t);
      total += mass;
      for (Scale scale = 0; scale < N_SCALES; scale++) {
        const double offset = on_scale (scale, t) - centre[scale];
        first[scale] += mass * offset;
        second[scale] += mass * offset * offset;
      }
    }
    post->mass_below[panel + 1] = total;
  }
  for (Scale scale = 0; scale < N_SCALES; scale++) {
    const double shift = first[scale] / total;
    post->mean[scale] = centre[scale] + shift;
    post->variance[scale] = second[scale] / total - shift * shift;
  }
}

TagPosterior *
tag_posterior_new (FwTask *task, double a, double b, double y, double d, double p)
{
  TagPosterior *post = fw_new (task, TagPosterior, 1);
  *post = p == 1 ? (TagPosterior){ a + y, b + d, 0, p } : (TagPosterior){ a + y, b, d, p };
  post->rule = fw_own (task, gsl_integration_glfixed_table_alloc (NODES),
                       (GDestroyNotify) gsl_integration_glfixed_table_free);
  post->mode = fw_root (slope, post, -widest_logit, widest_logit, 1e-13);
  post->peak = log_density (post, post->mode);

  const double width = width_at_mode (post);
  const int below = panels_to_tail (post, width, -1), above = panels_to_tail (post, width, 1);
  post->panels = below + above;
  post->edges = fw_new (task, double, post->panels + 1);
  post->mass_below = fw_new (task, double, post->panels + 1);
  for (int i = -below; i <= above; i++)
    post->edges[i + below] = edge_at (post, width, i);
  integrate (post);
  return post;
}

static double
cdf (const TagPosterior *post, double t)
{
  if (t <= post->edges[0] || t >= post->edges[post->panels])
    return t > post->edges[0];
  gsize panel = 0;
  while (t > post->edges[panel + 1])
    panel++;
  double mass = post->mass_below[panel], unused = 0;
  for (gsize node = 0; node < NODES; node++)
    mass += node_mass (post, post->edges[panel], t, node, &unused);
  return mass / post->mass_below[post->panels];
}

typedef struct {
  TagPosterior *const *parts;
  gsize n;
  double probability;
} Mixture;

static double
excess (double t, gpointer data)
{
  const Mixture *mixture = data;
  double sum = 0;
  for (gsize i = 0; i < mixture->n; i++)
    sum += cdf (mixture->parts[i], t);
  return sum / (double) mixture->n - mixture->probability;
}

static double
quantile (Mixture mixture, double probability)
{
  double lowest = HUGE_VAL, highest = -HUGE_VAL;
  for (gsize i = 0; i < mixture.n; i++) {
    lowest = fmin (lowest, mixture.parts[i]->edges[0]);
    highest = fmax (highest, mixture.parts[i]->edges[mixture.parts[i]->panels]);
  }
  mixture.probability = probability;
  return fw_root (excess, &mixture, lowest, highest, 1e-13);
}

/* The variance within the parts, and that between their means. */
static double
sd (Mixture mixture, Scale scale)
{
  double mean = 0, squares = 0;
  for (gsize i = 0; i < mixture.n; i++)
    mean += mixture.parts[i]->mean[scale] / (double) mixture.n;
  for (gsize i = 0; i < mixture.n; i++)
    squares += mixture.parts[i]->variance[scale] + pow (mixture.parts[i]->mean[scale] - mean, 2);
  return sqrt (squares / (double) mixture.n);
}

TagSummary
tag_posterior_summarise (TagPosterior *const *posteriors, gsize n, double level)
{
  if (n == 0)
    return (TagSummary){ fw_point (NAN), fw_point (NAN) };
  const Mixture mixture = { posteriors, n };
  const double median = quantile (mixture, 0.5);
  const double low = quantile (mixture, (1 - level) / 2),
               high = quantile (mixture, (1 + level) / 2);
  return (TagSummary){
    fw_limits (fw_inverse_logit (median), sd (mixture, SURVIVAL), fw_inverse_logit (low),
               fw_inverse_logit (high)),
    fw_limits (z_at (median), sd (mixture, Z), z_at (high), z_at (low)),
  };
}
