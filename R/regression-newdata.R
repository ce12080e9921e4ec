# Reading new data as a regression read its own.

# What a result keeps for that: its `formula`, the expressions of its other
# `columns`, and the recipes of its `covariates` and `predictors`.
new_recipe <- function(input) {
  given <- input$given
  written <- given$written
  formula <- if (is_scdf(given$x)) {
    roles <- lapply(scdf_roles(given$x), as.name)
    call("~", roles[[1]], call("|", roles[[2]], quote(case)))
  } else if (inherits(given$x, "formula")) {
    given$x
  } else {
    call("~", written$x, as_one_sided(written$time %||% 1)[[2]])
  }
  columns <- split_formula(formula, TRUE)[c("value", "time", "day")]
  columns$time <- written$time %||% columns$time
  if (is.null(input$panel$phase[["change"]])) {
    columns$phase <- written$phase %||% written$condition
  }
  trials <- if (!is.null(input$panel$input$columns[["trials"]])) columns$value
  columns$exposure <- written$exposure %||% call("rowSums", trials)
  columns$control <- if (!input$control_cases) written$control
  read <- input$panel$input$columns
  if (is.call(columns$time)) {
    columns$time <- stats::makepredictcall(read[["time"]], columns$time)
  }
  home <- environment(given$x) %||% given$homes$x
  homes <- c(given$homes, phase = given$homes$condition)
  columns <- Map(
    with_constants, columns, list(table_of(given)),
    lapply(names(columns), \(name) homes[[name]] %||% home), length(read$value)
  )
  without_environments(list(
    formula = formula, columns = columns,
    covariates = recipe_of(input$covariates),
    predictors = recipe_of(input$predictors)
  ))
}

recipe_of <- function(covariates) {
  c(covariates$recipe, list(names = colnames(covariates$columns)))
}

# The `count` of rows in `newdata`, and their `labels`, `covariates`,
# `predictors`, `exposure` and `control`. `steps()` gives their times in steps
# from the first point, and refuses data without them; `timed` says whether it
# would not. `column(name)` gives any other of the recipe's.
read_new_rows <- function(x, newdata, env) {
  count <- nrow(newdata)
  column <- function(name, needed = FALSE) {
    new_column(x$recipe$columns[[name]], name, newdata, env, needed)
  }
  steps <- function() new_steps(x, column("time", TRUE), column("day"))
  read <- function(argument) {
    new_covariates(x$recipe[[argument]], newdata, env, steps, argument)
  }
  covariates <- read("covariates")
  exposure <- if (!is.null(x$model$exposure)) {
    fixed <- is.null(covariates$offset) && is_constant(x$model$exposure)
    given <- column("exposure", !fixed && is.null(covariates$offset))
    given <- given %||% if (fixed) x$model$exposure[1]
    read_exposure(given, covariates$offset, family_of(x), seq_len(count))
  }
  list(
    count = count, column = column, steps = steps, exposure = exposure,
    timed = !is.null(column("time")), labels = new_labels(x, column),
    covariates = if (!is.null(x$recipe$centre)) {
      kept <- colnames(x$model$covariates)
      t(t(covariates$columns) - x$recipe$centre)[, kept, drop = FALSE]
    },
    uncentred = covariates$columns, predictors = read("predictors")$columns,
    control = if (!is.null(x$recipe$columns$control)) {
      list(values = as_values(column("control", TRUE), "`control`"))
    } else if (!is.null(x$model[["control"]])) {
      own <- warn_lost(match(steps(), x$design$times), "has no control")
      lapply(x$model$control[c("values", "exposure")], `[`, own)
    }
  )
}

