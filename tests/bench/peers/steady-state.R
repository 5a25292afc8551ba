# The outputs of `equilibrium`, in closed form for a Beverton-Holt stock with a plus group, and
# vectorised over draws. In a stock, `draws` holds vectors over draws, or a list of them by age; the
# rest are vectors over ages. `f` is one number or one for each draw.

take <- function(stock, rows) {
  stock$draws <- rapply(stock$draws, function(x) x[rows], how = "list")
  stock
}

# The sum over ages of x[[age]] * weights[age].
total <- function(x, weights) {
  sum <- 0
  for (a in which(weights != 0)) sum <- sum + x[[a]] * weights[a]
  sum
}

# What a recruit becomes at F. Each part is computed only if it is asked for.
per_recruit <- function(stock, f) {
  draws <- stock$draws
  oldest <- length(stock$age)
  survival <- Map(function(s, killed) s * exp(-f * killed), draws$survival, stock$killed)
  alive <- Reduce(`*`, survival[-oldest], 1, accumulate = TRUE)
  alive[[oldest]] <- alive[[oldest]] / (1 - survival[[oldest]])
  part <- environment()
  delayedAssign("spawning", Map(`*`, alive, draws$spawning))
  delayedAssign("eggs", total(part$spawning, stock$eggs))
  delayedAssign("recruits", draws$capacity * (1 - 1 / (draws$slope * part$eggs)))
  # Times F, the fish of each age that meet the gear.
  delayedAssign("exposed", Map(
    function(l, s, m, killed) l * (1 - s) / (m + f * killed),
    alive, survival, draws$mortality, stock$killed
  ))
  part
}

state <- function(stock, f, on_curve = FALSE) {
  one <- per_recruit(stock, f)
  each <- rep(1, length(stock$age))
  recruits <- pmax(one$recruits, 0)
  fish <- total(one$alive, each)
  spawners <- total(one$spawning, each)
  catch <- f * total(one$exposed, stock$kept)
  curve <- list(
    spr = one$eggs / stock$draws$unfished_eggs, abundance = recruits * fish,
    biomass = recruits * total(one$alive, stock$weight), spawners = recruits * spawners,
    eggs = recruits * one$eggs, catch = recruits * catch,
    yield = recruits * f * total(one$exposed, stock$kept * stock$weight)
  )
  if (on_curve) {
    return(curve)
  }
  spawning_weight <- total(one$spawning, stock$weight)
  c(curve, list(
    f = f, lifetime_rate = stock$draws$slope * one$eggs, recruits = recruits,
    spawner_biomass = recruits * spawning_weight,
    losses = recruits * f * total(one$exposed, stock$killed), exploitation_rate = catch / fish,
    eggs_per_spawner = one$eggs / spawners, mean_age = total(one$spawning, stock$age) / spawners,
    mean_weight = spawning_weight / spawners
  ))
}

# The F from `low` to `high` at which the falling `measure` meets `target`, to 1e-6, or NA. It is
# Anderson and Bjorck's false position; draws that have converged are set aside.
find_f <- function(stock, measure, target, low, high) {
  n <- length(stock$draws$slope)
  root <- rep(NA_real_, n)
  at <- list(
    row = seq_len(n), target = rep_len(target, n), a = rep_len(low, n), b = rep_len(high, n),
    gap_a = measure(stock, low) - target, gap_b = measure(stock, high) - target
  )
  going <- at$gap_a >= 0 & at$gap_b < 0
  for (step in 1:100) {
    going <- which(going)
    if (length(going) == 0) {
      return(root)
    }
    if (length(going) < length(at$row)) {
      stock <- take(stock, going)
      at <- lapply(at, `[`, going)
    }
    f <- at$b - at$gap_b * (at$b - at$a) / (at$gap_b - at$gap_a)
    gap <- measure(stock, f) - at$target
    root[at$row] <- f
    going <- abs(f - at$b) > 1e-6 & gap != 0
    shrink <- 1 - gap / at$gap_b
    shrink[shrink <= 0] <- 0.5
    crossed <- which(gap * at$gap_b < 0)
    at$a[crossed] <- at$b[crossed]
    at$gap_a <- replace(at$gap_a * shrink, crossed, at$gap_b[crossed])
    at$b <- f
    at$gap_b <- gap
  }
  stop("no convergence")
}

