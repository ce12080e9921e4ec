#' The errors of a fitted model
#'
#' [lag1()], [lag1_test()], [pautocorr.test()] and [biascorrect()] take a fitted
#' model in place of a series, and then describe its errors. Do not pass them
#' its residuals. Fitting makes those negatively correlated, which gives false
#' findings and hides true ones.
#'
#' | Model | What is described |
#' |---|---|
#' | [lm()], [aov()], `nlme::gls()` | its errors, scaled by any weights |
#' | [glm()] | its Pearson errors |
#' | [its_test()], [condition_test()] | its errors, for one case or many |
#' | [trend_test()], [relation_test()] | the same |
#' | [arima()], [ar()], [biascorrect()] | its innovations |
#'
#' The shuffling tests fit the model's terms to each shuffle of the residuals
#' again. For an autoregression, each shuffle first makes a new series, and both
#' that and the real one are fitted by least squares. Moving-average and
#' seasonal terms are refused. [biascorrect()] takes a model's terms as
#' `covariates`, and corrects the coefficients of an autoregression.
#'
#' The estimators of [lag1()] that correct for bias (`delta`, `translated`,
#' `fuller` and `polynomial`) also remove the bias that the terms cause when the
#' errors are independent. That leaves some bias under strong autocorrelation,
#' which [biascorrect()] removes.
#'
#' @section Times and cases:
#' The rows are taken to be in time order, and those that the model dropped for
#' a missing value, or gave no weight, stay gaps. Otherwise give `time`: a value
#' for each row, a column's name in quotes, or a formula such as `~ year | site`
#' that names columns of the model's data. A `gls()` fit supplies the formula of
#' its correlation. Each case gets its own result, with the terms fitted to it
#' alone.
#'
#' `covariates` does the same without a model, as in
#' `lag1_test(mood ~ day | person, data = diary, covariates = ~weekend)`.
#' @examples
#' set.seed(1)
#' lake <- lm(LakeHuron ~ time(LakeHuron))
#' lag1_test(lake)
#' biascorrect(lake, order = 2)
#'
#' # Does an AR(1) model leave anything over?
#' pautocorr.test(arima(log(lynx), c(1, 0, 0)))
#' @name shortlag-models
NULL

# A fitted model as input. It becomes the call that a user could have typed: its
# response as the series, and its design as the covariates.

# The readers of an analysis whose arguments with these `names` take a model.
model_readers <- function(names = "x") {
  read <- function(written, value, env, table) {
    model <- as_fitted_model(value, env)
    if (is.null(model)) read_typed(written, value, env) else model
  }
  replace(series_readers(), names, list(read))
}

# A model has, for each point that it fitted,
#   response  on the model's linear scale, without any offset
#   columns   of its design
#   weights   its precision, or NULL
#   time      a count of steps, unless `times` is a formula in `data`
#   rows      the names of those points in the `data`
#   case      which series it belongs to, or NULL
#   recipe    a function that says how to read new data, or NULL
# An autoregression has an `order` and an estimator, `method`.
new_fitted_model <- function(response, columns, time = seq_along(response),
                             ...) {
  structure(
    list(response = c(response), columns = columns, time = time, ...),
    class = "shortlag_fitted"
  )
}

# NULL if `x` is no model. Its call is evaluated in `env`.
as_fitted_model <- function(x, env) {
  UseMethod("as_fitted_model")
}

#' @export
as_fitted_model.default <- function(x, env) NULL

# The places of `count` points, among those and the ones that R has `omitted`.
kept_places <- function(count, omitted) {
  setdiff(seq_len(count + length(omitted)), omitted)
}

#' @export
as_fitted_model.lm <- function(x, env) {
  if (is.matrix(x$residuals) && ncol(x$residuals) > 1) {
    stop_shortlag(
      "type", "The model has ", ncol(x$residuals), " responses. Fit one at a ",
      "time."
    )
  }
  linear <- x[["linear.predictors"]] %||% x$fitted.values
  new_fitted_model(
    linear - (x[["offset"]] %||% 0) + x$residuals, stats::model.matrix(x),
    kept_places(length(linear), x$na.action), weights = x[["weights"]],
    rows = names(x$residuals), data = \() model_data(x, env),
    recipe = if (is.null(x[["offset"]])) \() model_recipe(x)
  )
}

