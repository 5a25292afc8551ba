#pragma once

/* Shares that add up to 1 on paper may miss it by this much in binary. */
#define SHARE_ROUNDING 1e-12
