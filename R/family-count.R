# Counts, and other values that multiply; see family.R for the fields.

check_counts <- function(series, exposure, needs) {
  check_events(series, exposure, needs)
  warn_divided(series$values[!is.na(series$values)], exposure, series$label)
}

check_events <- function(series, exposure, needs) {
  y <- series$values[!is.na(series$values)]
  odd <- which(y < 0 | y > 1e15)
  if (length(odd) > 0) {
    stop_shortlag(
      "counts", needs, " needs values from 0 to 1e15, but ", series$label,
      " is ", format_value(y[odd[1]], 7), " at position ", series$rows[odd[1]],
      "."
    )
  }
  odd <- which(!is.finite(exposure) | exposure <= 0)
  if (length(odd) > 0) {
    stop_shortlag(
      "counts", "`exposure` must be positive wherever there is a value, but ",
      "is ", exposure[odd[1]], " at position ", series$rows[odd[1]], "."
    )
  }
}

rate_of <- function(counts) {
  (counts$values %||% 1) / (counts$exposure %||% 1)
}

# A fitted mean below this many events shows that the fit is diverging towards
# zero.
least_events <- 1e-7

# Poisson or logistic fits of each column of `y`; see src/estimate/linearise.h.
# If the curve may be `steep`, the points at which it has reached a bound are
# marked as `saturated`. A `bend` is added to the fit, on the model's scale.
poisson_fits <- function(columns, y, exposure, whose = "", bounded = FALSE,
                         steep = FALSE, bend = 0) {
  y <- as.matrix(y)
  exposure <- as.double(exposure %||% rep(1, nrow(y)))
  spec <- list(
    columns = columns, offset = log(exposure) + bend + 0 * y,
    trials = if (bounded) exposure
  )
  fits <- .Call(C_linear_poisson, y, spec, engine())
  fits$response <- fits$response + bend
  fits$rare <- colSums(fits$events < 1) > 0 & colSums(y != round(y)) == 0
  fits$saturated <- steep & saturated_points(columns, y, fits$events)
  sound <- fits$failed == 0 &
    colSums(fits$events < least_events & !fits$saturated) == 0
  fits$fault <- ifelse(sound, NA, explain_no_counts(paste0(
    whose, "one end of a series or phase, or in one season or level of a factor"
  ), bounded))
  fits
}

# Which points are saturated. Enough are kept to fit the `columns`; if that is
# impossible, all are kept.
saturated_points <- function(columns, y, events) {
  shares <- t(t(events) / pmin(colMeans(events), 1))
  saturated <- array(FALSE, dim(y))
  for (k in which(colSums(shares < saturated_share^2) > 0)) {
    needed <- rank(-shares[, k], ties.method = "first") <= ncol(columns) + 2
    kept <- needed | shares[, k] >= saturated_share | y[, k] != round(y[, k])
    if (qr(columns[kept, , drop = FALSE])$rank == ncol(columns)) {
      saturated[, k] <- !kept
    }
  }
  saturated
}

explain_no_counts <- function(where, bounded) {
  if (bounded) {
    return(paste0(
      "The events are none or all throughout ", where, ", so an odds ratio is ",
      "0 or infinite. Test the difference in the shares instead."
    ))
  }
  paste0(
    "Every count in ", where, " is zero, so a rate ratio is 0 or infinite. ",
    "Test the difference instead; or, for a phase of zeros, condition_test() ",
    "with `scale = \"ratio\"` gives a one-sided limit."
  )
}

# A control is linearised by itself and subtracted, so that neither its zeros
# nor its noise bias the ratio.
linearise_counts <- function(design, y) {
  bounded <- family_of(design)$bounded
  fit <- function(y, exposure, whose = "") {
    fits <- poisson_fits(
      design$columns, y, exposure, whose, bounded, TRUE, design[["bend"]] %||% 0
    )
    empty <- rowsum(y, design$phase) == 0
    if (bounded) {
      empty <- empty | rowsum((exposure %||% 1) - y, design$phase) == 0
    }
    phases <- quoted(number_repeats(design$labels))
    for (k in rev(which(rowSums(empty) > 0))) {
      where <- if (nrow(empty) > 1) paste("phase", phases[k]) else "the series"
      fits$fault[empty[k, ]] <- explain_no_counts(paste0(whose, where), bounded)
    }
    fits
  }
  own <- fit(y, design$model$exposure)
  control <- design$model[["control"]]
  if (is.null(control)) {
    return(own)
  }
  other <- fit(control$values, control$exposure, "`control` in ")
  # Only whole numbers show how much noise their counting adds.
  counted <- control[["counted"]] %||% all(control$values %% 1 == 0)
  list(
    response = own$response - other$response,
    weights = 1 / (1 / own$weights + counted / other$weights),
    saturated = own$saturated | c(other$saturated),
    rare = own$rare | other$rare,
    fault = ifelse(is.na(own$fault), other$fault, own$fault)
  )
}

