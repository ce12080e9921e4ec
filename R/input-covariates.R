# Covariates, read as model.matrix() reads them.

# For the rows at the `times`: the `columns` and the `term` of each, where each
# variable is `absent` or `undefined`, and any `offset`. `dated` says whether
# the times are a ts's own. With a `lag` from grid_lags(), a variable that has
# one is `unreached` where it would be absent. The `recipe` has what it takes to
# make the same columns from other data, by passing it as `like`.
read_covariates <- function(formula, data, times, dated = FALSE, lag = NULL,
                            argument = "covariates", like = NULL) {
  if (is.null(formula)) {
    return(NULL)
  }
  check_terms(formula, data, argument)
  terms <- stats::terms(formula)
  attr(terms, "intercept") <- 1L
  variables <- like$variables %||% as.list(attr(terms, "variables"))[-1]
  if (length(variables) == 0) {
    return(NULL)
  }
  moved <- lapply(variables, lag %||% \(...) NULL, environment(formula))
  raw <- Map(variables, moved, f = function(variable, moved) {
    evaluate_column(
      variable, data, environment(formula), as = moved %||% variable
    )
  })
  names <- vapply(variables, typed, "")
  values <- lapply(seq_along(raw), function(k) {
    label <- paste(backticked(names[k]), "in", backticked(argument))
    lagged <- is_lagged(variables[[k]])
    column <- align_column(raw[[k]], times, dated, label, lagged)
    if (!is.null(like) && is.null(like$levels[[k]]) && is_text(column)) {
      stop_shortlag("type", label, " was fitted as numbers, but is now text.")
    }
    as_covariate(column, label, like$levels[[k]])
  })
  levels <- lapply(values, levels)
  lone <- which(lengths(levels) == 1)
  values[lone] <- lapply(values[lone], \(x) 0 * as.integer(x))
  # The names show that digits in text were read as categories.
  digits <- vapply(raw, \(x) is.character(x) && length(odd_cells(x)) == 0, NA)
  for (k in which(digits)) {
    name <- rownames(attr(terms, "factors"))[k]
    rownames(attr(terms, "factors"))[k] <- paste0("factor(", name, ")")
  }
  rows_with <- function(test) {
    found <- lapply(values, \(x) rowSums(as.matrix(test(unclass(x)))) > 0)
    stats::setNames(found, names)
  }
  absent <- rows_with(\(x) is.na(x) & !is.nan(x))
  undefined <- rows_with(\(x) is.infinite(x) | is.nan(x))
  # The frame takes these values, and evaluates nothing again.
  attr(terms, "predvars") <- as.call(c(list, values))
  frame <- stats::model.frame(terms, list(), na.action = NULL)
  columns <- stats::model.matrix(terms, frame, like$contrasts)
  lagged <- lengths(moved) > 0
  list(
    columns = `rownames<-`(columns[, -1, drop = FALSE], NULL),
    term = attr(columns, "assign")[-1], absent = absent[!lagged],
    unreached = absent[lagged], undefined = undefined,
    offset = stats::model.offset(frame), frame = frame, argument = argument,
    recipe = list(
      formula = formula, levels = levels,
      variables = lapply(
        Map(stats::makepredictcall, raw, variables), with_constants, data,
        environment(formula), length(times)
      ),
      contrasts = attr(columns, "contrasts")
    )
  )
}

check_terms <- function(formula, data, argument) {
  one_sided <- inherits(formula, "formula") && length(formula) == 2
  if (!one_sided || "." %in% all.vars(formula)) {
    stop_argument(
      argument,
      "a one-sided formula that names them, such as `~ log(price) + holiday`",
      formula
    )
  }
  if (has_random_effect(formula[[2]], data)) {
    stop_shortlag(
      "argument", backticked(argument), " takes no random effect. Name the ",
      "cases in the first formula, as in `value ~ time | case`; pool_cases() ",
      "then lets each have its own level and slope."
    )
  }
}

# Those of an analysis that only removes them from the mean of its `panel`.
read_mean_covariates <- function(given, panel) {
  covariates <- read_covariates(
    given$covariates, table_of(given), panel$time, panel$dated,
    grid_lags(panel, FALSE)
  )
  if (!is.null(covariates$offset)) {
    stop_shortlag(
      "argument", "`covariates` has an offset(), which this analysis cannot ",
      "take. Subtract it from the values."
    )
  }
  if (!is.null(covariates) && !is.null(given[["fitted"]])) {
    names <- colnames(given$data$.terms) %||% character(length(covariates$term))
    colnames(covariates$columns) <- ifelse(
      nzchar(names), names, paste("term", seq_along(names))
    )
  }
  covariates
}

# Whether a formula has a term such as (1 | id), where a bar between two logical
# values is a plain "or".
has_random_effect <- function(term, data) {
  if (is_call_to(term, c("+", "-", "("))) {
    return(any(vapply(as.list(term)[-1], has_random_effect, NA, data)))
  }
  is_logical <- \(side) all(leaf_value(side, data, baseenv()) %in% c(0, 1, NA))
  is_call_to(term, c("|", "||")) &&
    !(is_logical(term[[2]]) && is_logical(term[[3]]))
}

is_lagged <- function(variable) {
  "lag" %in% setdiff(all.names(variable), all.vars(variable))
}

