# What all comparisons share. Every time is in CPU seconds, user and system.
library(data.table)
setDTthreads(1)

read_data <- function(...) fread(file.path(Sys.getenv("ROOT"), "data", ...))

# The CPU seconds that `work` takes, with those of the processes that it starts.
cpu_seconds <- function(work) {
  sum(system.time(work)[c("user.self", "sys.self", "user.child", "sys.child")])
}

# One whole process, on an empty cache. `table` reads a published table.
run_fishway <- function(pipeline, vars = list()) {
  out <- tempfile()
  cache <- tempfile()
  on.exit(unlink(cache, recursive = TRUE))
  arguments <- c(
    "run", pipeline, "--quiet", "--out", out, "--cache", cache,
    sprintf("--set=%s=%s", names(vars), vars)
  )
  seconds <- cpu_seconds(status <- system2(Sys.getenv("FISHWAY"), shQuote(arguments)))
  if (status != 0) stop("Fishway failed on ", pipeline)
  list(seconds = seconds, out = out, table = function(name) data.table::fread(file.path(out, name)))
}

figure <- function(x) prettyNum(signif(x, 3), big.mark = ",", scientific = FALSE)

table_row <- function(...) paste("|", paste(..., sep = " | "), "|")

# Fits by Fishway, Stan and JAGS. A fit is its CPU seconds and an array of draws: iteration, chain
# and parameter. A peer's `parameters` are its own names, named by Fishway's.

# Medians may differ by this many Monte Carlo standard errors. Over a thousand are compared.
most_errors <- 5

as_fit <- function(name, seconds, draws, parameters = NULL) {
  draws <- posterior::as_draws_array(draws)
  if (!is.null(parameters)) {
    draws <- draws[, , parameters]
    posterior::variables(draws) <- names(parameters)
  }
  list(name = name, seconds = seconds, draws = unclass(draws))
}

# Names for the elements of a peer's vector: indexed("sigma[%d]", c("a", "b")).
indexed <- function(pattern, labels) setNames(sprintf(pattern, seq_along(labels)), labels)

varying_draws <- function(run) {
  draws <- as.data.frame(run$table("fit/draws.csv"))
  draws$.divergent <- NULL
  posterior::as_draws_df(Filter(function(column) isTRUE(any(column != column[1])), draws))
}

fit_fishway <- function(model, chains, draws) {
  run <- run_fishway(paste0(model, ".yaml"), list(chains = chains, draws = draws))
  as_fit("Fishway", run$seconds, varying_draws(run))
}

# Compiled in a process of its own, once for each text of the model and version of rstan.
stan_model <- function(model) {
  file <- paste0(model, ".stan")
  compiled <- file.path(
    Sys.getenv("ROOT"), "build", "peers",
    sprintf("%s-%s-%s.rds", model, packageVersion("rstan"), tools::md5sum(file))
  )
  if (!file.exists(compiled)) {
    message("Compiling ", file)
    dir.create(dirname(compiled), showWarnings = FALSE, recursive = TRUE)
    status <- system2("nice", shQuote(c("Rscript", "compile.R", file, compiled)))
    if (status != 0) stop(file, " did not compile")
  }
  loadNamespace("rstan")
  readRDS(compiled)
}

# Stan's own clock leaves out loading the model and rstan's checks. It counts CPU time in 2.21, but
# wall time in later versions, so the lesser of the two times is taken.
fit_stan <- function(model, data, parameters, init, chains, warmup, draws, ...) {
  seconds <- cpu_seconds(fit <- suppressWarnings(rstan::sampling(
    model, data,
    pars = unique(sub("\\[.*", "", parameters)), init = init, chains = chains, warmup = warmup,
    iter = warmup + draws, control = list(...), seed = 1, cores = 1, refresh = 0,
    save_warmup = FALSE
  )))
  message(sprintf(
    "Stan: %.0f gradients a draw, %d divergent",
    mean(rstan::get_num_leapfrog_per_iteration(fit)), rstan::get_num_divergent(fit)
  ))
  as_fit("Stan", min(seconds, sum(rstan::get_elapsed_time(fit))), as.array(fit), parameters)
}

fit_jags <- function(model, data, parameters, init, chains, warmup, draws) {
  inits <- lapply(seq_len(chains), function(chain) {
    c(init(), .RNG.name = "base::Mersenne-Twister", .RNG.seed = chain)
  })
  loadNamespace("rjags")
  seconds <- cpu_seconds({
    graph <- rjags::jags.model(paste0(model, ".jags"), data, inits, chains, warmup, quiet = TRUE)
    monitored <- unique(sub("\\[.*", "", parameters))
    samples <- rjags::coda.samples(graph, monitored, draws, progress.bar = "none")
  })
  as_fit("JAGS", seconds, samples, parameters)
}

# The median of whole numbers jumps, so their mean is compared instead.
centre_of <- function(x) {
  if (all(x == round(x))) {
    c(mean(x), posterior::mcse_mean(x))
  } else {
    c(median(x), posterior::mcse_median(x))
  }
}

summarise_fit <- function(fit) {
  of_each <- function(statistic) apply(fit$draws, 3, statistic)
  ess <- of_each(posterior::ess_bulk)
  centres <- of_each(centre_of)
  rate <- min(ess) / fit$seconds
  message(sprintf(
    "%s: %.2f CPU s; least ESS %.0f of %d draws, for %s",
    fit$name, fit$seconds, min(ess), length(fit$draws[, , 1]), names(which.min(ess))
  ))
  list(
    rate = rate, median = centres[1, ], error = centres[2, ],
    text = sprintf("%s (%s in %s s)", figure(rate), figure(min(ess)), figure(fit$seconds))
  )
}

# A row for each peer, whose posterior must be Fishway's.
compare_fits <- function(work, fishway, ...) {
  ours <- summarise_fit(fishway)
  all <- names(ours$median)
  vapply(list(...), function(peer) {
    theirs <- summarise_fit(peer)
    if (!setequal(all, names(theirs$median))) stop(work, ": ", peer$name, " has other parameters")
    gap <- abs(ours$median - theirs$median[all]) / sqrt(ours$error^2 + theirs$error[all]^2)
    if (!isTRUE(all(gap <= most_errors))) {
      stop(work, ": ", peer$name, " disagrees on ", toString(all[is.na(gap) | gap > most_errors]))
    }
    table_row(
      work, "ESS per CPU s", ours$text, peer$name, theirs$text, figure(ours$rate / theirs$rate),
      sprintf("%d medians within %.1f standard errors", length(gap), max(gap))
    )
  }, "")
}
