# What its_test() reads beyond the series: seasons, covariates and exposures.

# The number of steps in a year, or for short steps in a week or a day.
natural_period <- function(frequency, clock, time) {
  size <- clock$size
  period <- frequency %||% switch(clock$unit %||% "occasion",
    month = 12 / size,
    day = if (size == 1) 7 else 365.25 / size,
    weekday = 5,
    second = 86400 / size,
    number = if (size < 1 && are_years(time)) round(1 / size, 1)
  )
  if (isTRUE(period >= 2)) period
}

season_period <- function(season, natural, length) {
  period <- if (isTRUE(season)) natural else season
  if (isTRUE(season) && is.null(period)) {
    stop_shortlag(
      "season", "`season = TRUE` needs a ts with a frequency, or dates with ",
      "several steps a year. Give the period in steps, as in `season = 12`."
    )
  }
  if (isTRUE(period >= length)) {
    stop_shortlag(
      "season", "`season` has a period of ", signif(period, 4), " steps, but ",
      "the series spans only ", length, ": it must cover more than one cycle."
    )
  }
  period
}

# The covariates' model frame, with a row for each of the input's.
read_covariates <- function(formula, data, rows) {
  if (is.null(formula)) {
    return(NULL)
  }
  one_sided <- inherits(formula, "formula") && length(formula) == 2
  if (!one_sided || any(c(".", "offset") %in% all.names(formula))) {
    stop_argument(
      "covariates",
      "a one-sided formula that names them, such as `~ log(control) + holiday`",
      formula
    )
  }
  terms <- stats::terms(formula)
  attr(terms, "intercept") <- 1L
  variables <- as.list(attr(terms, "variables"))[-1]
  if (length(variables) == 0) {
    return(NULL)
  }
  frame <- lapply(variables, function(variable) {
    label <- backticked(typed(variable))
    column <- evaluate_column(variable, data, environment(formula))
    if (NROW(column) != rows) {
      stop_shortlag(
        "argument", label, " in `covariates` has ",
        counted(NROW(column), "value"),
        " but the series has ", rows, ". Give one for each."
      )
    }
    as_covariate(column, label)
  })
  names(frame) <- vapply(variables, deparse1, "", backtick = TRUE)
  list(frame = frame, terms = terms)
}

as_covariate <- function(column, label) {
  if (is_text(column)) {
    odd <- odd_cells(column)
    if (is.character(column) && length(odd) < length(column) / 2) {
      stop_shortlag("type", explain_text(column, label))
    }
    return(as_labels(column, label))
  }
  values <- if (inherits(column, c("Date", "POSIXct"))) {
    as.double(column)
  } else {
    as_values(column, label)
  }
  if (NCOL(column) > 1) matrix(values, NROW(column)) else values
}

# The centred columns of one case's `rows`.
covariate_columns <- function(covariates, rows) {
  if (is.null(covariates)) {
    return(NULL)
  }
  frame <- Map(function(column, name) {
    column <- if (is.matrix(column)) {
      column[rows, , drop = FALSE]
    } else {
      column[rows]
    }
    absent <- as.matrix(is.na(column) | is.infinite(unclass(column)))
    if (any(absent)) {
      stop_shortlag(
        "missing", explain_missing(
          paste(backticked(name), "in `covariates`"), rows[rowSums(absent) > 0]
        )
      )
    }
    if (!is_text(column)) {
      return(column)
    }
    column <- factor(column)
    if (nlevels(column) > 1) column else numeric(length(rows))
  }, covariates$frame, names(covariates$frame))
  frame <- structure(
    frame,
    class = "data.frame", row.names = seq_along(rows), terms = covariates$terms
  )
  names(frame) <- gsub("^`([^`]*)`$", "\\1", names(frame))
  columns <- stats::model.matrix(covariates$terms, frame)[, -1, drop = FALSE]
  rownames(columns) <- NULL
  constant <- apply(columns, 2, is_constant)
  sweep(columns, 2, colMeans(columns)) * rep(!constant, each = length(rows))
}

read_exposure <- function(exposure, family, rows) {
  if (is.null(exposure)) {
    return(NULL)
  }
  if (family != "count") {
    stop_shortlag(
      "argument", "`exposure` is used only by `family = \"count\"`."
    )
  }
  exposure <- as_values(as_column(exposure, "`exposure`"), "`exposure`")
  if (!length(exposure) %in% c(1, rows)) {
    stop_shortlag(
      "argument", "`exposure` has ", counted(length(exposure), "value"),
      " but the series has ", rows, ". Give one for each."
    )
  }
  rep_len(exposure, rows)
}

check_counts <- function(series, exposure) {
  y <- series$values[!is.na(series$values)]
  odd <- which(y < 0 | abs(y - round(y)) > 1e-8 | y > 1e15)
  if (length(odd) > 0) {
    stop_shortlag(
      "counts", "`family = \"count\"` needs whole numbers of at least 0, but ",
      series$label, " is ", format_value(y[odd[1]], 7), " at position ",
      series$rows[odd[1]], ". For a rate, give the count and its `exposure`."
    )
  }
  odd <- which(!is.finite(exposure) | exposure <= 0)
  if (length(odd) > 0) {
    stop_shortlag(
      "counts",
      "`exposure` must be positive wherever there is a count, but is ",
      exposure[odd[1]], " at position ", series$rows[odd[1]], "."
    )
  }
}
