/* The F at which a steady state has a given property. */
#pragma once

#include "steady-state.h"

/* Each sets `f`, to NaN where there is no such F up to f_max. */
void stocks_f_at_spr (const Stocks *stocks, double spr, Lanes f);
void stocks_f_at_lifetime_rate (const Stocks *stocks, const Lanes rate, Lanes f);
/* The least F at which the slope of yield per recruit has fallen to a tenth of that at F = 0
 * (Gulland & Boerema 1973), and the least at which it is 0. */
void stocks_f_on_yield_per_recruit (const Stocks *stocks, Lanes f_01, Lanes f_peak);
/* `f_crash` may be NaN. */
void stocks_f_msy (const Stocks *stocks, const Lanes f_crash, Lanes f_msy);
/* The F above `f_msy` at which that measure of the stock has fallen to that share of its value
 * there. */
void stocks_f_at_share_of_msy (const Stocks *stocks, Quantity quantity, double share,
                               const Lanes f_msy, const Lanes f_crash, Lanes f);
