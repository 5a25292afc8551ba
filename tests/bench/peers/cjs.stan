// The hierarchical Cormack-Jolly-Seber model of pipelines/smolt-survival.yaml: non-centred, with
// the alive/dead states summed out and alike animals merged. Only survival to the head of tide and
// to the outer bay depends on length, so all else is computed once for a batch: a group (river and
// year) and a tag model.
data {
  int rivers;
  int bays;
  int groups;
  int group_river[groups];
  int group_bay[groups];
  // The groups that had a line at the strait come first, and so do their batches.
  int gulf_groups;
  int strait_years;
  int twin_years;
  int batches;
  int gulf_batches;
  int batch_group[batches];
  vector[batches] batch_tag;
  int batch_strait[gulf_batches];
  int batch_twin[gulf_batches];       // twin_years + 1 where there was no twin
  // Animals known to have reached each of the four arrays, those heard there, and those last heard.
  int reached[4, batches];
  int heard[4, batches];
  vector[batches] last_heard[4];
  // A build is a river, tag model and length; a kind is a batch and a build.
  int builds;
  int build_river[builds];
  vector[builds] build_length;
  vector[builds] build_tag;
  int kinds;
  int kind_batch[kinds];
  int kind_build[kinds];
  vector[kinds] released;
  vector[kinds] reached_bay;
  // Kinds with an animal lost before the bay come first. It was never heard, or last at the tide.
  int lost_kinds;
  int unheard_kinds;
  int tide_kinds;
  int unheard_kind[unheard_kinds];
  int tide_kind[tide_kinds];
  vector[unheard_kinds] unheard;
  vector[tide_kinds] last_at_tide;
}
transformed data {
  int kind_group[kinds] = batch_group[kind_batch];
  int lost_batch[lost_kinds] = head(kind_batch, lost_kinds);
  int unheard_batch[unheard_kinds] = kind_batch[unheard_kind];
  int gulf_group[gulf_batches] = head(batch_group, gulf_batches);
  vector[gulf_batches] twin_heard = to_vector(head(heard[4], gulf_batches));
}
parameters {
  vector[rivers] inshore_mean[2];
  vector<lower=0, upper=10>[rivers] inshore_sd[2];
  vector[groups] inshore_e[2];
  vector[bays] gulf_mean;
  real<lower=0, upper=10> gulf_sd;
  vector[gulf_groups] gulf_e;
  vector[rivers] tide_mean;
  vector<lower=0, upper=10>[rivers] tide_sd;
  vector[groups] tide_e;
  vector[bays] bays_mean;
  vector<lower=0, upper=10>[bays] bays_sd;
  vector[groups] bays_e;
  real<lower=0, upper=1> strait_mean;
  real<lower=0, upper=10> strait_sd;
  vector[strait_years] strait_e;
  vector<lower=0, upper=1>[twin_years] twin;
  real<lower=0, upper=10> size_sd;
  vector[rivers] size_slope;
  real size_by_tag;
  real tag;
}
model {
  vector[batches] by_tag = tag * batch_tag;
  vector[batches] logit_tide =
    (tide_mean[group_river] + tide_sd[group_river] .* tide_e)[batch_group] + by_tag;
  vector[batches] logit_bay =
    (bays_mean[group_bay] + bays_sd[group_bay] .* bays_e)[batch_group] + by_tag;
  vector[gulf_batches] logit_strait =
    (logit(strait_mean) + strait_sd * strait_e)[batch_strait] + head(by_tag, gulf_batches);
  vector[gulf_batches] gulf =
    inv_logit(gulf_mean[head(group_bay, gulf_groups)] + gulf_sd * gulf_e)[gulf_group];

  // chi is the chance of never being heard after an array.
  vector[gulf_batches] chi_strait = append_row(1 - twin, 1)[batch_twin];
  vector[gulf_batches] chi_bay = 1 - gulf .* (1 - inv_logit(-logit_strait) .* chi_strait);
  vector[batches] silent_from_bay =
    inv_logit(-logit_bay) .* append_row(chi_bay, rep_vector(1, batches - gulf_batches));

  // The odds of dying on each inshore leg are a product, so no kind needs an exponential.
  vector[kinds] by_length =
    exp(-(size_slope[build_river] + size_by_tag * build_tag) .* build_length)[kind_build];
  vector[kinds] odds[2];
  vector[lost_kinds] chi_tide;
  for (leg in 1:2) {
    odds[leg] = exp(-inshore_mean[leg, group_river]
                    - inshore_sd[leg, group_river] .* inshore_e[leg])[kind_group] .* by_length;
    inshore_mean[leg] ~ normal(0, 1.5);
    inshore_e[leg] ~ std_normal();
  }
  chi_tide = (head(odds[2], lost_kinds) + silent_from_bay[lost_batch])
             ./ (1 + head(odds[2], lost_kinds));

  target += -dot_product(released, log1p(odds[1])) - dot_product(reached_bay, log1p(odds[2]));
  target += dot_product(unheard, log(odds[1, unheard_kind]
                                     + inv_logit(-logit_tide)[unheard_batch] .* chi_tide[unheard_kind]));
  target += dot_product(last_at_tide, log(chi_tide[tide_kind]));
  target += dot_product(head(last_heard[2], gulf_batches), log(chi_bay));
  target += dot_product(to_vector(head(reached[3], gulf_batches)), log(gulf));
  target += dot_product(head(last_heard[3], gulf_batches), log(chi_strait));
  target += dot_product(twin_heard, append_row(log(twin), 0)[batch_twin]);
  heard[1] ~ binomial_logit(reached[1], logit_tide);
  heard[2] ~ binomial_logit(reached[2], logit_bay);
  head(heard[3], gulf_batches) ~ binomial_logit(head(reached[3], gulf_batches), logit_strait);

  gulf_mean ~ normal(0, 1.5);
  tide_mean ~ normal(0, 1.5);
  bays_mean ~ normal(0, 1.5);
  strait_mean ~ beta(4.4, 5.6);
  gulf_e ~ std_normal();
  tide_e ~ std_normal();
  bays_e ~ std_normal();
  strait_e ~ std_normal();
  size_slope ~ normal(0, size_sd);
  size_by_tag ~ std_normal();
  tag ~ std_normal();
}
