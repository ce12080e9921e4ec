# All these tables are simulated or made up.

# Every site falls by 30%, so there is no effect.
sites <- withr::with_seed(8, {
  sites <- expand.grid(t = 1:24, site = c("T1", "T2", "C1", "C2"))
  sites$flag <- sites$site %in% c("C1", "C2")
  transform(sites, k = rpois(96, 250 * ifelse(t > 12, 0.7, 1)))
})
marked <- function(table, formula = k ~ t | site) {
  coef(its_test(formula, 13, data = table, trend = FALSE, control = "flag"))
}

test_that("a column that marks the controls is never a control series", {
  right <- marked(sites)
  codings <- list(
    \(x) 1 * x, \(x) ifelse(x, TRUE, NA), \(x) ifelse(x, "Yes", "no"),
    \(x) factor(ifelse(x, "control", "treated")), \(x) replace(x, c(1, 60), NA)
  )
  if (requireNamespace("haven", quietly = TRUE)) {
    labelled <- haven::labelled(1 + sites$flag, c(treated = 1, Control = 2))
    expect_equal(marked(replace(sites, "flag", list(labelled))), right)
  }
  for (code in codings) {
    expect_equal(marked(rbind(transform(sites, flag = code(flag)), NA)), right)
  }
  expect_equal(c(marked(sites, k ~ t | site + flag)), c(right))
  expect_refusals({
    marked(transform(sites, flag = 1 + flag))
    marked(transform(sites, flag = ifelse(flag, "x", "")))
    marked(transform(sites, flag = replace(flag, 3, TRUE)))
  })
  expect_warning(
    marked(sites[1:24, ], k ~ t), class = "shortlag_warning_control"
  )
  alone <- its_test(k ~ t, 13, data = sites[1:24, ], control = if (FALSE) flag)
  expect_null(alone$sessions)
})

test_that("a control is used until it is treated, and idle sites get a hint", {
  sites$start <- c(13, 13, 18, 99)[sites$site]
  fit <- function(table, ...) {
    its_test(k ~ t | site, start, data = table, trend = FALSE, ...)
  }
  expect_message(later <- fit(sites, control = flag), "\"C1\".* at 18")
  cut <- subset(sites, site != "C1" | t < 18)
  expect_equal(coef(later), coef(expect_silent(fit(cut, control = flag))))
  expect_message(suppressWarnings(fit(sites)), "\"C2\".*`control`")
})

test_that("a row without its covariate or exposure is a gap", {
  sites$z <- replace(cos(1:96), c(1, 30), NA)
  gappy <- transform(sites, k = replace(k, c(1, 30), NA))
  analyses <- list(
    \(x) biascorrect(k ~ t | site, x, order = 1, covariates = ~z),
    \(x) its_test(k ~ t | site, 13, data = x, covariates = ~z),
    \(x) {
      condition_test(k ~ t, 13, data = x[1:24, ], scale = "r", exposure = 2 + z)
    }
  )
  for (analysis in analyses) {
    expect_message(fit <- analysis(sites), class = "shortlag_message_gaps")
    expect_equal(as.data.frame(fit), as.data.frame(quietly(analysis(gappy))))
  }
  sites$z <- replace(cos(1:96), 60, NA)
  expect_silent(
    its_test(k ~ t | site, 13, data = sites, covariates = ~z, control = flag)
  )
  expect_refusal(
    its_test(k ~ t, 13, data = sites[1:24, ], covariates = ~ log(t - 1)),
    "missing", "finite"
  )
})

test_that("a pool names the cases and conditions that it lacks", {
  sites$p <- ifelse(sites$t < 9, "A", ifelse(sites$site == "C2", "Tx", "B"))
  sites$p[sites$t > 20 & !sites$flag] <- "C"
  pool <- pool_cases(
    condition_test(k ~ t | site, p, data = sites, onset = "ab")
  )
  expect_equal(nobs(pool), 3)
  expect_named(pool$left.out, "C2")
  expect_output(print(pool), "\"C\"\\sin\\s2")
})

test_that("merged cells are filled down, and washouts are not", {
  sites$p <- rep(c("A", "B", "A", "B"), each = 6)
  fit <- function(x) coef(its_test(k ~ t | site, p, data = x, trend = FALSE))
  merged <- transform(
    sites, p = replace(p, t %% 6 != 1, ""), site = replace(site, t > 1, NA)
  )
  expect_length(capture_warnings(found <- fit(merged)), 2)
  expect_equal(found, fit(sites))
  washouts <- rep_len(c("A", NA, NA, "B", NA, NA), 22)
  expect_equal(nobs(expect_silent(condition_test(lh[1:22], washouts))), 8)
})

test_that("slips that would pass in silence are warned of", {
  slip <- function(code, kind) {
    expect_warning(code, class = paste0("shortlag_warning_", kind))
  }
  slip(condition_test(c(4, 6, 5, 3, 5, 6), c(9, 10, 11, 10, 9, 11)), "samples")
  visits <- 4 * sites$k[1:24]
  slip(lag1(ifelse(visits > 999, visits / 1000, visits)), "thousands")
  trials <- rep(c(2000, 1100), 12)
  for (per in c(1, 100)) {
    shares <- per * visits / trials
    slip(its_test(shares, 13, family = "count", exposure = trials), "divided")
  }
  slip(study_pool(2, 8, nsim = 2, noise = 0.8), "argument")
  slip(series_length(0.9, nsim = 100, noise = 0.8), "argument")
  for (cell in c("<5", "\u22644", "*", "Suppressed")) {
    expect_refusal(lag1(c("7", cell, "9", "8")), "type", "suppressed")
  }
})

test_that("doses and a factor's levels print in their own order", {
  printed <- function(labels) {
    fit <- condition_test(lh[1:16], rep(labels, 4), onset = "abrupt")
    expect_named(coef(fit), as.character(labels[-1]))
    paste(capture.output(fit), collapse = " ")
  }
  expect_match(printed(c(0, 20, 5, 10)), " 5 +0 .* 10 +0 .* 20 +0 ")
  doses <- c("none", "low", "mid", "high")
  expect_match(
    printed(factor(doses[c(1, 4, 2, 3)], doses)),
    "low +none.*mid +none.*high +n"
  )
  expect_message(
    condition_test(lh[1:16], factor(rep(c("pre", "post"), each = 8))),
    class = "shortlag_message_reference"
  )
})

test_that("missing codes count only in the columns that are used", {
  skip_if_not_installed("haven")
  file <- data.frame(
    y = lh[1:20], age = haven::labelled_spss(c(99, 31:49), na_values = 99)
  )
  expect_equal(lag1(transform(file, u = y - mean(y))$u), lag1(file$y))
  expect_refusal(lag1(transform(file, u = cumsum(c(unclass(age))))$u), "codes")
})
