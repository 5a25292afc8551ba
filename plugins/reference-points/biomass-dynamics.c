/* With m the shape:
 *
 *   g      = 1 + r / (m - 1) (1 - (B(y) / k)^(m - 1)) - F
 *   B(y+1) = B(y) (g + sqrt(g^2 + 0.0004)) / 2 exp(process_sd e)     so that the curve is the
 * median
 *
 * The root keeps biomass positive with no kink: it adds about 0.0001 / g to g, and leaves 1% of a
 * stock that the yield would just empty. The stage `production` fits the same equation. */
#include "biomass-dynamics.h"

#include <math.h>

static const double left_when_emptied = 0.01;

double
production_bmsy (const Production *production)
{
  return production->k * pow (production->shape, -1 / (production->shape - 1));
}

double
production_fmsy (const Production *production)
{
  return production->r / production->shape;
}

double
production_next (const Production *production, double biomass, double f, double noise)
{
  const double power = production->shape - 1;
  const double g = 1 - production->r / power * expm1 (power * log (biomass / production->k)) - f;
  const double larger = (fabs (g) + hypot (g, 2 * left_when_emptied)) / 2;
  /* Below 0, the same root without cancellation. */
  const double growth = g >= 0 ? larger : left_when_emptied * left_when_emptied / larger;
  return biomass * growth * exp (production->process_sd * noise);
}
