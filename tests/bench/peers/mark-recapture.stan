// The hierarchical model of Chaput 2010 for two branches, with the pools of tags summed out.
// Each beta variable is sampled as a standardised logit, and an efficiency given its catch. At a
// site that only counts, the efficiency is integrated out.
functions {
  // x ~ beta(a, b), from z. `scale` stands for the sum of -ln B(a, b), which often cancels.
  vector standardised_beta_lp(vector z, vector a, vector b, real scale) {
    vector[rows(z)] spread = sqrt(inv(a) + inv(b));
    vector[rows(z)] log_odds = log(a ./ b) + spread .* z;
    target += dot_product(a, log_odds) - dot_product(a + b, log1p_exp(log_odds))
              + sum(log(spread)) + scale;
    return inv_logit(log_odds);
  }
  real sum_log_beta(vector a, vector b) {
    return sum(lgamma(a)) + sum(lgamma(b)) - sum(lgamma(a + b));
  }
}
data {
  int runs;
  vector[runs] least;
  vector[runs] most;
  // Catches at recapture sites come first. Site pools + 1 stands for those that are not pooled.
  int pools;
  int catches;
  int sampled;
  vector[catches] caught;
  int catch_run[catches];
  int catch_pool[catches];
  vector[pools] pool_catches;
  // `northwest` is the share of a release that goes to that branch.
  int tag_sites;
  int releases;
  int release_site[releases];
  vector[tag_sites] site_releases;
  int losses;
  vector[losses] retained;
  vector[losses] lost;
  // A pair is a release and a catch. It indexes (northwest, 1 - northwest) and (retention, 1).
  int pairs;
  int tags[pairs];
  int recaptures[pairs];
  int pair_share[pairs];
  int pair_catch[pairs];
  int pair_retention[pairs];
  real tag_survival;
}
parameters {
  vector<lower=0, upper=1>[runs] place;
  vector<lower=0, upper=1>[pools] efficiency_mean;
  vector<lower=0, upper=1>[pools] efficiency_dispersion;
  vector[sampled] efficiency_z;
  vector<lower=0, upper=1>[tag_sites] northwest_mean;
  vector<lower=0, upper=1>[tag_sites] movement_dispersion;
  vector[releases] northwest_z;
  vector<lower=0, upper=1>[losses] retention;
}
transformed parameters {
  vector[runs] returns = least + (most - least) .* place;
  vector[sampled] efficiency;
  vector[releases] northwest;
  {
    vector[pools] kappa = inv(efficiency_dispersion) - 1;
    vector[pools + 1] a = append_row(efficiency_mean .* kappa, 1);
    vector[pools + 1] b = append_row(kappa - head(a, pools), 1);
    vector[catches] missed = returns[catch_run] - caught;
    vector[catches] a_given = a[catch_pool] + caught;
    vector[catches] b_given = b[catch_pool] + missed;
    vector[runs] log_factorial = lgamma(returns + 1);
    real scale = sum(log_factorial[catch_run]) - sum(lgamma(missed + 1))
                 + sum_log_beta(tail(a_given, catches - sampled), tail(b_given, catches - sampled))
                 - dot_product(pool_catches, head(lgamma(a) + lgamma(b) - lgamma(a + b), pools));
    efficiency = standardised_beta_lp(efficiency_z, head(a_given, sampled), head(b_given, sampled),
                                      scale);
  }
  {
    vector[tag_sites] kappa = inv(movement_dispersion) - 1;
    vector[tag_sites] a = northwest_mean .* kappa;
    vector[tag_sites] b = kappa - a;
    real scale = -dot_product(site_releases, lgamma(a) + lgamma(b) - lgamma(kappa));
    northwest = standardised_beta_lp(northwest_z, a[release_site], b[release_site], scale);
  }
}
model {
  vector[2 * releases] share = append_row(northwest, 1 - northwest);
  vector[losses + 1] tagged = tag_survival * append_row(retention, 1);
  recaptures ~ binomial(tags, share[pair_share] .* tagged[pair_retention] .* efficiency[pair_catch]);
  efficiency_mean ~ beta(1.5, 1.5);
  northwest_mean ~ beta(1.5, 1.5);
  efficiency_dispersion ~ beta(1, 10);
  movement_dispersion ~ beta(1, 10);
  retention ~ beta(retained, lost);
}
