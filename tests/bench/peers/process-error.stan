// `life-cycle` with variable recruitment, a yearly error and an estimated start, in the coordinates
// of plugins/life-cycle. Every count is of one cohort, so the likelihood needs no second pass.
functions {
  vector from_power_logit_lp(vector z, real k) {
    vector[rows(z)] log_power = log_inv_logit(z);
    target += log_power + log_power / k - z;
    return log_power / k;
  }
  real spread_lp(real u, real scale, real width) {
    real below = log1p_exp(-u);
    real t = u - 0.15 * square(below);
    real rise = log1p_exp(t);
    real excess = is_inf(width) ? 0 : log1p_exp(t - width / scale);
    target += log1p(0.3 * below * inv_logit(-u)) + t - rise - excess;
    return scale * (rise - excess);
  }
}
data {
  int years;
  int ages;
  int lag;
  int survival_block[ages];
  int spawning_block[ages];
  vector[ages] eggs_per_spawner;
  vector[max(spawning_block)] spawning_a;
  vector[max(spawning_block)] spawning_b;
  vector[max(spawning_block) - 1] offset_weight;
  // Counts in order of cohort, oldest first.
  int counts;
  int first[years + ages];
  int year[counts];
  int age[counts];
  int cohort[counts];
  int series[counts];
  vector[counts] log_count;
  // What the counts say of the curve's height.
  vector[years - lag] eggs_seen;
  vector[years - lag] year_share;
  vector[ages] age_share;
  real mean_log_count;
  real mean_log_eggs;
}
transformed data {
  int starts = ages + lag - 1;
  int n = years - lag;
  int blocks = max(spawning_block);
  real scale = 0.25 / sqrt(years);
}
parameters {
  real height;
  real crowding;
  real<lower=0, upper=1> early_survival;
  real<lower=-1, upper=1> rho;
  vector[max(survival_block)] z_survival;
  vector[blocks] z_spawning;
  vector[max(series) + 2] u;
  vector[starts + n] z;
}
transformed parameters {
  real delta;
  real k;
  vector[max(survival_block)] survival;
  vector[blocks] spawning;
  vector[max(series)] sigma;
  real sigma_recruits;
  real sigma_year;
  vector[starts] log_number;
  vector[n] deviation;
  real log_density = 0;
  {
    vector[blocks] log_spawning = from_power_logit_lp(z_spawning, 8);
    vector[max(survival_block)] log_survival = from_power_logit_lp(
      z_survival + append_row(
        3 * offset_weight .* (head(log_spawning, blocks - 1) - tail(log_spawning, blocks - 1)),
        rep_vector(0, max(survival_block) - blocks + 1)), 3);
    vector[ages] log_alive = append_row(0, cumulative_sum(log_survival[survival_block[:(ages - 1)]]));
    vector[ages] log_spawners = log_alive + log_spawning[spawning_block];
    vector[ages] eggs = exp(log_spawners) .* eggs_per_spawner;
    vector[ages - 1] younger_eggs;
    vector[counts] raw = log_count - log_spawners[age];
    vector[counts] count_variance;
    vector[starts + n] x;
    vector[starts + n] recruits;
    vector[years] m = rep_vector(0, years);
    vector[years] v;
    vector[n] ahead_w = rep_vector(0, n);
    vector[n] ahead_sum = rep_vector(0, n);
    real step_sd = spread_lp(u[max(series) + 1], scale, positive_infinity());
    real stepping = square(step_sd);
    real log_slope;
    real per_capacity;
    real half_variance;
    real oldest = 0;

    for (a in 1:(ages - 1)) younger_eggs[a] = eggs[ages - a];
    for (s in 1:max(series)) sigma[s] = spread_lp(u[s], scale, 3);
    sigma_year = spread_lp(u[max(series) + 2], scale, positive_infinity());
    sigma_recruits = step_sd * inv_sqrt(1 - square(rho));
    survival = exp(log_survival);
    spawning = exp(log_spawning);
    count_variance = square(sigma)[series];
    half_variance = square(sigma_recruits) / 2;
    v = rep_vector(square(sigma_year), years);
    {
      real sd_of_mean = sqrt(2 * half_variance * (1 + rho) / (n + (2 - n) * rho) + (v[1] + 0.01) / n);
      real log_hatched = mean_log_count + half_variance - dot_product(age_share, log_spawners)
        - log(early_survival) + sd_of_mean * height
        + dot_product(year_share, log1p(exp(crowding - mean_log_eggs) * eggs_seen));
      real excess = log1p_exp(log_hatched - mean_log_eggs);
      real shortfall = log1p_exp(log(100000) - log_hatched + crowding);
      delta = excess - log_hatched + mean_log_eggs;
      k = exp(log_hatched - crowding + shortfall);
      log_density += log(sd_of_mean * k * sigma_recruits / step_sd) - excess - shortfall;
    }
    log_slope = log(early_survival) - delta;
    per_capacity = exp(-delta) / k;

    for (back in 0:(n - 2)) {
      int j = n - back;
      real w = ahead_w[j];
      real total = ahead_sum[j];
      real base = log_slope - log(1 / eggs_seen[j] + per_capacity) - half_variance;
      real kept;
      for (i in first[starts + j]:(first[starts + j + 1] - 1)) {
        real own = inv(count_variance[i] + v[1]);
        w += own;
        total += own * (raw[i] - base);
      }
      kept = rho / (1 + w * stepping);
      ahead_w[j - 1] = rho * kept * w;
      ahead_sum[j - 1] = kept * total;
    }

    for (c in 1:(starts + n)) {
      int j = c - starts;
      int own = first[c + 1] - first[c];
      vector[own] weight;
      real w = 0;
      real total = 0;
      real base;
      real sd_x;
      if (j > 0) {
        real q = inv(j == 1 ? 2 * half_variance : stepping);
        oldest = recruits[j] + oldest * survival[survival_block[ages]];
        base = log_slope - half_variance - log(per_capacity + inv(
          oldest * eggs[ages] + dot_product(segment(recruits, j + 1, ages - 1), younger_eggs)));
        w = ahead_w[j] + q;
        total = ahead_sum[j] + w * base + (j == 1 ? 0 : q * rho * deviation[j - 1]);
      }
      for (l in 1:own) {
        int i = first[c] + l - 1;
        weight[l] = inv(count_variance[i] + v[year[i]]);
        w += weight[l];
        total += weight[l] * (raw[i] - m[year[i]]);
      }
      sd_x = inv_sqrt(w);
      x[c] = (total * sd_x + z[c]) * sd_x;
      recruits[c] = exp(x[c]);
      log_density += log(sd_x);
      for (l in 1:own) {
        int i = first[c] + l - 1;
        real gain = v[year[i]] * weight[l];
        m[year[i]] += gain * (raw[i] - m[year[i]] - x[c]);
        v[year[i]] = gain * count_variance[i];
      }
      if (j > 0) deviation[j] = x[c] - base;
      else log_number[c] = x[c] + log_alive[max(1, ages + 1 - c)];
    }

    // The yearly error is integrated out.
    {
      vector[counts] d = raw - x[cohort];
      vector[counts] w = inv(count_variance);
      vector[counts] wd = w .* d;
      vector[years] year_w = rep_vector(inv_square(sigma_year), years);
      vector[years] year_wd = rep_vector(0, years);
      for (i in 1:counts) {
        year_w[year[i]] += w[i];
        year_wd[year[i]] += wd[i];
      }
      log_density += (dot_product(year_wd, year_wd ./ year_w) - dot_product(wd, d) - sum(log(year_w))) / 2
        - sum(log(sigma)[series]) - years * log(sigma_year)
        + normal_lpdf(deviation[1] | 0, sigma_recruits)
        + normal_lpdf(tail(deviation, n - 1) | rho * head(deviation, n - 1), step_sd);
    }
  }
}
model {
  target += log_density + normal_lpdf(delta | 1, 31.62) + normal_lpdf(k | 100000, 3162000);
  target += beta_lpdf(survival | 6, 4) + beta_lpdf(spawning | spawning_a, spawning_b);
  target += normal_lpdf(sigma_recruits | 0, 1) + normal_lpdf(sigma_year | 0, 0.5);
  early_survival ~ beta(5, 45);
  rho ~ normal(0.3, 0.3);
}
