# Saves one result of each kind in the current format, with the table that it
# gives, for the test that stored results keep opening. Run it once for each new
# format version, and never rewrite an older file.
library(shortlag)
set.seed(1)
x <- c(lh)[1:20]
sites <- hokkaido.voles[hokkaido.voles$site <= 2, ]
results <- list(
  lag1_test = lag1_test(x), pautocorr = pautocorr.test(x),
  ar1 = biascorrect(0.4, 15), ar2 = biascorrect(x = x, order = 2),
  calibration = ar_calibrate(15, 1, nsim = 200),
  its = its_test(x, rep(c("A", "B", "C"), c(7, 7, 6))),
  counts = its_test(
    round(10 * c(lh)), 25, season = 6, covariates = ~ cos(1:48),
    family = "count", exposure = 1 + 1:48 / 48
  ),
  noisy = biascorrect(x = x, order = 1, reliability = 0.8),
  controlled = its_test(mdeaths, 1977, control = fdeaths, transition = 3),
  adjusted = biascorrect(
    x = x, order = 2, reliability = NA, covariates = ~ cos(1:20)
  ),
  pooled_noise = pool_cases(
    biascorrect(density ~ year | site, sites, order = 2, reliability = NA)
  ),
  pooled_changes = pool_cases(
    its_test(Wind ~ Day | Month, 9, data = airquality)
  ),
  pooled_ar = pool_cases(
    biascorrect(density ~ year | site, data = sites, order = 2)
  ),
  conditions = condition_test(x, rep(c("A", "B", "C", "A"), each = 5)),
  pooled_ratios = pool_cases(
    condition_test(Wind ~ Day | Month, 9, data = airquality, scale = "ratio")
  ),
  trend = trend_test(x), crosslag = crosslag_test(x, cos(1:20)^3),
  relation = relation_test(x, ~ cos(1:20) + gl(2, 10)),
  proportions = its_test(round(10 * x), 11, family = "binomial", exposure = 40),
  pooled_trends = pool_cases(trend_test(Wind ~ Day | Month, data = airquality)),
  pooled_traits = pool_cases(
    relation_test(Wind ~ Day | Month, Temp, data = airquality),
    moderators = ~Month, cluster = Month
  ),
  pooled_crosslags = pool_cases(
    crosslag_test(Wind ~ Day | Month, Temp, data = airquality)
  ),
  randomisation = randomisation_test(
    lh, rep(0:1, 24), scheme = "free", max_run = 3, B = 99
  ),
  bounds = rho_sensitivity(condition_test(x, 11)),
  forecast = predict(biascorrect(x = x, order = 1), 3),
  cases = lag1(density ~ year | site, data = sites),
  study = study_lag1(10, c(0, 0.5), method = "c", nsim = 100),
  reproduction = reproduce("arnau2002", nsim = 100),
  table = reproduce("sween1965", table = 2, nsim = 100),
  robust = condition_test(x, 11, errors = "robust"),
  classical = its_test(x, 11, errors = "ar1"),
  seasonal = its_test(log(window(UKDriverDeaths, 1980)), c(1983, 2)),
  joint = pool_cases(
    trend_test(Ozone ~ Day | Month, data = airquality, family = "count"),
    joint = TRUE
  ),
  model_test = lag1_test(lm(Employed ~ GNP, longley)),
  model_ar = biascorrect(lm(Employed ~ GNP, longley)),
  pooled_patterns = pool_cases(
    biascorrect(Temp ~ Day | Month, data = airquality, order = 1)
  ),
  figure = reproduce("sween1965", figure = 10)
)
# A kind of result that is new within a format gets a file of its own.
added <- commandArgs(trailingOnly = TRUE)
if (length(added) > 0) results <- results[added]
stored <- list(
  results = results,
  tables = lapply(results[names(results) != "figure"], as.data.frame),
  model = arma_model(0.5, 0.2, "t")
)
file <- paste0(
  "tests/testthat/stored/format-",
  paste(c(attr(stored$model, "format_version"), added), collapse = "-"), ".rds"
)
stopifnot(!file.exists(file))
saveRDS(stored, file, compress = "xz")
