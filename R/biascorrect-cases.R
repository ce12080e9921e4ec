# The fits of a lone series, or of every case of a panel.

correct_panel <- function(panel, options) {
  profiled <- is_profiled(options)
  if (is.null(panel$cases)) {
    if (profiled) {
      return(profile_case(panel, 1, options))
    }
    fit <- fit_same_gaps(panel, 1, options)
    stop_or_warn(fit$error, fit$warning)
    return(fit$values[[1]])
  }
  sound <- which(is.na(panel$problem))
  outcomes <- if (profiled) {
    try_each(sound, function(i) profile_case(panel, i, options))
  } else {
    correct_cases(panel, sound, options)
  }
  # What pool_cases() needs of the cases that have no result of their own.
  short <- vapply(panel$problem_kind, function(kind) "poolable" %in% kind, NA)
  short[outcomes$case] <- !is.na(outcomes$error)
  uncorrected <- try_each(which(short), function(i) {
    c(list(case = i), ar_case(panel, i, options, 2))
  })$values
  uncorrected <- uncorrected[lengths(uncorrected) > 0]
  title <- paste0("Bias-corrected AR(", options$order, ") models of")
  result <- new_cases(
    panel, outcomes, title, length(uncorrected) > 1 &&
      (profiled || sum(short[!is.na(panel$problem)]) > 1)
  )
  result$model <- options[c("order", "trend", "reliability")]
  result$uncorrected <- uncorrected
  result$recipe <- options$recipe
  result
}

# Cases with the same length and gaps go to C together.
correct_cases <- function(panel, sound, options) {
  shape <- as.character(panel$length)
  for (i in sound[panel$length[sound] > panel$observed[sound]]) {
    shape[i] <- toString(c(panel$burst[i], is.na(series_at(panel, i)$values)))
  }
  groups <- unname(split(sound, shape[sound]))
  fits <- try_each(groups, function(cases) fit_same_gaps(panel, cases, options))
  outcomes <- Map(
    function(cases, fit, error) {
      fit %||% list(
        case = cases, values = vector("list", length(cases)),
        error = rep(error, length(cases)), warning = rep(NA, length(cases))
      )
    },
    groups, fits$values, fits$error
  )
  if (length(outcomes) > 0) stack_columns(outcomes)
}

stop_or_warn <- function(error, warning) {
  if (!is.na(error)) {
    stop_shortlag("constant", error)
  }
  if (!is.na(warning)) {
    warn_shortlag("boundary", warning)
  }
}

# Fits and corrects cases that share their length and gaps; see try_each().
fit_same_gaps <- function(panel, cases, options) {
  order <- options$order
  length <- panel$length[cases[1]]
  cells <- rep(panel$start[cases], each = length) + seq_len(length)
  values <- panel$values[cells]
  dim(values) <- c(length, length(cases))
  design <- ar_design(
    values[, 1], order, options$method, options$trend, panel$burst[cases[1]],
    options$reliability
  )
  if (design$n < length && design$estimator != "mle") {
    stop_shortlag(
      "gaps", panel$label, " has ",
      if (is.null(panel$burst)) counted(length - design$n, "gap") else "bursts",
      ", which ",
      "`method = \"", options$method, "\"` cannot take. Use `method = \"mle\"`."
    )
  }
  fit <- fit_ar(values, design)
  on_line <- fit$on_line
  failed <- on_line & options$trend
  psi <- fit$psi
  psi[, failed] <- 0
  boundary <- on_line | abs(psi[1, ]) > 0.9999 | abs(psi[2, ]) > 0.9999
  correction <- correct_psi(psi, design, options)
  phi <- to_phi(psi, order)
  rows <- matrix(panel$row[cells], length)[!is.na(values[, 1]), , drop = FALSE]
  results <- map_with_progress(seq_along(cases), function(k) {
    if (!failed[k]) {
      fit <- new_biascorrect(
        phi[, k], correction$surfaces, design, options, boundary[k],
        list(
          x = values[, k], name = panel$name, time = panel$time[rows[, k]],
          clock = clock_of(panel, rows[, k]), rows = rows[, k],
          burst = panel$burst[cases[k]], instant = panel$instant[rows[, k]]
        )
      )
      places <- (k - 1) * order + seq_len(order)
      fit <- with_limits(fit, options$level, correction$values, places)
      with_findings(fit, panel, options)
    }
  })
  error <- warning <- rep(NA_character_, length(cases))
  if (any(boundary)) {
    error[failed] <- explain_no_residuals(panel$label, "`trend = FALSE`")
    warning[boundary & !failed] <- explain_boundary(panel$label)
  }
  list(case = cases, values = results, error = error, warning = warning)
}

explain_boundary <- function(label) {
  paste(
    label, "lies on the boundary of the stationary region, or follows",
    "a pattern without noise, so the correction and intervals are unreliable."
  )
}