# A column with a value for each of the series' `times`. One that has times of
# its own is matched by them, where the series' can be compared with those.
align_column <- function(column, times, dated, label, lagged = FALSE) {
  own <- own_times(column, label)
  if (!is.null(own) && (dated || all(on_calendar(own), on_calendar(times)))) {
    rows <- match_times(times, own)
    if (all(is.na(rows))) {
      stop_shortlag(
        "time", label, " runs from ", format_time(own[1]), " to ",
        format_time(max(own)), ", and shares no time with the series. If its ",
        "values are in the series' order, wrap it in as.vector()."
      )
    }
    warn_sampled(rows, label)
    values <- as.matrix(unclass(column))[rows, , drop = NCOL(column) == 1]
    return(if (is.null(levels(column))) values else levels(column)[values])
  }
  if (!is.null(own) && lagged) {
    stop_shortlag(
      "time", label, " moves no value, because R's lag() only renames the ",
      "times. For the value one row before, use `c(NA, head(x, -1))`."
    )
  }
  if (NROW(column) != length(times)) {
    stop_length(label, NROW(column), length(times))
  }
  column
}

# A column has a finer frequency if none of the `rows` taken from it are
# neighbours.
warn_sampled <- function(rows, label) {
  apart <- diff(sort(unique(rows)))
  if (length(apart) > 1 && min(apart) > 1) {
    warn_shortlag(
      "frequency", label, " has a finer frequency than the series, so only ",
      "one of every ", round(stats::median(apart)), " values is used: that at ",
      "the series' own time. For each period's mean or total, aggregate() it ",
      "first."
    )
  }
}

own_times <- function(column, label) {
  if (inherits(column, "zoo")) {
    as_plain_times(zoo::index(column), label)
  } else if (!is.null(attr(column, "tsp"))) {
    as.vector(stats::time(column))
  }
}

on_calendar <- function(times) {
  is.object(times) || (is.numeric(times) && are_years(times))
}

# Where each of the `times` is among some others, `own`, or NA.
match_times <- function(times, own) {
  calendar <- regular_calendar(own)
  if (is.object(own) != is.object(times) &&
    !all(on_calendar(own), on_calendar(times))) {
    return(NA)
  }
  when <- read_times(calendar, times, "time")
  match(
    round(cell_of(calendar, when, max(calendar$cell) + 1), 2), calendar$cell
  )
}

# A `column` of new data has the `levels` of the one that was fitted.
as_covariate <- function(column, label, levels = NULL) {
  if (!is.null(levels)) {
    return(factor(levels[match_known(column, levels, label)], levels))
  }
  if (is.logical(column) && NCOL(column) == 1) {
    return(as.vector(column))
  }
  if (!is_text(column)) {
    dates <- inherits(column, c("Date", "POSIXct"))
    values <- if (dates) as.double(column) else as_values(column, label)
    if (NCOL(column) == 1) {
      return(values)
    }
    return(
      matrix(values, NROW(column), dimnames = list(NULL, colnames(column)))
    )
  }
  if (is.character(column)) {
    check_categories(column, label)
  }
  if (is.null(attr(column, "contrasts"))) {
    column <- factor(as_labels(column, label))
  }
  if (nlevels(column) > 0) column else as.double(column)
}

# Text is a factor, unless it looks like numbers that were not read as such.
check_categories <- function(text, label) {
  odd <- odd_cells(text)
  worded <- odd_cells(gsub("[,.%\\h]", "", valid_text(text), perl = TRUE))
  few <- length(unique(text)) <= length(text) / 2
  if ((length(odd) < length(text) / 2 && length(odd) > 0) ||
    (length(worded) < length(text) / 2 && !few)) {
    stop_shortlag(
      "type", explain_text(text, label), " For categories, wrap it in factor()."
    )
  }
}

# The `panel` with a gap in each row where a variable is `absent` or its
# exposure is, but for the `spared` cases, which need no covariates. Rows that a
# lag leaves `unreached` are gaps too, as anyone would expect.
leave_gaps <- function(panel, absent, exposure = NULL, spared = NULL,
                       unreached = NULL) {
  if (length(c(absent, exposure, unreached)) == 0) {
    return(panel)
  }
  rows <- panel$row[!is.na(panel$row)]
  needed <- !panel$index[rows] %in% which(spared %||% FALSE)
  lacking <- lapply(absent, \(absent) rows[absent[rows] & needed])
  lacking$exposure <- union(lacking$exposure, rows[is.na(exposure[rows])])
  gaps <- sort(unique(unlist(lacking)))
  if (length(gaps) > 0) {
    inform_shortlag(
      "gaps", enumerate(backticked(names(lacking)[lengths(lacking) > 0]), "or"),
      " is missing at ", listing("position", gaps), ", so ",
      if (length(gaps) > 1) "those rows are gaps." else "that row is a gap."
    )
  }
  gaps <- c(gaps, unlist(lapply(unreached, which)))
  if (length(gaps) == 0) {
    return(panel)
  }
  panel$input$gaps <- gaps
  lay_again(panel$input)
}

# The centred columns of one case's `rows`. Levels that the case lacks leave a
# term with columns to spare, and those go.
covariate_columns <- function(covariates, rows) {
  check_defined(covariates, rows)
  if (length(covariates$term) == 0) {
    return(NULL)
  }
  columns <- covariates$columns[rows, , drop = FALSE]
  constant <- apply(columns, 2, is_constant)
  columns <- centred(columns) * rep(!constant, each = length(rows))
  needed <- is_independent(columns)
  kept <- needed | !covariates$term %in% covariates$term[needed]
  columns[, kept, drop = FALSE]
}

check_defined <- function(covariates, rows) {
  for (name in names(covariates$undefined)) {
    odd <- covariates$undefined[[name]] | covariates$absent[[name]] %||% FALSE
    if (any(odd[rows])) {
      stop_shortlag(
        "missing", backticked(name), " in ", backticked(covariates$argument),
        " is not a finite number at ", listing("position", rows[odd[rows]]), "."
      )
    }
  }
}
