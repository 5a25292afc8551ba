# Makes the comparisons, each a script NAME.R whose value is its rows of the table.
known <- c(
  "striped-bass", "process-error", "mark-recapture", "cjs", "salmon-cohort", "bugs", "equilibrium",
  "read"
)
chosen <- scan(text = Sys.getenv("PEERS"), what = "", quiet = TRUE)
if (!all(chosen %in% known)) {
  stop("PEERS names ", toString(setdiff(chosen, known)), "; choose from ", toString(known))
}
source("measure.R")

rows <- unlist(lapply(if (length(chosen) > 0) chosen else known, function(name) {
  set.seed(1)
  source(paste0(name, ".R"), local = new.env())$value
}))
writeLines(c(
  "| Work | Measure | Fishway | Peer | Peer's figure | Times as fast | Agreement |",
  "|---|---|---|---|---|---|---|",
  rows
))