# How read_covariates() would make the columns of a linear model `x`.
model_recipe <- function(x) {
  terms <- stats::delete.response(stats::terms(x))
  if (attr(terms, "intercept") == 1) {
    variables <- vapply(as.list(attr(terms, "variables"))[-1], typed, "")
    list(
      formula = stats::formula(terms), contrasts = x$contrasts,
      levels = lapply(variables, \(name) x$xlevels[[name]]),
      variables = as.list(attr(terms, "predvars"))[-1],
      names = colnames(stats::model.matrix(x))[-1]
    )
  }
}

#' @export
as_fitted_model.gls <- function(x, env) {
  if (inherits(x, "gnls")) {
    return(NULL)
  }
  need_package("nlme", "Reading a gls() fit")
  rows <- names(x$residuals)
  formula <- stats::formula(x)
  frame <- stats::model.frame(formula, model_data(x, env), na.action = NULL)
  columns <- stats::model.matrix(formula, frame)[rows, , drop = FALSE]
  if (any(abs(stats::model.response(frame)[rows] - x$fitted - x$residuals) >
    1e-6 * attr(x$residuals, "std"))) {
    stop_changed_data()
  }
  correlation <- x$modelStruct$corStruct
  times <- if (!is.null(correlation)) stats::formula(correlation)
  new_fitted_model(
    x$fitted + x$residuals, columns, kept_places(length(rows), x$na.action),
    weights = attr(x$residuals, "std")^-2, rows = rows,
    data = \() model_data(x, env), times = if (length(all.vars(times))) times
  )
}

model_data <- function(x, env) {
  find_again(x$call$data, environment(stats::formula(x)) %||% env, env)
}

# The value of an `expression` in a model's call, in the first of the
# environments that has it.
find_again <- function(expression, ...) {
  for (env in list(...)) {
    found <- tryCatch(list(eval(expression, env)), error = \(error) NULL)
    if (!is.null(found) && !is.function(found[[1]])) {
      return(found[[1]])
    }
  }
  stop_changed_data()
}

stop_changed_data <- function() {
  stop_shortlag(
    "model", "The model does not keep its data, and they have gone or changed ",
    "since it was fitted. Fit it again."
  )
}

#' @export
as_fitted_model.Arima <- function(x, env) {
  orders <- stats::setNames(x$arma, c("p", "q", "P", "Q", "period", "d", "D"))
  if (any(orders[c("q", "P", "Q", "D")] > 0)) {
    stop_shortlag(
      "model", "The model has moving-average or seasonal terms, and only ",
      "autoregressions are taken. For its residuals, use Box.test() with ",
      "`fitdf`."
    )
  }
  series <- cbind(
    as.double(x[["x"]] %||% find_again(x$call$x, env)),
    as.matrix(x[["xreg"]] %||% find_again(x$call$xreg, env) %||% numeric(
      length(x$residuals)
    ))
  )
  residuals <- utils::tail(c(x$residuals), nrow(series) - orders[["d"]])
  if (orders[["d"]] > 0) series <- diff(series, differences = orders[["d"]])
  columns <- series[, -1, drop = FALSE]
  # Without `xreg` there is one column of zeros.
  errors <- series[, 1] - columns %*% utils::tail(c(0, x$coef), ncol(columns))
  check_same_series(errors, x$coef[seq_len(orders[["p"]])], residuals)
  new_fitted_model(series[, 1], columns, order = orders[["p"]])
}

#' @export
as_fitted_model.ar <- function(x, env) {
  series <- find_again(x$call$x, env)
  if (NCOL(series) > 1) {
    return(NULL)
  }
  check_same_series(as.double(series), c(x$ar), x$resid)
  method <- c(`Yule-Walker` = "yw", Burg = "burg")
  new_fitted_model(
    as.double(series), NULL, order = x$order,
    method = if (x$method %in% names(method)) method[[x$method]]
  )
}

