large <- lapply(
  c(tags = "tags", catches = "catches", recaptures = "recaptures", strata = "strata",
    retention = "tag-retention"),
  function(name) read_data("miramichi-salmon", paste0(name, ".csv"))[size == "large", !"size"]
)
sites <- read_data("miramichi-salmon", "sites.csv")
catches <- merge(large$catches, sites, by = "site")[role != "tagging"][order(role != "recapture")]
sampled <- catches[role == "recapture"][, row := .I]
runs <- merge(catches[, .(catch = max(catch)), by = .(year, stratum)], large$strata, by = "stratum")
pools <- catches[(pooled), .N, by = site]
releases <- large$tags[tags > 0, .(year, tag_site = site, tags)][, release := .I]
tag_sites <- releases[, .N, by = tag_site]
pairs <- merge(releases, sampled, by = "year", allow.cartesian = TRUE)[tag_site != site]
pairs <- merge(pairs, large$recaptures, by = c("year", "tag_site", "site"), all.x = TRUE)
losses <- large$retention

data <- list(
  runs = nrow(runs), least = pmax(runs$min_returns, runs$catch), most = runs$max_returns,
  pools = nrow(pools), catches = nrow(catches), sampled = nrow(sampled), caught = catches$catch,
  catch_run = runs[catches, on = c("year", "stratum"), which = TRUE],
  catch_pool = match(catches$site, pools$site, nomatch = nrow(pools) + 1),
  tag_sites = nrow(tag_sites), releases = nrow(releases),
  release_site = match(releases$tag_site, tag_sites$tag_site),
  losses = nrow(losses), retained = losses$retained, lost = losses$lost,
  pairs = nrow(pairs), tags = pairs$tags, recaptures = nafill(pairs$recaptures, fill = 0),
  pair_share = pairs$release + nrow(releases) * (pairs$stratum != "northwest"),
  pair_catch = pairs$row,
  pair_retention = match(pairs$year * pairs$tag_loss, losses$year, nomatch = nrow(losses) + 1),
  tag_survival = 0.9
)
parameters <- c(
  indexed("returns[%d]", sprintf("returns[%d,%s]", runs$year, runs$stratum)),
  indexed("retention[%d]", sprintf("retention[%d]", losses$year)),
  indexed("efficiency[%d]", sprintf("efficiency[%d,%s]", sampled$year, sampled$site)),
  indexed("efficiency_mean[%d]", sprintf("efficiency_mean[%s]", pools$site)),
  indexed("efficiency_dispersion[%d]", sprintf("efficiency_dispersion[%s]", pools$site)),
  indexed("northwest[%d]", sprintf("movement[%d,%s,northwest]", releases$year, releases$tag_site)),
  indexed("northwest_mean[%d]", sprintf("movement_mean[%s,northwest]", tag_sites$tag_site)),
  indexed("movement_dispersion[%d]", sprintf("movement_dispersion[%s]", tag_sites$tag_site))
)
start <- list(
  efficiency_mean = rep(0.05, data$pools), efficiency_dispersion = rep(0.01, data$pools),
  northwest_mean = rep(0.5, data$tag_sites), movement_dispersion = rep(0.05, data$tag_sites)
)
returns <- 10 * runs$catch

compare_fits(
  "Hierarchical mark-recapture",
  fit_fishway("mark-recapture", chains = 4, draws = 2000),
  fit_stan(
    stan_model("mark-recapture"),
    c(data, list(pool_catches = pools$N, site_releases = tag_sites$N)), parameters,
    function() c(start, list(place = (returns - data$least) / (data$most - data$least))),
    chains = 4, warmup = 500, draws = 2000, metric = "diag_e", adapt_delta = 0.9
  ),
  fit_jags(
    "mark-recapture", data, parameters, function() c(start, list(returns = returns)),
    chains = 2, warmup = 1000, draws = 40000
  )
)
