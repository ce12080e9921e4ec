# condition_test() on the published single-case series.

# Each series' first two phases, if both have 3 points.
real_pairs <- function(series) {
  pairs <- lapply(series, function(rows) rows[rows$run <= 2, ])
  Filter(function(rows) all(tabulate(rows$run, 2) >= 3), pairs)
}

# Each varying baseline of 8 points or more, split in the middle.
real_placebos <- function(series) {
  first <- lapply(series, function(rows) rows[rows$run == 1, ])
  lapply(Filter(\(x) nrow(x) >= 8 && sd(x$value) > 0, first), function(rows) {
    rows$run <- 1 + (seq_len(nrow(rows)) > nrow(rows) / 2)
    rows
  })
}

# Each gives an estimate and a p-value.
real_rivals <- function() {
  ours <- function(f, ...) {
    function(rows) {
      fit <- as.data.frame(f(rows$value, rows$run, time = rows$time, ...))
      c(fit$estimate[1], fit$p.value[1])
    }
  }
  list(
    `condition_test()` = ours(condition_test),
    `condition_test(), robust` = ours(condition_test, errors = "robust"),
    `its_test(), means` = ours(its_test, trend = FALSE),
    `gls()` = \(rows) summary(gls_by_phase(rows))$tTable[2, c(1, 4)],
    `Welch's t` = function(rows) {
      fit <- t.test(value ~ run, rows)
      c(diff(fit$estimate), fit$p.value)
    },
    `SingleCaseES, NAP` = function(rows) {
      fit <- SingleCaseES::NAP(condition = rows$run, outcome = rows$value)
      c(NA, fit$CI_lower <= 0.5 && 0.5 <= fit$CI_upper)
    }
  )
}

parts$`condition-real` <- function() {
  series <- real_series()
  pairs <- real_pairs(series)
  placebos <- real_placebos(series)
  each <- function(f) vapply(pairs, \(rows) f(split(rows$value, rows$run)), 0)
  tau <- abs(each(\(y) mean(sign(outer(y[[1]], y[[2]], "-")))))
  clear <- round((tau + 1) / 2, 9) >= 0.93
  apart <- tau == 1 & each(\(y) min(lengths(y))) >= 5
  steady <- each(\(y) min(vapply(y, sd, 0))) == 0
  difference <- each(\(y) mean(y[[2]]) - mean(y[[1]]))
  rivals <- real_rivals()
  in_parallel(names(rivals), function(method) {
    # A refusal finds nothing.
    run <- function(rows) {
      tryCatch(quietly(rivals[[method]](rows)), error = \(error) c(NA, 1))
    }
    found <- vapply(pairs, run, numeric(2))
    out_of <- function(hits) paste(sum(hits), "of", length(hits))
    data.frame(
      method, apart = out_of(found[2, apart] <= 0.05),
      clear = out_of(found[2, clear] <= 0.05),
      steady = out_of(found[2, steady] <= 0.05),
      close = in_percent(
        mean(abs(found[1, ] / difference - 1)[clear] < 0.2, na.rm = TRUE)
      ),
      placebos = out_of(vapply(placebos, run, numeric(2))[2, ] <= 0.05)
    )
  })
}
