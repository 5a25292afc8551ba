# The stage `bugs` against JAGS, on the same text. BUGS="a.yaml b.yaml" names other pipelines, by
# their full paths. In each the stage must be called `fit`, with its `with` as a block.
pipelines <- scan(text = Sys.getenv("BUGS"), what = "", quiet = TRUE)
if (length(pipelines) == 0) pipelines <- Sys.glob("bugs-*.yaml")

# A copy that publishes its draws, with these settings in place of its own.
edited <- function(pipeline, settings, dropped = names(settings)) {
  home <- dirname(normalizePath(pipeline))
  lines <- gsub("(?<![./\\w])\\.\\./", paste0(home, "/../"), readLines(pipeline), perl = TRUE)
  stage <- grep("^ +use: bugs", lines)
  block <- Find(function(line) line > stage, grep("^ +with: *$", lines))
  indent <- function(line) sub("\\S.*", "", lines[line])
  after <- tail(lines, -block)
  copy <- tempfile()
  dir.create(copy)
  file.symlink(dir(home, full.names = TRUE), copy)
  writeLines(c(
    head(lines, block - 1), paste0(indent(block), "publish: draws"), lines[block],
    sprintf("%s%s: %s", indent(block + 1), names(settings), settings),
    after[!sub("^ *(\\w+):.*", "\\1", after) %in% dropped]
  ), file.path(copy, "edited.yaml"))
  file.path(copy, "edited.yaml")
}

# JAGS is charged for its own processes alone, and not for what Fishway does around them.
run_jags <- function(pipeline, runner) {
  folder <- tempfile()
  dir.create(folder)
  times <- file.path(folder, "times")
  writeLines(
    c("#!/bin/sh", sprintf("exec time -f '%%U %%S' -a -o %s %s \"$@\"", times, Sys.which("jags"))),
    file.path(folder, "jags")
  )
  Sys.chmod(file.path(folder, "jags"))
  path <- Sys.getenv("PATH")
  on.exit(Sys.setenv(PATH = path))
  Sys.setenv(PATH = paste(folder, path, sep = ":"))
  settings <- list(engine = "jags", chains = 2, draws = 10000)
  run <- runner(edited(pipeline, settings, c(names(settings), "relax", "target_accept")))
  run$seconds <- sum(scan(times, quiet = TRUE))
  run
}

vapply(pipelines, function(pipeline) {
  runs <- list(
    Fishway = run_fishway(edited(pipeline, list())), JAGS = run_jags(pipeline, run_fishway)
  )
  draws <- lapply(runs, varying_draws)
  shared <- Reduce(intersect, lapply(draws, posterior::variables))
  fits <- lapply(names(runs), function(name) {
    as_fit(name, runs[[name]]$seconds, posterior::subset_draws(draws[[name]], shared))
  })
  title <- sub("^title: ", "", grep("^title: ", readLines(pipeline), value = TRUE))
  compare_fits(paste("`bugs`:", c(title, pipeline)[1]), fits[[1]], fits[[2]])
}, "", USE.NAMES = FALSE)
