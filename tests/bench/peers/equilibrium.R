source("steady-state.R", local = TRUE)
fit <- run_fishway("striped-bass.yaml", list(draws = 3000, publish = "schedule"))
file <- file.path(fit$out, "fit", "schedule.csv")
ours <- run_fishway("equilibrium.yaml", list(schedule = file))
retention <- ours$table("retention/selectivity.csv")
release_mortality <- c(ignored = 0, counted = 0.09)
scenarios <- CJ(strategy = unique(retention$strategy), release = names(release_mortality))

# Like Fishway, R is charged for reading the draws.
seconds <- cpu_seconds({
  schedule <- fread(file)
  ages <- schedule[.draw == 1]
  draws <- c(
    lapply(schedule[, .(survival, spawning)], split, schedule$age),
    schedule[age == min(age), .(slope, capacity)]
  )
  theirs <- Map(function(chosen, release) {
    kept <- retention[strategy == chosen, retained]
    tables <- equilibrium(list(
      draws = draws, age = ages$age, weight = ages$weight, eggs = ages$eggs,
      kept = kept, killed = kept + (1 - kept) * release_mortality[[release]]
    ))
    lapply(tables, cbind, strategy = chosen, release = release)
  }, scenarios$strategy, scenarios$release)
})

gaps <- unlist(lapply(c("estimates", "curve"), function(output) {
  keys <- c("strategy", "release", if (output == "curve") "f" else "point", "quantity")
  in_r <- setorderv(rbindlist(lapply(theirs, `[[`, output)), keys)
  in_fishway <- setorderv(ours$table(sprintf("points/%s.csv", output)), keys)
  stopifnot(all.equal(in_r[, keys, with = FALSE], in_fishway[, keys, with = FALSE]))
  # Near a crash most draws are 0, so a value is judged against the size of its whole row.
  size <- in_r$upper + in_r$sd
  lapply(setdiff(names(in_r), keys), function(column) {
    stopifnot(is.na(in_r[[column]]) == is.na(in_fishway[[column]]))
    gap <- abs(in_r[[column]] - in_fishway[[column]])
    na.omit(if (column == "defined") gap else ifelse(gap == 0, 0, gap / size))
  })
}))
if (max(gaps) > 1e-4) stop("R's reference points differ from Fishway's by ", max(gaps))

each <- 1e6 / (length(draws$slope) * nrow(scenarios))
table_row(
  "Reference points", "CPU \u00b5s per draw and scenario", figure(ours$seconds * each),
  "Vectorised R", figure(seconds * each), figure(seconds / ours$seconds),
  sprintf("%d values within %.0e", length(gaps), max(gaps))
)
