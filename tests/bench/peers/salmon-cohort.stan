// Model 1 of Chaput 2022. A sigma near 0 pins each yearly unknown, which makes a funnel; so each is
// sampled as its distance from what the observations say, in units of their precision.
functions {
  // `weighted` is precision times the conditional mean.
  vector above_lp(vector u, vector weighted, vector precision, real bound) {
    vector[rows(u)] spread = inv_sqrt(precision);
    vector[rows(u)] g = (weighted - bound * precision) .* spread + u;
    vector[rows(u)] soft = log1p_exp(g);
    target += sum(g) - sum(soft) + sum(log(spread));
    return bound + soft .* spread;
  }
  void observe_lp(vector residual, vector seen, real sigma) {
    target += -sum(seen) * log(sigma) - dot_self(seen .* residual) / (2 * square(sigma));
  }
  // Gives log fry, the share that smolts at age 2, and marine mortality, end to end.
  vector river_lp(vector u, vector[] y, vector[] seen, int smolt_years, real log_habitat,
                  real fry_cv, real a, real b, real m, real s, vector sigma) {
    int n = rows(y[1]);
    int k = smolt_years;
    vector[4] weight = inv_square(sigma);
    real w_mean = digamma(10) - digamma(5);
    real w_precision = inv(trigamma(5) - trigamma(10));

    vector[n] by_parr = y[2] - log(a);
    vector[n] parr_weight = weight[1] * seen[2];
    vector[n] log_fry = above_lp(head(u, n),
                                 0.02 + seen[1] .* y[1] / square(fry_cv) + parr_weight .* by_parr,
                                 0.01 + seen[1] / square(fry_cv) + parr_weight, 1);

    // w = -ln(1 - q)
    vector[n] by_large = log(a * b) + log_fry - y[3];
    vector[n] large_weight = weight[2] * seen[3];
    vector[n] w = above_lp(segment(u, n + 1, n), w_mean * w_precision + large_weight .* by_large,
                           w_precision + large_weight, 0);
    vector[n] staying = exp(-w);
    vector[n] q = 1 - staying;
    vector[k + 1] fry = exp(head(log_fry, k + 1));
    vector[k] log_smolts = log(segment(q, 2, k) .* tail(fry, k) + b * head(staying, k) .* head(fry, k));

    real log_scale = log_habitat + log(a * sqrt(b));
    vector[k] by_1sw = log_scale + log(m) + log_smolts - segment(y[4], 2, k);
    vector[k] by_2sw = log_scale + log((1 - m) * s) + log_smolts - segment(y[5], 2, k);
    vector[k] weight_1sw = weight[3] * segment(seen[4], 2, k);
    vector[k] weight_2sw = weight[4] * segment(seen[5], 2, k);
    vector[k] z = above_lp(tail(u, k), 0.001 + weight_1sw .* by_1sw + weight_2sw .* by_2sw,
                           0.01 + weight_1sw + weight_2sw, 0.1);

    observe_lp(y[1] - log_fry, seen[1], fry_cv);
    observe_lp(by_parr - log_fry, seen[2], sigma[1]);
    observe_lp(by_large - w, seen[3], sigma[2]);
    observe_lp(by_1sw - z, segment(seen[4], 2, k), sigma[3]);
    observe_lp(by_2sw - z, segment(seen[5], 2, k), sigma[4]);
    log_fry ~ normal(2, 10);
    target += 4 * sum(log(q)) - 5 * sum(w);   // q ~ beta(5, 5), as a density of w
    z ~ normal(0.1, 10);
    return append_row(log_fry, append_row(q, z));
  }
}
data {
  int rivers;
  int years;
  int smolt_years;
  // Logs of fry, small parr, large parr, 1SW and 2SW returns, each lagged to the year of the fry.
  vector[years] y[rivers, 5];
  vector[years] seen[rivers, 5];
  vector[rivers] habitat;
  vector[rivers] fry_cv;
}
parameters {
  vector<lower=0, upper=1>[rivers] fry_survival;
  vector<lower=0, upper=1>[rivers] parr_survival;
  vector<lower=0, upper=1>[rivers] maturing_1sw;
  vector<lower=0, upper=1>[rivers] survival_2sw;
  vector<lower=0, upper=5>[4] sigma[rivers];
  vector[2 * years + smolt_years] u[rivers];
}
transformed parameters {
  vector[2 * years + smolt_years] yearly[rivers];
  for (r in 1:rivers)
    yearly[r] = river_lp(u[r], y[r], seen[r], smolt_years, log(habitat[r]), fry_cv[r],
                         fry_survival[r], parr_survival[r], maturing_1sw[r], survival_2sw[r],
                         sigma[r]);
}
model {
  fry_survival ~ beta(2, 3);
  parr_survival ~ beta(3, 2);
  maturing_1sw ~ beta(5, 5);
  survival_2sw ~ beta(72, 28);
}
