# Awkward but ordinary studies, in random combinations of the options.
# SHORTLAG_SWEEP=10 runs ten times as many.

one_of <- function(...) list(...)[[sample.int(...length(), 1)]]

sweep_table <- function(cases, family) {
  n <- one_of(12, 16, 24)
  course <- one_of(rnorm, \(n) seq_len(n) %% 2, \(n) cumsum(rpois(n, 3)))
  effect <- one_of(0, 1, 4)
  apart <- one_of(1, 2, 7)
  record <- one_of(identity, round, \(e) pmax(round(e), 0), \(e) exp(e / 2))
  do.call(rbind, lapply(seq_len(cases), function(id) {
    t <- seq_len(n + id - 1)
    x <- course(length(t))
    e <- c(stats::filter(rnorm(t), 0.4, "recursive")) + effect * t / n
    y <- switch(family,
      gaussian = record(e), count = rpois(t, 3 * exp(e / 3)),
      binomial = rbinom(t, 20, plogis(e - 1))
    )
    data.frame(
      id, t, day = (t - 1) %/% 4 * apart, beep = (t - 1) %% 4, x, z = rnorm(t),
      y = replace(y, runif(t) < 0.08, NA), on = t > n / 2, trials = 20
    )
  }))
}

sweep_study <- function() {
  kind <- one_of("trend", "relation", "crosslag", "its", "condition")
  phased <- kind %in% c("its", "condition")
  family <- one_of("gaussian", "gaussian", "count", "binomial")
  if (kind %in% c("crosslag", "condition")) family <- "gaussian"
  cases <- one_of(1, 1, 3)
  time <- if (phased) "t" else one_of("t", "day / beep")
  arguments <- c(
    list(
      as.formula(paste("y ~", time, if (cases > 1) "| id")),
      data = sweep_table(cases, family), covariates = one_of(NULL, NULL, ~z)
    ),
    if (phased) list("on", errors = one_of("robust", "typical")),
    if (kind %in% c("relation", "crosslag")) list(~x),
    if (kind != "trend") list(trend = one_of(FALSE, FALSE, TRUE)),
    if (family != "gaussian") list(family = family, exposure = "trials")
  )
  list(analysis = paste0(kind, "_test"), arguments = arguments)
}

# NULL after a classed refusal. Any other error or warning fails the test.
unless_refused <- function(code) {
  tryCatch(
    suppressMessages(suppressWarnings(code, classes = "shortlag_warning")),
    shortlag_error = function(error) NULL
  )
}

expect_coherent <- function(x, label) {
  rows <- as.data.frame(x)
  rows <- rows[!is.na(rows$p.value) & !is.na(rows$conf.low), ]
  expect_true(label = label, all(
    rows$conf.low <= rows$estimate, rows$estimate <= rows$conf.high,
    (rows$p.value < 0.05) == (rows$conf.low > 0 | rows$conf.high < 0) |
      abs(rows$p.value - 0.05) < 1e-3
  ))
  printed <- capture.output(print(summary(x)))
  expect_false(any(grepl("\\b(NaN|NULL)\\b|Doubt: NA", printed)), label = label)
  plot(x)
}

test_that("random studies get coherent answers, whatever their rows' order", {
  withr::local_pdf(NULL)
  seeds <- seq_len(20 * as.double(Sys.getenv("SHORTLAG_SWEEP", "1")))
  answered <- vapply(seeds, function(seed) {
    study <- withr::with_seed(seed, sweep_study())
    analyse <- \() unless_refused(do.call(study$analysis, study$arguments))
    fit <- analyse()
    if (is.null(fit)) {
      return(FALSE)
    }
    label <- paste(study$analysis, "at seed", seed)
    expect_coherent(fit, label)
    pool <- unless_refused(pool_cases(fit))
    if (!is.null(pool)) {
      expect_coherent(pool, label)
    }
    data <- study$arguments$data
    study$arguments$data <- data[rev(seq_len(nrow(data))), ]
    expect_equal(coef(analyse()), coef(fit), label = label)
    TRUE
  }, NA)
  expect_gt(mean(answered), 0.75)
})