# Whether a `series` still gives the `residuals` of its fit, but for the mean.
check_same_series <- function(series, phi, residuals) {
  if (length(series) != length(residuals)) {
    stop_changed_data()
  }
  apart <- stats::filter(c(series), c(1, -phi), sides = 1) - c(residuals)
  if (stats::sd(apart, TRUE) > 1e-3 * stats::sd(residuals, TRUE)) {
    stop_changed_data()
  }
}

# The arguments `given`, with any model in `x` replaced by its series, its times
# and its covariates. They gain its `name`, and itself as `fitted`.
unpack_model <- function(given) {
  model <- given[["x"]]
  if (!inherits(model, "shortlag_fitted")) {
    hint_at_residuals(given)
    return(given)
  }
  if (!is.null(given$covariates)) {
    stop_shortlag(
      "argument", "`x` is a model, which has its own terms. Add the ",
      "`covariates` to it."
    )
  }
  root <- sqrt(model[["weights"]] %||% 1)
  root[root == 0] <- NA
  model$weighted <- !is_constant(root[!is.na(root)])
  timing <- model_times(model, given)
  model$time_term <- if (timing$named) timing$term
  table <- timing$table
  table$.response <- root * model$response
  terms <- root * (model$columns %||% matrix(1, nrow(table)))
  varies <- colSums(diff(stats::na.omit(terms)) != 0) > 0 | model$weighted
  table$.terms <- terms[, varies, drop = FALSE]
  changes <- list(
    x = stats::as.formula(call("~", quote(.response), timing$term), baseenv()),
    data = table, time = NULL, step = given$step %||% timing$step,
    covariates = if (any(varies)) ~.terms, fitted = model,
    name = shorten(typed(given$written$x), 40)
  )
  replace(given, names(changes), changes)
}

# The `term` on the right of the series' formula, its variables as a `table`,
# any `step`, and whether the user has `named` those variables.
model_times <- function(model, given) {
  time <- given$time %||% model[["times"]]
  if (is.character(time) && length(time) == 1) {
    time <- stats::as.formula(call("~", as.name(time)), baseenv())
  }
  if (inherits(time, "formula")) {
    table <- time_columns(model, time, given$data)
    return(list(term = time[[2]], table = table, named = TRUE))
  }
  warn_unused(given, "data")
  count <- length(model$response)
  if (!is.null(time) && length(time) != count) {
    if (length(time) < max(model$time)) {
      stop_length("`time`", length(time), count, "the model")
    }
    time <- time[model$time]
  }
  table <- list2DF(list(time = time %||% model$time))
  table$case <- model[["case"]]
  list(
    term = if (is.null(table$case)) quote(time) else quote(time | case),
    table = table, step = if (is.null(time)) 1, named = FALSE
  )
}

# The variables of the formula `time`, in the rows that the `model` fitted.
time_columns <- function(model, time, data) {
  if (length(time) != 2 || is.null(model[["rows"]])) {
    stop_argument("time", "a time for each point of the model", time)
  }
  data <- data %||% model$data()
  if (is.matrix(data)) data <- as.data.frame(data)
  names <- stats::setNames(nm = all.vars(time))
  table <- data.frame(check.names = FALSE, row.names = rownames(data), lapply(
    names, \(name) evaluate_column(as.name(name), data, environment(time))
  ))
  rows <- match(model$rows, rownames(table))
  if (anyNA(rows)) stop_changed_data()
  table[rows, , drop = FALSE]
}

# Residuals that were taken out of their model are not independent, even if its
# errors are. They show by their call, or by their names and their zero sum.
hint_at_residuals <- function(given) {
  x <- given[["x"]]
  written <- given$written$x
  words <- c("residuals", "resid", "rstandard", "rstudent")
  plain <- is_call_to(written, words) ||
    is_call_to(written, "$") && typed(written[[3]]) %in% words ||
    is.double(x) && !is.null(names(x)) &&
      isTRUE(abs(sum(x, na.rm = TRUE)) < 1e-12 * sum(abs(x), na.rm = TRUE))
  if (plain && is.null(given$covariates)) {
    inform_shortlag(
      "residuals", "`x` looks like a model's residuals, which the fit itself ",
      "has correlated. Pass the model in their place."
    )
  }
}
