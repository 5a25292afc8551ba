history <- read_data("striped-bass", "life-history.csv")
all <- read_data("striped-bass", "spawners-at-age.csv")[year %in% 1996:2019][order(year, age)]
all[, `:=`(y = year - 1995, a = age - 2)]
ages <- nrow(history)
eggs <- 83000 * history$`weight (kg)` * history$prop_female
counts <- all[!is.na(spawners) & (age <= 8 | y == 1)][, cohort := y + ages - a][order(cohort, a)]
eggs_seen <- nafill(all[, sum(spawners * eggs[a]), by = y]$V1, "locf")[1:21]
from_eggs <- counts[y - a >= 3]
share <- function(x, n) tabulate(x, n) / length(x)
data <- list(
  years = 24, ages = ages, lag = 3,
  survival_block = pmin(history$age, 8) - 2, spawning_block = pmin(history$age, 6) - 2,
  eggs_per_spawner = eggs, spawning_a = c(4, 3, 5, 4), spawning_b = c(12, 3, 2, 1),
  offset_weight = rep(1 / (1 + (0.27 / diff(log(qbeta(c(0.25, 0.75), 6, 4))))^2), 3),
  counts = nrow(counts), first = cumsum(c(1, tabulate(counts$cohort, 23 + ages))),
  year = counts$y, age = counts$a, cohort = counts$cohort, series = pmin(counts$a, 6),
  log_count = log(counts$spawners),
  eggs_seen = eggs_seen, year_share = from_eggs[, share(y - a - 2, 21)],
  age_share = share(from_eggs$a, ages), mean_log_count = mean(log(from_eggs$spawners)),
  mean_log_eggs = from_eggs[, mean(log(eggs_seen[y - a - 2]))]
)
starts <- c(sprintf("1996,%d", 15:3), "1997,3", "1998,3")
parameters <- c(
  delta = "delta", k = "k", "early_survival[0]" = "early_survival",
  sigma_recruits = "sigma_recruits", rho = "rho", sigma_year = "sigma_year",
  indexed("survival[%d]", sprintf("survival[%d]", 3:8)),
  indexed("spawning[%d]", sprintf("spawning[%d]", 3:6)),
  indexed("sigma[%d]", sprintf("sigma[%d]", 3:8)),
  indexed("log_number[%d]", sprintf("log_number[%s]", starts)),
  indexed("deviation[%d]", sprintf("deviation[%d]", 1999:2019))
)
start <- list(
  height = 0, crowding = -2, early_survival = 0.1, rho = 0.3, z_survival = rep(-1, 6),
  z_spawning = c(-11, -5, -3, -2), u = rep(5, 8), z = rep(0, 36)
)

compare_fits(
  "Striped bass, with process error",
  fit_fishway("process-error", chains = 4, draws = 1000),
  fit_stan(
    stan_model("process-error"), data, parameters, function() start,
    chains = 4, warmup = 1000, draws = 1000, metric = "dense_e", adapt_delta = 0.93
  )
)
