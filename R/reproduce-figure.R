# One figure of a paper.

# `simulate(given)` gives the figure's values, from the arguments of reproduce()
# that it `takes`, and `draw(values, settings)` draws them.
paper_figure <- function(caption, simulate, draw, takes = "nsim") {
  list(caption = caption, simulate = simulate, draw = draw, takes = takes)
}

reproduce_figure <- function(paper, figure, given) {
  own <- papers()[[paper]]$figures[[figure]]
  warn_unused(given, setdiff(c("nsim", "B", "data"), own$takes))
  fields <- list(
    paper = paper, figure = figure,
    nsim = if ("nsim" %in% own$takes) given$nsim, values = own$simulate(given)
  )
  new_result(fields, "shortlag_figure")
}

#' @rdname reproduce
#' @export
print.shortlag_figure <- function(x, ...) {
  begin_method(...)
  about <- papers()[[check_format(x)$paper]]
  say(
    about$authors, ", Figure ", x$figure, ". ",
    about$figures[[x$figure]]$caption,
    if (!is.null(x$nsim)) {
      paste(" Each cell has", format_count(x$nsim), "simulated series.")
    }
  )
  plot(x)
}

#' @rdname reproduce
#' @export
plot.shortlag_figure <- function(x, ...) {
  settings <- begin_plot(...)
  papers()[[check_format(x)$paper]]$figures[[x$figure]]$draw(x$values, settings)
  invisible(x)
}

# The `data` of a worked example, which must have these `columns`.
check_example <- function(data, columns) {
  if (!is.data.frame(data) || !all(columns %in% names(data))) {
    wanted <- paste("a data frame with the", listing("column", columns))
    stop_argument("data", wanted, data)
  }
  data
}

# transform() and merge() drop a stand-in's mark, but keep its values.
is_simulated <- function(data, stand_in, column) {
  isTRUE(attr(data, "simulated")) ||
    all(data[[column]] %in% unclass(stand_in)[[column]])
}
