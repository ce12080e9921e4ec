# Scores as they are recorded: low counts, rates and ratings, with no effect.

tied_designs <- list(
  `AB, 4 + 3` = rep(c("A", "B"), 4:3), `AB, 5 + 5` = rep(c("A", "B"), each = 5),
  `AB, 5 + 15` = rep(c("A", "B"), c(5, 15)),
  `AB, 12 + 8` = rep(c("A", "B"), c(12, 8)),
  `alternating, 8` = rep(c("A", "B"), 4),
  `alternating, 16` = rep(c("A", "B"), 8)
)

# Each records a latent series of variance 1, at some `setting`.
tied_scales <- list(
  counts = list(settings = c(0.3, 0.6, 1, 2), record = function(z, mean) {
    rpois(length(z), mean * exp(0.3 * z - 0.045))
  }),
  rates = list(settings = c(0.3, 0.6, 1, 2), record = function(z, mean) {
    minutes <- runif(length(z), 0.8, 1.2)
    rpois(length(z), minutes * mean * exp(0.3 * z - 0.045)) / minutes
  }),
  ratings = list(settings = c(3, 3.5, 4.5), record = function(z, centre) {
    pmin(pmax(round(centre + 0.8 * z), 1), 5)
  })
)

# How often a `test` rejects at 5%, at each setting and autocorrelation. A
# series that never varies is drawn again.
tied_rates <- function(test, labels, scale, nsim, rho = c(0, 0.4, 0.8)) {
  cells <- expand.grid(setting = scale$settings, rho = rho)
  mapply(function(setting, rho) {
    model <- arma_model(rho, sd = sqrt(1 - rho^2))
    z <- simulate(model, 4 * nsim, n = length(labels))
    y <- apply(z, 2, scale$record, setting)
    y <- y[, apply(y, 2, var) > 0, drop = FALSE]
    mean(test(y[, seq_len(min(nsim, ncol(y)))], labels) <= 0.05)
  }, cells$setting, cells$rho)
}

# A function that gives the p-values of the columns of `y`, in any order,
# without the rest of a result.
tied_test <- function(labels, ...) {
  model <- internals$check_condition_model(list(...))
  design <- internals$study_experiment(labels, model)
  function(y, labels) {
    unlist(lapply(internals$batch_problems(design, cbind(y) + 0), \(problem) {
      internals$test_contrasts(problem, design$contrasts$vectors)$tests$p.value
    }))
  }
}

# Two conditions that never vary differ for certain.
welch_test <- function(y, labels) {
  apply(y, 2, function(y) {
    tryCatch(t.test(y ~ labels)$p.value, error = \(e) 0)
  })
}

# The power is for counts that rise from a mean of 1 to 4.
parts$`condition-ties` <- function() {
  designs <- c(tied_designs, list(
    `ABAB, 4 each` = rep(c("A", "B", "A", "B"), each = 4),
    `ABC, 5 each` = rep(c("A", "B", "C"), each = 5)
  ))
  in_parallel(names(designs), function(design) {
    labels <- designs[[design]]
    test <- tied_test(labels)
    sizes <- lapply(tied_scales, function(scale) {
      in_percent(max(tied_rates(test, labels, scale, 1000, c(0, 0.4))))
    })
    means <- ifelse(labels == "A", 1, 4)
    rising <- test(replicate(1000, rpois(length(labels), means)))
    welch <- if (!"C" %in% labels) {
      max(tied_rates(welch_test, labels, tied_scales$counts, 500, c(0, 0.4)))
    }
    data.frame(
      design, sizes, power = in_percent(rejected(rising)),
      welch = in_percent(welch %||% NA)
    )
  })
}
