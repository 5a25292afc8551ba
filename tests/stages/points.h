/* For the test programs of stages whose estimates have the key `point`. */
#pragma once

#include "trial.h"

static inline double
cell (Trial *trial, const char *point, const char *quantity, const char *column)
{
  return trial_number (trial, "it/estimates",
                       trial_printf (trial, "point=%s;quantity=%s", point, quantity), column);
}

static inline double
at (Trial *trial, const char *point, const char *quantity)
{
  return cell (trial, point, quantity, "estimate");
}
