# A course in time that the cases share, such as everybody's slow recovery. If
# they had the conditions in different orders, it can be told from the effects
# whatever its shape.

# Beyond so many times, the model of a shared drift allows for the course.
longest_course <- 400

# The `members` with their common course removed, after which they share no
# shocks. NULL if it cannot be removed.
without_course <- function(members) {
  first <- vapply(members, function(member) member$design$labels[1], "")
  time <- course_times(members)
  if (all(first == first[1]) || max(time) > longest_course) {
    return(NULL)
  }
  case <- rep(seq_along(members), lengths(lapply(members, `[[`, "time")))
  labels <- unlist(lapply(members, \(member) point_labels(member$design)))
  marks <- function(x) 0 + outer(x, unique(x)[-1], "==")
  within <- function(x) x - (rowsum(x, case) / tabulate(case))[case, ]
  conditions <- within(marks(labels))
  times <- within(marks(time))
  left <- qr.resid(qr(times), conditions)
  price <- max(colSums(conditions^2) / colSums(left^2))
  if (!isTRUE(price <= variance_cap)) {
    return(NULL)
  }
  values <- do.call(rbind, lapply(members, `[[`, "values"))
  ratio <- is_ratio(members[[1]]$design)
  remove <- if (ratio) divide_course else subtract_course
  members <- remove(members, values, case, conditions, times, price)
  if (!is.null(members)) lapply(members, replace, "region", NA)
}

# Each point's number among the times that the cases share: their own, or where
# those seldom meet, the steps from each case's start.
course_times <- function(members) {
  time <- unlist(steps_of(members))
  if (length(time) < length(unique(time)) * length(members) / 2) {
    time <- unlist(lapply(members, function(member) member$design$times))
  }
  match(time, unique(time))
}

# Removes the course by a regression on the cases, the `times` and the
# `conditions`. The residuals are scaled up for the degrees of freedom that the
# times take, and for the factor `price` by which they raise the variance of an
# effect.
subtract_course <- function(members, values, case, conditions, times, price) {
  means <- (rowsum(values, case) / tabulate(case))[case, , drop = FALSE]
  fit <- qr(cbind(conditions, times))
  effects <- utils::head(qr.coef(fit, values - means), ncol(conditions))
  df <- length(case) - length(members) - c(ncol(conditions), fit$rank)
  if (df[2] < length(members) || anyNA(effects)) {
    return(NULL)
  }
  values <- means + conditions %*% effects +
    sqrt(price * df[1] / df[2]) * qr.resid(fit, values - means)
  Map(function(member, rows) {
    replace(member, "values", list(values[rows, , drop = FALSE]))
  }, members, split(seq_along(case), case))
}

# For ratios the course multiplies, and so joins the exposure.
divide_course <- function(members, values, case, conditions, times, price) {
  exposure <- unlist(lapply(members, function(member) {
    rep_len(member$design$model$exposure %||% 1, nrow(member$values))
  }))
  points <- list(value = c(values) + 0, exposure = exposure + 0, case = case)
  fit <- fit_jointly(points, cbind(conditions, times), FALSE)
  course <- exp(times %*% fit$coefficients[-seq_len(ncol(conditions))])
  if (fit$converged == 1) {
    Map(function(member, exposure) {
      member$design$model$exposure <- exposure
      member
    }, members, split(exposure * c(course), case))
  }
}
