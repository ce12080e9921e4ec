# Lags in formulas, which follow the time grid, and a series' own past.

# The row so many `steps` before each, within its case and day, or NA. A `grid`
# is a panel, or as much of one as has each row's `index`, `day` and `cell`.
rows_before <- function(grid, steps) {
  # A complex number holds two keys, and matches far faster than text.
  burst <- grid$index + max(grid$index, 0, na.rm = TRUE) * grid$day
  key <- function(cell) complex(real = burst, imaginary = cell)
  match(key(grid$cell - steps), key(grid$cell), incomparables = NA)
}

# The value of each row of a `panel`, or NA.
row_values <- function(panel) {
  seen <- !is.na(panel$row)
  replace(rep(NA, length(panel$index)), panel$row[seen], panel$values[seen])
}

# A function of a term and its environment. If the term has a lag, it gives the
# term with that lag on the grid of the `panel`, and otherwise NULL. Other
# packages' lags count rows, and are always replaced; R's own moves the times of
# a ts, and is replaced only if `plain`.
grid_lags <- function(panel, plain = TRUE) {
  shift <- function(x, steps) {
    whole <- x
    x <- align_column(x, panel$time, panel$dated, "the argument of `lag()`")
    if (plain) {
      refuse_own_lag(x, panel)
    }
    if (panel$dated && stats::is.ts(whole)) {
      return(stats::lag(whole, -steps))
    }
    rows <- rows_before(panel, steps)
    if (is.null(dim(x))) x[rows] else x[rows, , drop = FALSE]
  }
  function(term, env) {
    moved <- with_grid_lags(term, env, shift, plain)
    if (!identical(moved, term)) moved
  }
}

with_grid_lags <- function(term, env, shift, plain) {
  if (!is.call(term) || !any(lag_names %in% all.names(term))) {
    return(term)
  }
  if (is_lag_call(term, env, plain)) {
    term[[1]] <- lag_function(called(term), shift)
  }
  parts <- which(vapply(as.list(term), is.call, NA))
  term[parts] <- lapply(term[parts], with_grid_lags, env, shift, plain)
  term
}

lag_names <- c("lag", "lead", "shift")
lag_packages <- c("dplyr", "data.table", "plm")

is_lag_call <- function(call, env, plain) {
  if (!called(call) %in% lag_names) {
    return(FALSE)
  }
  package <- if (is_call_to(call[[1]], "::")) {
    as.character(call[[1]][[2]])
  } else {
    found <- get0(called(call), env, "function")
    environmentName(environment(found %||% identity))
  }
  package %in% lag_packages || (plain && identical(call[[1]], quote(lag)))
}

# It takes the arguments that those packages' functions have.
lag_function <- function(name, shift) {
  force(name)
  function(x, k = 1, default = NA, type = name, n = k, fill = default,
           order_by = NULL) {
    ahead <- check_choice(type, lag_names, "type") == "lead"
    moved <- shift(x, check_count(n, "k", 0, limits$lags) * (1 - 2 * ahead))
    if (is.na(fill)) moved else replace(moved, is.na(moved), fill)
  }
}

# The `columns` of a formula whose left side has a lag, with that on the grid.
# A ts that brings its own times keeps R's meaning.
with_lagged_values <- function(columns, formula, rules, step) {
  if (!any(lag_names %in% all.names(formula[[2]])) || isTRUE(columns$dated)) {
    return(columns)
  }
  cases <- suppressWarnings(suppressMessages({
    index_cases(columns$case, columns$value)
  }))
  present <- !is.na(drop_missing_codes(columns$value))
  clock <- suppressWarnings(read_clock(columns, cases, present, step, rules))
  grid <- c(row_grid(clock, cases), list(time = clock$time, dated = FALSE))
  term <- grid_lags(grid)(formula[[2]], environment(formula))
  if (!is.null(term)) {
    columns$value <- evaluate_column(
      formula[[2]], columns$data, environment(formula), as = term
    )
    columns <- narrow_values(columns, rules)
    columns$value <- as_column(columns$value, columns$label)
  }
  columns
}

# The series' own lag depends on the errors, which the engine's calibrations do
# not allow for.
refuse_own_lag <- function(x, panel) {
  seen <- !is.na(panel$row)
  if (any(seen) && is.numeric(x) && NCOL(x) == 1 &&
    identical(rank(unname(c(x))[panel$row[seen]]), rank(panel$values[seen]))) {
    stop_shortlag(
      "argument", "it is the series' own past. Leave it out; crosslag_test() ",
      "has that in its model already."
    )
  }
}

# Looks for a column that was computed beforehand from the series' own past.
# Among the predictors it is an error, since the slope would be wrong; among the
# covariates it is a warning.
check_own_past <- function(panel, predictors, covariates) {
  explain <- function(found) {
    name <- Find(
      \(name) is_own_past(found$frame[[name]], panel), names(found$frame)
    )
    if (!is.null(name)) {
      paste0(
        backticked(name), " in ", backticked(found$argument), " holds the ",
        "series' own past: the series is its next value, or its change from ",
        "step to step. Such a slope is biased, and makes a random walk look ",
        "regulated. To test density dependence, give the logs of the sizes to ",
        "biascorrect() and compare its interval with 1; with other ",
        "predictors, give them to crosslag_test()."
      )
    }
  }
  for (text in explain(predictors)) {
    stop_shortlag(c("own_past", "argument"), text)
  }
  for (text in explain(covariates)) {
    warn_shortlag("own_past", text)
  }
}

# A column counts as computed from the series if it explains this share of the
# variance, and would do so by chance with a probability below `computed_p`.
computed_share <- 0.99
computed_p <- 1e-6

# Whether the series of a `panel` is the next value of `x`, or its change to or
# from there, with either of them in logs.
is_own_past <- function(x, panel) {
  if (!is.numeric(x) || NCOL(x) > 1 || length(x) < 2) {
    return(FALSE)
  }
  scales <- function(x) {
    x <- as.double(x)
    scales <- suppressWarnings(cbind(x, log(x), log1p(x)))
    replace(scales, !is.finite(scales), NA)
  }
  y <- scales(row_values(panel))
  x <- scales(x)
  before <- rows_before(panel, 1)
  after <- x[rows_before(panel, -1), ]
  forms <- cbind(after, after - x, x - x[before, ])
  # Any two trends go together, and so does a series with its own predictor. So
  # the changes must match too, beyond those of the predictor itself.
  change <- function(x) x - x[before]
  close <- suppressWarnings(stats::cor(forms, y, "pairwise"))^2 > computed_share
  close <- which(close, arr.ind = TRUE)
  any(vapply(seq_len(nrow(close)), function(k) {
    form <- close[k, 1]
    matches_closely(
      change(y[, close[k, 2]]), change(forms[, form]),
      change(x[, (form - 1) %% 3 + 1])
    )
  }, NA))
}

# Whether `form` explains nearly all that `given` leaves of `y`.
matches_closely <- function(y, form, given) {
  rows <- is.finite(y + form + given)
  df <- sum(rows) - 3
  if (df < 2) {
    return(FALSE)
  }
  both <- cbind(y, form)[rows, ]
  left <- stats::.lm.fit(cbind(1, given[rows]), both)$residuals
  least <- max(computed_share, stats::qbeta(1 - computed_p, 0.5, df / 2))
  all(colSums(left^2) > 1e-12 * colSums(both^2)) &&
    isTRUE(stats::cor(left[, 1], left[, 2])^2 > least)
}