# The terms of `newdata`, read `like` those of the fit. Lags need its `steps()`.
new_covariates <- function(like, newdata, env, steps, argument = "covariates") {
  like$variables <- if (!is.null(like$formula)) {
    lapply(like$variables, with_known, names(newdata))
  }
  for (name in absent_columns(like$variables, newdata)) {
    if (!is_variable(name, env)) stop_new_column(name)
  }
  lag <- if (is_lagged(like$formula)) grid_lags(new_grid(steps()))
  formula <- eval(like$formula, env)
  found <- read_covariates(
    formula, newdata, seq_len(nrow(newdata)), FALSE, lag, argument, like
  )
  if (length(found$term) != length(like$names)) {
    stop_argument("newdata", "of the same types as the fit's data", newdata)
  }
  dimnames(found$columns) <- if (!is.null(found)) list(NULL, like$names)
  found
}

# The place among the results of `x` of each row's case, which these `terms`
# name.
new_cases_of <- function(x, terms, newdata, env) {
  lapply(absent_columns(terms, newdata), stop_new_column)
  labels <- lapply(terms, \(term) as_text(evaluate_column(term, newdata, env)))
  blank <- Reduce(`|`, lapply(labels, \(own) trim(own) %in% c("", NA)))
  labels <- do.call(paste, c(labels, sep = ":"))
  match_known(replace(labels, blank, NA), names(x$results), "The case")
}

# The `newdata` of many cases, with a column for each term of a `recipe` that is
# computed from all their rows, as it was for the fit. Lags wait for the times.
with_terms <- function(newdata, recipe, env) {
  terms <- c(recipe$covariates$variables, recipe$predictors$variables)
  for (term in Filter(\(x) is.call(x) && !is_lagged(x), terms)) {
    if (all(all.vars(term) %in% names(newdata))) {
      newdata[[deparse1(term)]] <- evaluate_column(term, newdata, env)
    }
  }
  newdata
}

# The column that was `written` so, if `newdata` has its variables, or else the
# one with this `name`.
new_column <- function(written, name, newdata, env, needed) {
  if (is.character(written) && length(written) == 1) {
    written <- as.name(written)
  }
  variables <- all.vars(written)
  if (length(variables) > 0 && all(variables %in% names(newdata))) {
    return(evaluate_column(written, newdata, env))
  }
  if (needed && is.null(newdata[[name]])) {
    stop_new_column(if (is.name(written)) typed(written) else name)
  }
  newdata[[name]]
}

absent_columns <- function(terms, newdata) {
  setdiff(unlist(lapply(terms, all.vars)), names(newdata))
}

stop_new_column <- function(name) {
  stop_shortlag("column", "`newdata` needs the column ", backticked(name), ".")
}

# Readings within days have a place only at the times that were fitted.
new_steps <- function(x, time, day) {
  reach <- limits$lags
  steps <- if (is.null(x[["burst"]])) {
    calendar <- calendar_of(x)
    when <- read_times(calendar, time, "newdata")
    cell_of(calendar, when, length(x$x) + reach, -reach) - 1
  } else {
    beep <- time_names(displayed_times(as_moments(time, "`newdata`")))
    x$design$times[match(paste0(day, "/", beep), x$time)]
  }
  warn_lost(steps, "has no place on the series' grid", is.na(time))
}

# Returns `found`, with a warning of the rows in which it is NA.
warn_lost <- function(found, cause, expected = FALSE) {
  lost <- which(is.na(found) & !expected)
  if (length(lost) > 0) {
    warn_shortlag(
      "time", "The time in ", listing("row", lost), " of `newdata` ", cause,
      ", so the prediction there is NA."
    )
  }
  found
}

# As rows_before() takes it.
new_grid <- function(steps) {
  list(index = 1, day = 0, cell = steps, time = steps, dated = FALSE)
}

# A fit whose phases were given as times has no column of labels to miss.
new_labels <- function(x, column) {
  known <- unique(x$design$labels)
  labels <- value_labels(column("phase") %||% column("condition"))
  read <- !is.null(x$recipe$columns$phase) ||
    !anyNA(match_labels(stats::na.omit(labels), known, reused = TRUE))
  if (length(known) > 1 && !is.null(labels) && read) {
    known[match_known(labels, known, "The label")]
  }
}
