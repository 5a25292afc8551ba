/* Usage: simulate SEED SIGMA_RECRUITS. Writes a simulated stock into the working folder: fish.csv
 * and totals.csv for the template, and its true values in truth.csv. */
#include "stock.h"

#include <stdlib.h>

int
main (int argc, char **argv)
{
  if (argc != 3) {
    g_printerr ("usage: %s SEED SIGMA_RECRUITS\n", argv[0]);
    return 2;
  }
  g_autoptr (Stock) stock = stock_simulate (
    (World){ .seed = strtoul (argv[1], NULL, 10), .sigma_recruits = strtod (argv[2], NULL) });
  const Points points = stock_true_points ();
  g_autofree char *values =
    g_strdup_printf ("name,value\nLRP,%g\nUSR,%g\nFmsy,%g\nMSY,%g\n", points.bmsy40.spawners,
                     points.bmsy80.spawners, points.msy.f, points.msy.yield);
  g_autoptr (GError) error = NULL;
  if (g_file_set_contents ("fish.csv", stock->fish_csv, -1, &error)
      && g_file_set_contents ("totals.csv", stock->totals_csv, -1, &error)
      && g_file_set_contents ("truth.csv", values, -1, &error))
    return 0;
  g_printerr ("%s\n", error->message);
  return 1;
}
