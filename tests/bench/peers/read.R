n <- 1e6
file <- tempfile(fileext = ".csv")
fwrite(data.table(
  date = as.IDate("2021-05-01") + sample(0:180, n, TRUE),
  facility = sprintf("M%02d", sample(0:39, n, TRUE)),
  species = sample(c("salmon", "gaspereau"), n, TRUE), status = sample(c("RSM", "R"), n, TRUE),
  freq = sample(3, n, TRUE), "length (mm)" = sample(300:999, n, TRUE),
  "weight (kg)" = round(runif(n, 0, 12), 2), temperature = round(runif(n, 5, 25), 1)
), file)

# The least of five processes on each side. R's prints the time of the call alone.
script <- paste(
  "library(data.table)",
  "cat(sum(system.time(fread(commandArgs(TRUE), nThread = 1), gcFirst = FALSE)[1:2]))",
  sep = "; "
)
seconds <- apply(replicate(5, c(
  fishway = run_fishway("read.yaml", list(records = file))$seconds,
  process = cpu_seconds(call <- system2("Rscript", shQuote(c("-e", script, file)), stdout = TRUE)),
  call = as.numeric(call)
)), 1, min)

ours <- run_fishway("read-sums.yaml", list(records = file))$table("sums/table.csv")
records <- fread(file)
theirs <- c(nrow(records), sapply(records[, 1:2], uniqueN), colSums(records[, 5:8]))
stopifnot(abs(unlist(ours) / theirs - 1) < 1e-9)

table_row(
  "`read`, 1,000,000 rows", "CPU s", figure(seconds[["fishway"]]),
  c("`fread`, the call alone", "`fread`, with R's start"), figure(seconds[c("call", "process")]),
  figure(seconds[c("call", "process")] / seconds[["fishway"]]), "Equal counts and sums"
)
