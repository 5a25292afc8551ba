smolts <- fread(
  file.path(Sys.getenv("ROOT"), "data", "smolt-survival", "histories-simulated.csv"),
  colClasses = c(history = "character")
)
smolts[, `:=`(
  centred = `length (cm)` - mean(`length (cm)`), tag_code = ifelse(tag_model == "V8", -1, 1),
  last = regexpr("1[^1]*$", history) - 1, # the array at which it was last heard; 0 for none
  has_strait = substr(history, 4, 4) != ".", has_twin = substr(history, 5, 5) != "."
)]
setorder(smolts, -has_strait)
smolts[, group := .GRP, by = .(river, year)]
smolts[, batch := .GRP, by = .(group, tag_code)]
smolts[, build := .GRP, by = .(river, tag_code, centred)]
groups <- unique(smolts, by = "group")
batches <- unique(smolts, by = "batch")
builds <- unique(smolts, by = "build")
kinds <- smolts[, .(n = .N, unheard = sum(last == 0), tide = sum(last == 1)), by = .(batch, build)]
kinds <- kinds[order(unheard + tide == 0)]
rivers <- unique(smolts$river)
bays <- unique(smolts$bay)
gulf <- groups[(has_strait)]
strait_years <- unique(gulf$year)
twin_years <- unique(groups[(has_twin), year])

# Arrays by batches: the animals that pass `test` at each array.
count <- function(test) t(rowsum(1 * sapply(1:4, test), smolts$batch))
data <- list(
  rivers = length(rivers), bays = length(bays), groups = nrow(groups),
  group_river = match(groups$river, rivers), group_bay = match(groups$bay, bays),
  gulf_groups = nrow(gulf), strait_years = length(strait_years), twin_years = length(twin_years),
  batches = nrow(batches), gulf_batches = sum(batches$has_strait),
  batch_group = batches$group, batch_tag = batches$tag_code,
  batch_strait = match(batches[(has_strait), year], strait_years),
  batch_twin = match(batches[(has_strait), year], twin_years, nomatch = length(twin_years) + 1),
  reached = count(function(array) smolts$last >= array),
  heard = count(function(array) substr(smolts$history, array + 1, array + 1) == "1"),
  last_heard = count(function(array) smolts$last == array),
  builds = nrow(builds), build_river = match(builds$river, rivers),
  build_length = builds$centred, build_tag = builds$tag_code,
  kinds = nrow(kinds), kind_batch = kinds$batch, kind_build = kinds$build,
  released = kinds$n, reached_bay = kinds[, n - unheard - tide],
  lost_kinds = kinds[, sum(unheard + tide > 0)],
  unheard_kinds = sum(kinds$unheard > 0), unheard_kind = which(kinds$unheard > 0),
  tide_kinds = sum(kinds$tide > 0), tide_kind = which(kinds$tide > 0),
  unheard = kinds[unheard > 0, unheard], last_at_tide = kinds[tide > 0, tide]
)

# The means, sds and deviations of a term. `stem` is Stan's name, to take the part and index.
term <- function(stem, rate, name, levels, members) {
  part <- function(ours, theirs, labels) {
    names <- sprintf("%s_%s[%s,%s]", ours, rate, name, labels)
    setNames(sprintf(stem, theirs, seq_along(labels)), names)
  }
  c(part("logit", "mean", levels), part("sd", "sd", levels), part("deviation", "e", members))
}
river_years <- groups[, paste(river, year, sep = ",")]
parameters <- c(
  term("inshore_%s[1,%d]", "survival", "inshore,head_of_tide", rivers, river_years),
  term("inshore_%s[2,%d]", "survival", "inshore,outer_bay", rivers, river_years),
  term("tide_%s[%d]", "detection", "tide", rivers, river_years),
  term("bays_%s[%d]", "detection", "bays", bays, paste(groups$bay, river_years, sep = ",")),
  indexed("gulf_mean[%d]", sprintf("logit_survival[gulf,%s]", bays)),
  indexed("gulf_e[%d]", gulf[, sprintf("deviation_survival[gulf,%s,%s,%d]", bay, river, year)]),
  indexed("strait_e[%d]", sprintf("deviation_detection[strait,%d]", strait_years)),
  indexed("twin[%d]", sprintf("detection[twin,%d]", twin_years)),
  indexed("size_slope[%d]", sprintf("slope[size,%s]", rivers)),
  "sd_survival[gulf]" = "gulf_sd", "detection[strait]" = "strait_mean",
  "sd_detection[strait]" = "strait_sd", "sd_slope[size]" = "size_sd",
  "slope[size_by_tag]" = "size_by_tag", "slope[tag]" = "tag"
)

compare_fits(
  "Hierarchical CJS",
  fit_fishway("cjs", chains = 4, draws = 1000),
  fit_stan(
    stan_model("cjs"), data, parameters, 0,
    chains = 4, warmup = 500, draws = 1000, metric = "diag_e", adapt_delta = 0.8
  )
)
