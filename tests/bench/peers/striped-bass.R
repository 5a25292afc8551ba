history <- read_data("striped-bass", "life-history.csv")
counts <- read_data("striped-bass", "spawners-at-age.csv")[year %in% 1996:2019][order(year, age)]
observed <- na.omit(rbind(
  counts[age <= 8 & year - 1996 >= age, .(series = age - 2, year, spawners)],
  counts[year >= 2008, .(series = 7, spawners = sum(spawners)), by = year]
))[order(series)]
data <- list(
  years = 24, ages = nrow(history), fitted_ages = 6, lag = 3,
  survival_block = pmin(history$age, 8) - 2, spawning_block = pmin(history$age, 6) - 2,
  eggs_per_spawner = 83000 * history$`weight (kg)` * history$prop_female,
  first_spawners = counts[year == 1996, spawners],
  first_recruit_spawners = counts[age == 3, spawners[1:3]],
  spawning_a = c(4, 3, 5, 4), spawning_b = c(12, 3, 2, 1),
  terms = tabulate(observed$series), year = observed$year - 1995,
  log_observed = log(observed$spawners)
)
parameters <- c(
  delta = "delta", k = "k", "early_survival[0]" = "early_survival",
  indexed("survival[%d]", sprintf("survival[%d]", 3:8)),
  indexed("spawning[%d]", sprintf("spawning[%d]", 3:6)),
  indexed("sigma[%d]", c(sprintf("sigma[%d]", 3:8), "sigma_total"))
)

# Both peers start at the mode, and are not charged for finding it.
model <- stan_model("striped-bass")
guess <- list(
  log_slope = -9, log_capacity = 13, early_survival = 0.1,
  survival = rep(0.6, 6), spawning = c(0.25, 0.5, 0.7, 0.8), sigma = rep(0.7, 7)
)
mode <- rstan::optimizing(model, data, init = guess, as_vector = FALSE, seed = 1)$par[names(guess)]
mode$spawning <- pmin(mode$spawning, 0.95)
jags_start <- c(mode[names(mode) != "log_capacity"], capacity = exp(mode$log_capacity))

compare_fits(
  "Striped bass, Model 5",
  fit_fishway("striped-bass", chains = 4, draws = 3000),
  fit_stan(
    model, data, parameters, function() mode,
    chains = 4, warmup = 500, draws = 3000, metric = "dense_e"
  ),
  fit_jags(
    "striped-bass", c(data, list(series = observed$series)), parameters, function() jags_start,
    chains = 2, warmup = 1000, draws = 20000
  )
)
