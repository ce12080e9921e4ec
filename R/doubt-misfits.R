# The tests behind the doubts about lines that miss what happened: an effect
# that comes late, and a few very low points.

# Onsets that wait so many steps, and then take so many to come in full.
late_onsets <- cbind(wait = 0:6, length = rep(c(1, 3, 5), each = 7))

# The likeliest of those is doubted at this p-value. A higher one would doubt
# more sound series, and a lower one miss falls of 5 sd that come 3 steps late.
late_p <- 5e-4

# Whether a change fits far better if its first points still lack most of it.
comes_late <- function(facts) {
  y <- facts$y
  lines <- facts$x$design$lines
  any(vapply(seq_len(facts$x$modelled)[-1], function(own) {
    regression <- facts$regression
    lacking <- likeliest_wait(y, regression$columns, facts$phase == own)
    if (is.null(lacking)) {
      return(FALSE)
    }
    fit <- fit_with(y, regression, lacking, diag(ncol(regression$columns) + 1))
    # A change in slope that only stood in for the wait goes.
    slope <- which(lines$phase == own & lines$slope)
    if (!is.null(fit) && isTRUE(added_p(fit, regression)[slope] > 0.2)) {
      regression$columns <- regression$columns[, -slope, drop = FALSE]
      fit <- fit_with(
        y, regression, lacking, diag(ncol(regression$columns) + 1)
      )
    }
    last <- ncol(regression$columns) + 1
    sizes <- fit$tests$estimate[c(last, match(own, lines$phase))]
    isTRUE(sizes[1] / sizes[2] < -0.5) &&
      !isTRUE(added_p(fit, regression)[last] > late_p)
  }, NA))
}

# The share of the effect that each point of a phase still lacks, under the late
# onset that improves the fit of the `columns` most. It is NULL if that onset
# would not be significant even with independent errors, which saves most series
# the full fits.
likeliest_wait <- function(y, columns, inside) {
  steps <- rowSums(late_onsets)
  onsets <- late_onsets[steps > 2 & steps <= 0.6 * sum(inside), , drop = FALSE]
  come <- t(outer(-onsets[, "wait"], cumsum(inside), "+") / onsets[, "length"])
  lacking <- inside * (come < 1) * (1 - come * (come > 0))
  left <- stats::.lm.fit(columns, cbind(y / max(abs(y)), lacking))$residuals
  squares <- colSums(left^2)
  gain <- c(left[, 1] %*% left)[-1]^2 / (squares[-1] + 1e-9) / squares[1]
  df <- length(y) - ncol(columns) - 1
  if (df > 1 && isTRUE(max(gain, 0) > stats::qbeta(0.98, 0.5, df / 2))) {
    lacking[, which.max(gain)]
  }
}

# A point is very low if it lies so many robust sds below the fit. With fewer
# points than this the sd is too rough to say.
dip_sds <- 5
dip_points <- 24

# The times of the points that lie very far below the fit.
find_dips <- function(facts) {
  x <- facts$x
  residuals <- facts$residuals
  # Among scores that mostly tie, one step down is no dip.
  if (x$n < dip_points || length(unique(observed_values(x))) < x$n / 4) {
    return(NULL)
  }
  depth <- (stats::median(residuals) - residuals) / dip_sds
  low <- which(depth > stats::mad(residuals))
  # Nor is the usual scatter of a noisier phase.
  phase <- facts$phase
  low <- Filter(\(i) depth[i] > stats::mad(residuals[phase == phase[i]]), low)
  if (length(low) %in% seq_len(x$n / 10)) {
    format_time(x$time[facts$points[low]])
  }
}
