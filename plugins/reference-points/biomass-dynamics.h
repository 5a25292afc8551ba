/* One year of a surplus production model. Plain numbers only. */
#pragma once

/* One draw of the curve of Pella & Tomlinson (1969). A `shape` of 2 is Schaefer's. */
typedef struct {
  double r, k, shape, process_sd;
} Production;

double production_bmsy (const Production *production);
/* As a harvest rate: yield over the biomass at the start of the year. */
double production_fmsy (const Production *production);
/* The biomass a year on, after a harvest rate of `f`. `noise` is standard normal. */
double production_next (const Production *production, double biomass, double f, double noise);