log_eggs <- function(stock, f) log(per_recruit(stock, f)$eggs)

biomass <- function(stock, f) {
  one <- per_recruit(stock, f)
  one$recruits * total(one$alive, stock$weight)
}

yield_slope <- function(stock, f) {
  yield <- function(f) {
    one <- per_recruit(stock, f)
    one$recruits * f * total(one$exposed, stock$kept * stock$weight)
  }
  yield(f + 1e-7) - yield(f)
}

# The slope of yield per recruit, to which each age adds l F g kept weight, with g = (1 - S) / Z.
per_recruit_slope <- function(stock, f) {
  one <- per_recruit(stock, f)
  oldest <- length(stock$age)
  slope <- 0
  for (a in which(stock$kept != 0)) {
    s <- one$survival[[a]]
    killed <- stock$killed[a]
    z <- stock$draws$mortality[[a]] + f * killed
    g <- (1 - s) / z
    decline <- sum(stock$killed[seq_len(a - 1)]) + if (a == oldest) killed * s / (1 - s) else 0
    slope <- slope + one$alive[[a]] * (g + f * (killed * (s - g) / z - g * decline)) *
      (stock$kept[a] * stock$weight[a])
  }
  slope
}

# In many draws the slope falls and rises again, so its first fall is bracketed by Fishway's scan.
find_yield_points <- function(stock, f_max) {
  steps <- c(0, 0.05 * 1.25^(0:floor(log(f_max / 0.05, 1.25))), f_max)
  slopes <- lapply(steps, per_recruit_slope, stock = stock)
  lapply(list(f01 = slopes[[1]] / 10, fmax = 0), function(target) {
    fall <- rep(2, length(slopes[[1]]))
    for (k in length(steps):2) fall[slopes[[k]] <= target] <- k
    find_f(stock, per_recruit_slope, target, steps[fall - 1], steps[fall])
  })
}

find_points <- function(stock, f_max = 5) {
  slope <- stock$draws$slope
  unfished_rate <- slope * stock$draws$unfished_eggs
  at_rate <- function(rate) find_f(stock, log_eggs, log(rate / slope), 0, f_max)
  crash <- at_rate(1)
  end <- replace(crash, is.na(crash), f_max)
  msy <- find_f(stock, yield_slope, 0, 0, end)
  at_msy <- biomass(stock, msy)
  c(find_yield_points(stock, f_max), list(
    unfished = 0 * slope, msy = msy, crash = crash,
    spr50 = at_rate(0.5 * unfished_rate), spr30 = at_rate(0.3 * unfished_rate),
    bmsy80 = find_f(stock, biomass, 0.8 * at_msy, msy, end),
    bmsy40 = find_f(stock, biomass, 0.4 * at_msy, msy, end),
    half_k = at_rate(2), half_unfished = at_rate(2 / (1 + 1 / unfished_rate))
  ))
}

summarise <- function(quantities) {
  values <- vapply(quantities, function(x) {
    if (anyNA(x)) x <- x[!is.na(x)]
    c(quantile(x, c(0.5, 0.05, 0.95), names = FALSE), sd(x))
  }, c(estimate = 0, lower = 0, upper = 0, sd = 0))
  data.table::as.data.table(t(values), keep.rownames = "quantity")
}

equilibrium <- function(stock) {
  stock$draws$mortality <- lapply(stock$draws$survival, function(s) -log(s))
  stock$draws$unfished_eggs <- per_recruit(stock, 0)$eggs
  points <- find_points(stock)
  estimates <- Map(function(point, f) {
    quantities <- state(stock, f)[if (point == "crash") c("f", "spr") else TRUE]
    cbind(summarise(quantities), point, defined = mean(!is.na(f)))
  }, names(points), points)
  curve <- lapply(0:50 / 50, function(f) cbind(summarise(state(stock, f, on_curve = TRUE)), f))
  list(estimates = data.table::rbindlist(estimates), curve = data.table::rbindlist(curve))
}
