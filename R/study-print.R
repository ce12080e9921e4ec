#' Running, printing and plotting studies
#'
#' [study_lag1()], [study_power()], [study_acf()], [study_ar()], [study_its()],
#' [study_condition()] and [study_pool()] return data frames, and have these
#' points in common.
#'
#' * [set.seed()] fixes the result, whatever the number of threads or workers.
#' * They stream: memory does not grow with `nsim`.
#' * In an interactive session a long study shows its progress, and stops at
#'   once when interrupted.
#' * Under any `future::plan()` the cells go to its workers, which need
#'   shortlag installed; this needs the future.apply package. Your own
#'   estimators take the variables and packages that they use along. On one
#'   machine, `options(shortlag.threads =)` is the cheaper way to use more
#'   cores.
#'
#' `plot()` draws a line per method and a panel per combination of the other
#' factors, 12 to a page. Use `average` or `subset()` to have fewer.
#'
#' @param x A study, or some of its rows.
#' @param y A string: the column to plot. The default is the study's main
#'   measure.
#' @param against A string: the column for the horizontal axis. The default is
#'   the first numeric factor that varies.
#' @param average Character: factors to average over, such as `"rho"`.
#' @param rows A whole number: how many rows to print.
#' @param digits A whole number: decimal places to print.
#' @param ... For `plot()`, graphical parameters for each panel.
#' @return `x`, invisibly.
#' @examples
#' set.seed(1)
#' study <- study_lag1(c(5, 10, 20, 50), 0.3, method = c("conv", "c", "delta"))
#' study
#' plot(study, "bias")
#' plot(study_lag1(5:15, c(-0.5, 0, 0.5), method = "delta"), "mse", "n",
#'   average = "rho"
#' )
#' @name shortlag-studies
#' @export
print.shortlag_study <- function(x, rows = 20, digits = 4, ...) {
  begin_method(...)
  digits <- check_count(digits, "digits", 0, 15)
  shown <- seq_len(min(nrow(x), check_count(rows, "rows", 1, Inf)))
  factors <- intersect(names(x), study_factors)
  fixed <- factors[!varies(x, factors) & nrow(x) > 0 &
    length(factors) < ncol(x)]
  nsim <- attr(x, "nsim")
  unit <- if ("cases" %in% names(x)) "studies" else "series"
  say(
    "Simulation",
    if (!is.null(nsim)) paste(" of", format_count(nsim), unit, "a cell"),
    if (length(fixed) > 0) paste0(
      ", with ", label_cells(x[1, fixed, drop = FALSE])
    ), "."
  )
  empty <- Filter(function(column) nrow(x) > 0 && all(is.na(column)), x)
  varying <- stats::setNames(nm = setdiff(names(x), c(fixed, names(empty))))
  columns <- lapply(varying, function(name) {
    column <- x[[name]][shown]
    if (name %in% factors) {
      format_factor(column)
    } else {
      format_column(column, name, digits)
    }
  })
  dropped <- print_fitting_columns(columns, names(Filter(is.character, x)))
  more <- c(
    if (nrow(x) > length(shown)) counted(nrow(x) - length(shown), "more row"),
    if (length(dropped) > 0) listing("column", dropped)
  )
  if (length(more) > 0) {
    say("... as.data.frame() also has ", enumerate(more), ".")
  }
  invisible(x)
}

# Columns that describe a cell, in the order of preference for the x axis.
study_factors <- c(
  "rho", "phi", "phi1", "phi2", "level_change", "slope_change", "effect",
  "trend_slope", "relation_slope", "cross_lag",
  "cases", "n", "lag", "between_sd", "correlation",
  "predictor_rho", "shock_correlation",
  "noise", "sd_ratio", "mean_count", "alpha", "model", "design", "innovations",
  "shape", "type", "change", "term", "scope", "method", "estimator", "test"
)

varies <- function(x, columns) {
  vapply(columns, function(name) length(unique(x[[name]])) > 1, NA)
}

format_factor <- function(x) {
  if (is.numeric(x)) {
    as.character(signif(round(x, 10), 6))
  } else {
    shorten(as.character(x), 24)
  }
}

label_cells <- function(cells) {
  parts <- Map(function(name, values) {
    paste0(
      if (is.numeric(values) || name == "term") paste(name, "= "),
      format_factor(values),
      if (name %in% c("innovations", "scope", "test")) paste0(" ", name)
    )
  }, names(cells), cells)
  do.call(paste, c(unname(parts), sep = ", "))
}
