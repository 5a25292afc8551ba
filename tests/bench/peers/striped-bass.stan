// Model 5 of Chaput & Douglas 2022. The data fix slope and capacity far better than their factors,
// so their logs are sampled in place of delta and k.
data {
  int years;
  int ages;
  int fitted_ages;
  int survival_block[ages];
  int spawning_block[ages];
  vector[ages] eggs_per_spawner;
  vector[ages] first_spawners;
  int lag;
  vector[lag] first_recruit_spawners;
  vector[max(spawning_block)] spawning_a;
  vector[max(spawning_block)] spawning_b;
  // Observations in order of series: each fitted age, then the totals.
  int terms[fitted_ages + 1];
  int year[sum(terms)];
  vector[sum(terms)] log_observed;
}
parameters {
  real log_slope;
  real log_capacity;
  real<lower=0, upper=1> early_survival;
  vector<lower=0, upper=1>[max(survival_block)] survival;
  vector<lower=0, upper=1>[max(spawning_block)] spawning;
  vector<lower=0, upper=3>[fitted_ages + 1] sigma;
}
transformed parameters {
  real<lower=0> delta = log(early_survival) - log_slope;
  real<lower=100000> k = exp(log_capacity) / early_survival;
}
model {
  vector[ages] p = spawning[spawning_block];
  vector[ages] s = survival[survival_block];
  // Spawners are followed directly, which saves a product for each year and age.
  vector[ages - 1] onward = head(s, ages - 1) .* tail(p, ages - 1) ./ head(p, ages - 1);
  real per_slope = exp(-log_slope) / p[1];
  real per_capacity = exp(-log_capacity) / p[1];
  vector[ages] spawners[years];
  int done = 0;

  spawners[1] = first_spawners;
  for (y in 2:years) {
    spawners[y] = append_row(
      y <= lag ? first_recruit_spawners[y]
               : inv(per_slope / dot_product(eggs_per_spawner, spawners[y - lag]) + per_capacity),
      head(spawners[y - 1], ages - 1) .* onward);
    spawners[y, ages] += spawners[y - 1, ages] * s[ages];
  }
  for (a in 1:(fitted_ages + 1)) {
    vector[terms[a]] expected;
    for (i in 1:terms[a])
      expected[i] = a <= fitted_ages ? spawners[year[done + i], a] : sum(spawners[year[done + i]]);
    segment(log_observed, done + 1, terms[a]) ~ normal(log(expected), sigma[a]);
    done += terms[a];
  }

  target += normal_lpdf(delta | 1, 31.62) + normal_lpdf(k | 100000, 3162000) + log(k);
  early_survival ~ beta(5, 45);
  survival ~ beta(6, 4);
  spawning ~ beta(spawning_a, spawning_b);
}
