# Simulated studies as practitioners record them: floors, ceilings, ties, phases
# of two points and weekends off.

one_of <- function(x) x[[sample.int(length(x), 1)]]

phases_of <- function(labels, sizes) {
  rep(labels, sample(sizes, length(labels), TRUE))
}

recorded_designs <- list(
  ab = \() phases_of(c("A", "B"), 3:9),
  abab = \() phases_of(c("A", "B", "A", "B"), 3:4),
  follow_up = \() c(phases_of(c("A", "B"), 4:7), "F", "F"),
  alternating = \() rep(c("A", "B"), one_of(4:7)),
  blocks = \() c("A", "B", replicate(one_of(3:6), sample(c("A", "B"))))
)

# Each writes down a latent score, which is at the floor by -6.
recorded_scales <- list(
  count = \(z) rpois(length(z), 2 * exp(z)),
  percent = \(z) 20 * rbinom(length(z), 5, plogis(1.5 * z)),
  rating = \(z) pmin(pmax(round(3 + z + rnorm(length(z), 0, 0.5)), 1), 5),
  rate = \(z) rpois(length(z), 3 * exp(z)) / round(runif(length(z), 8, 12), 1),
  digitised = \(z) rpois(length(z), 2 * exp(z)) + (runif(z) < 0.5) / 99
)

recorded_case <- function(design, scale) {
  label <- design()
  n <- length(label)
  levels <- one_of(list(c(-1, -1), c(-1, 1), c(-6, 0), c(1, -6), c(-4, 4)))
  z <- levels[1 + (label != "A")] + 0.3 * c(arima.sim(list(ar = 0.3), n))
  days <- as.Date("2024-01-01") + seq_len(2 * n)
  time <- one_of(list(
    days, days[as.POSIXlt(days)$wday %in% 1:5], sort(sample(days[1:(n + 2)], n))
  ))
  data.frame(time = time[seq_len(n)], label, y = scale(z))
}

# A table of so many `cases`, of which at least one varies.
recorded_study <- function(cases = 1, designs = recorded_designs) {
  design <- one_of(designs)
  scale <- one_of(recorded_scales)
  repeat {
    study <- do.call(rbind, lapply(seq_len(cases), function(id) {
      cbind(id, recorded_case(design, scale))
    }))
    if (any(tapply(study$y, study$id, sd) > 0.1)) {
      return(study)
    }
  }
}

# The same study upside down, in another unit, with other labels and shuffled.
disguised <- function(study) {
  study$y <- 0.3 - 0.07 * study$y
  study$label <- chartr("ABF", "ZYX", study$label)
  study[sample(nrow(study)), ]
}

# Each condition's mean less that of A.
plain_differences <- function(case) {
  means <- tapply(case$y, case$label, mean)
  (means - means[["A"]])[setdiff(unique(case$label), "A")]
}

# Whether a result prints without NA, and plots.
shows_cleanly <- function(x) {
  withr::local_pdf(NULL)
  plot(x)
  !any(grepl("\\bNaN\\b|\\bNA\\b[^`]|NA$", capture.output(print(x))))
}

# `judge(study)` gives named logicals that must all hold. An error is a fault.
expect_sound <- function(studies, judge) {
  faults <- unlist(lapply(studies, function(study) {
    holds <- tryCatch(quietly(judge(study)), error = function(error) {
      stats::setNames(list(FALSE), conditionMessage(error))
    })
    failed <- names(holds)[!vapply(holds, \(x) isTRUE(all(x)), NA)]
    sprintf("%s: %s", failed, toString(paste0(study$label, "=", study$y)))
  }))
  expect_gt(length(studies), 0)
  expect_equal(faults, character())
}

agree <- function(a, b, tolerance = 1e-4) {
  isTRUE(all.equal(unname(c(a)), unname(c(b)), tolerance = tolerance))
}

# Whether the rows of a disguised study are those of the `rows`.
mirrors <- function(other, rows) {
  limits <- c(rows$estimate, rows$conf.low, rows$conf.high)
  turned <- c(other$estimate, other$conf.high, other$conf.low) / -0.07
  agree(turned, limits) && agree(other$p.value, rows$p.value)
}