count_residuals <- function(x, residuals, type, spread) {
  if (is.null(x$model[["control"]])) {
    variance <- family_of(x)$variance(result_fitted(x), x$model$exposure)
    return(over_sd(residuals, variance^(1 + (type != "pearson"))))
  }
  # The control may be zero, so these are taken on the model's scale.
  linear <- linearise_counts(c(x$design, x["model"]), observed_values(x))
  working <- linear$response - x$design$columns %*% x$fit$coefficients
  c(working * sqrt(linear$weights)^(type == "pearson"))
}

join_counts <- function(y, exposure, case, slot) {
  level <- two_way_effects(y, exposure, case, slot, "log")$level
  size <- c(rowsum(exposure * level[case], slot))
  list(values = replace(c(rowsum(y, slot)), size == 0, NA), exposure = size)
}

count_drawer <- function(mean, truth, seed, trials) {
  if (!all(mean >= 0 & mean <= 1e12)) {
    stop_shortlag(
      "argument", "The changes are in the log of the rate, and these take the ",
      "counts past a trillion, or below zero."
    )
  }
  event_drawer(seed, function(errors) {
    stats::rpois(length(errors), mean * exp(errors - truth$latent_sd^2 / 2))
  })
}

# Runs `draw` on each chunk of errors, from a stream of its own.
event_drawer <- function(seed, draw) {
  chunk <- 0
  function(errors) {
    chunk <<- chunk + 1
    errors[] <- with_seed(
      (sum(seed) + 1e6 * chunk) %% 2^31, draw(errors),
      c("Mersenne-Twister", "Inversion", "Rejection")
    )
    errors
  }
}

count_family <- list(
  scale = "ratio", logs = TRUE, discrete = TRUE,
  weighted = TRUE, least = 0, bounded = FALSE, check = check_counts,
  compared = function(y, control) y, linearise = linearise_counts,
  link = function(fitted, exposure = NULL) log(fitted), rate = exp,
  variance = function(mean, exposure) mean,
  inverse = exp, log_unit = 1, axis = "x", unit = function(sizes) 1,
  rescale = function(means) {
    if (abs(diff(log(means))) > log(widest_scale)) means[1] / means[2] else 1
  },
  observed = function(points, control) rate_of(points) / rate_of(control),
  expected = function(fit, exposure, control) {
    fit * (exposure %||% 1) * rate_of(control)
  },
  residuals = count_residuals, join = join_counts,
  scatter = function(truth, variance) truth$latent_sd / sqrt(variance),
  drawer = count_drawer,
  mean = function(effect, share, truth, exposure) {
    exposure <- exposure %||% 1
    truth$mean_count * exposure / mean(exposure) *
      (1 - share + exp(effect) * share)
  },
  words = list(
    format = function(x, digits) format_ratio(x, digits),
    format_spread = function(x, digits) format_fixed(x, digits),
    format_slope = function(x, digits) {
      zeros <- floor(-log10(abs(x - 1)))
      format_ratio(x, digits + ifelse(zeros %in% 1:9, zeros, 0))
    },
    # A slope's ratio differs from 1 only in its later digits.
    slope_digits = 1, estimate = "ratio", difference = "ratio",
    spread = "log spread", versus = "ratio to", many = "Ratios to",
    none = "no change", alike = "in the same proportion", slope = "factor",
    scale = "log ratio",
    by = "a factor of ", values = "counts with ", heading = "Rate ratios. ",
    standardised = "the ratio ", ratio_of = "the ratio for ",
    subject = c("the mean", "was", "that"), axis = " (ratio)",
    unit = ", in logs",
    amount = function(ratio, digits, way = NULL) {
      trimws(paste0(format_value(100 * abs(ratio - 1), digits), "% ", way))
    },
    compare = \(ratio, digits) paste(format_value(ratio, digits), "times")
  )
)
