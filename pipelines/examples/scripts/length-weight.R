# Fits weight = a length^b, and gives each fish's weight relative to the curve.
fish <- subset(inputs$fish, !is.na(length) & !is.na(weight))
message(nrow(inputs$fish) - nrow(fish), " fish were not both measured and weighed")
fit <- lm(log(weight) ~ log(length), fish)
limits <- confint(fit, level = params$level)
fish$relative_weight <- exp(residuals(fit))
output(table = fish, estimates = data.frame(
  quantity = c("log_a", "b"), estimate = coef(fit), sd = sqrt(diag(vcov(fit))),
  lower = limits[, 1], upper = limits[, 2]
))
