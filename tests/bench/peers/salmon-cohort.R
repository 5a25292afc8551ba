abundance <- read_data("salmon-cohort", "abundance-simulated.csv")
rivers <- read_data("salmon-cohort", "rivers.csv")
series <- c("fry", "small_parr", "large_parr", "returns_1sw", "returns_2sw")
years <- sort(unique(abundance[!is.na(fry), year]))
smolt_years <- (min(years) + 3):(max(abundance[!is.na(returns_1sw), year]) - 1)

y <- array(NA, c(nrow(rivers), length(series), length(years)))
for (r in seq_len(nrow(rivers))) {
  for (s in seq_along(series)) {
    lagged <- abundance[.(rivers$river[r], years + s - 1), on = c("river", "year")]
    y[r, s, ] <- log(lagged[[series[s]]])
  }
}
data <- list(
  rivers = nrow(rivers), years = length(years), smolt_years = length(smolt_years),
  y = replace(y, is.na(y), 0), seen = 1 * !is.na(y),
  habitat = rivers$habitat, fry_cv = rivers$fry_cv
)

rates <- c("fry_survival", "parr_survival", "maturing_1sw", "survival_2sw")
parameters <- unlist(lapply(seq_len(nrow(rivers)), function(r) {
  river <- rivers$river[r]
  c(
    setNames(sprintf("%s[%d]", rates, r), sprintf("%s[%s]", rates, river)),
    indexed(sprintf("sigma[%d,%%d]", r), sprintf("sigma_%s[%s]", series[-1], river)),
    indexed(sprintf("yearly[%d,%%d]", r), c(
      sprintf("log_fry[%s,%d]", river, years), sprintf("smolting_age_2[%s,%d]", river, years + 1),
      sprintf("marine_mortality[%s,%d]", river, smolt_years)
    ))
  )
}))

# The first fry have no smolts of age 3 beside them, so their returns are not modelled.
y[, 4:5, 1] <- NA
cell <- which(!is.na(y), arr.ind = TRUE)

compare_fits(
  "Salmon cohort",
  fit_fishway("salmon-cohort", chains = 4, draws = 1000),
  fit_stan(
    stan_model("salmon-cohort"), data, parameters, 0,
    chains = 4, warmup = 500, draws = 1000, metric = "diag_e", adapt_delta = 0.8
  ),
  fit_jags(
    "salmon-cohort", c(data[!names(data) %in% c("y", "seen")], list(y = y[cell], cell = cell)),
    parameters, function() list(log_fry = y[, 1, ], z = matrix(4, data$rivers, data$smolt_years)),
    chains = 2, warmup = 1000, draws = 10000
  )
)
