#' @rdname shortlag-studies
#' @export
plot.shortlag_study <- function(x, y = NULL, against = NULL, ...,
                                average = NULL) {
  settings <- begin_plot(...)
  factors <- intersect(study_factors, names(x))
  numeric <- names(Filter(is.numeric, x))
  measures <- union(intersect(c("rate", "power", "mse"), numeric), numeric)
  axes <- intersect(factors, numeric)
  axes <- axes[order(!varies(x, axes))]
  if (nrow(x) == 0 || length(axes) == 0) {
    stop_shortlag("argument", "`x` has no rows, or no factor to plot against.")
  }
  y <- check_choice(y %||% measures, measures, "y")
  against <- check_choice(against %||% axes, axes, "against")
  others <- setdiff(factors[varies(x, factors)], against)
  if (!is.null(average)) {
    averaged <- check_choices(average, setdiff(factors, against), "average")
    others <- setdiff(others, averaged)
  }
  lines <- intersect(c("method", "estimator", "test", "scope"), others)
  if (length(lines) == 0) {
    lines <- utils::head(others, 1)
  }
  cells <- mean_by(x, y, c(against, others))
  points <- data.frame(
    x = cells[[against]], y = cells[[y]], line = title_cells(cells[lines]),
    panel = title_cells(cells[setdiff(others, lines)])
  )
  plot_lines(points, shared_axes(
    points, settings, also = nominal_value(x, y), xlab = name_columns(against),
    ylab = name_columns(y)
  ))
  invisible(x)
}

# The value that a sound method would show, where there is one.
nominal_value <- function(x, y) {
  switch(y,
    bias = 0,
    rate = ,
    power = unique(x$alpha),
    coverage = attr(x, "level")
  )
}

# The mean of the column `y` at each combination of the factors `by`.
mean_by <- function(study, y, by) {
  cells <- list2DF(c(study)[c(by, y)])
  group <- do.call(paste, unname(cells[by]))
  cells[[y]] <- stats::ave(cells[[y]], group)
  cells[!duplicated(group), ]
}
