#' Reproduce a paper's simulations
#'
#' Runs a paper's Monte Carlo study afresh and sets each result beside the
#' published figure.
#'
#' | `paper` | Figures | Full `nsim` |
#' |---|---|---|
#' | `"solanas2010"` | Tables 1 to 7; the choice of \eqn{\delta} | 300,000 |
#' | `"arnau2002"` | the four polynomials | 10,000 |
#' | `"ke2018"` | counts of off-level tests; Tables 3 and 4 | 1,000 |
#' | `"sorbye2022"` | Tables 1 to 4 | 10,000 |
#' | `"sween1965"` | Tables 1 to 3; Figures 1 to 6, by `plot()` | 1,000 |
#'
#' A tolerance covers the paper's rounding and the Monte Carlo error on both
#' sides, so it widens as `nsim` shrinks. Misprints keep their printed value
#' and are flagged in `misprint` and `note`, which also marks the figures of Ke
#' and Zhang that are too small to tell from zero. `vignette("papers")`
#' discusses each paper's results and tolerances.
#'
#' @param paper A string: one of the five above.
#' @param ... Must be empty; for `plot()`, graphical parameters.
#' @param nsim A whole number, at least 100: the series in each cell. The
#'   default is the paper's, except for `"arnau2002"` and `"sween1965"`, which
#'   take 100,000 so that the error left is the paper's own.
#' @param B A whole number: the resamples in each test, for `"ke2018"`.
#' @param x A result of `reproduce()`.
#' @return A data frame with a row per published figure: `table`, `figure`,
#'   `published`, `reproduced`, `tolerance`, `agrees`, `misprint` and `note`.
#'   Its attribute `"study"` holds the simulation behind it. `print()` sums it
#'   up, and `as.data.frame()` or `[` shows the rows.
#' @references See [shortlag-package].
#' @examples
#' set.seed(1)
#' arnau <- reproduce("arnau2002", nsim = 10000)
#' arnau
#' arnau[1:3, ]
#' plot(arnau)
#' @export
reproduce <- function(paper, ..., nsim = NULL, B = 2000) {
  begin(...)
  papers <- c("solanas2010", "arnau2002", "ke2018", "sorbye2022", "sween1965")
  paper <- check_choice(paper, papers, "paper")
  default <- c(3e5, 1e5, 1000, 10000, 1e5)[papers == paper]
  nsim <- check_nsim(nsim %||% default, 100)
  run <- switch(paper,
    solanas2010 = reproduce_solanas(nsim),
    arnau2002 = reproduce_arnau(nsim),
    ke2018 = reproduce_ke(nsim, B),
    sorbye2022 = reproduce_sorbye(nsim),
    sween1965 = reproduce_sween(nsim)
  )
  rows <- run$rows
  row.names(rows) <- NULL
  attr(rows, "paper") <- paper
  attr(rows, "nsim") <- nsim
  attr(rows, "study") <- run$study
  new_result(rows, c("shortlag_reproduction", "data.frame"))
}

compare_figures <- function(table, figure, published, reproduced, tolerance,
                            note = "", misprint = FALSE) {
  data.frame(
    table, figure, published, reproduced, tolerance,
    agrees = abs(reproduced - published) <= tolerance, misprint, note
  )
}

# The rows of `table` that match those of `wanted` in the columns `by`.
matching_rows <- function(wanted, table, by) {
  key <- function(x) do.call(paste, unname(as.list(x)[by]))
  table[match(key(wanted), key(table)), ]
}

#' @export
`[.shortlag_reproduction` <- function(x, ...) {
  list2DF(c(x))[...]
}

#' @rdname reproduce
#' @export
print.shortlag_reproduction <- function(x, ...) {
  begin_method(...)
  check_format(x)
  sound <- !x$misprint
  say(
    attr(x, "paper"), ": ", format_count(sum(x$agrees[sound])), " of ",
    format_count(sum(sound)), " published figures agree with a fresh ",
    "simulation of ", format_count(attr(x, "nsim")), " series a cell.",
    if (any(x$misprint)) paste0(" ", sum(x$misprint), " more are misprints.")
  )
  table <- factor(x$table, unique(x$table))
  per_table <- function(values, f) tapply(values[sound], table[sound], f)
  print_columns(left = "table", list(
    table = levels(table), figures = per_table(sound, sum),
    agree = per_table(x$agrees, sum), misprints = tapply(!sound, table, sum),
    `largest gap` = format_fixed(
      per_table(abs(x$reproduced - x$published), max), 4
    )
  ))
  apart <- utils::head(x[sound & !x$agrees, ], 8)
  if (nrow(apart) > 0) {
    print_columns(left = c("table", "not agreeing"), list(
      table = shorten(apart$table, 9),
      `not agreeing` = shorten(apart$figure, 42),
      published = format_fixed(apart$published),
      reproduced = format_fixed(apart$reproduced)
    ))
  }
  invisible(x)
}

#' @rdname reproduce
#' @export
plot.shortlag_reproduction <- function(x, ...) {
  settings <- begin_plot(...)
  check_format(x)
  if (attr(x, "paper") == "sween1965") {
    plot_sween_figures(x, settings)
    return(invisible(x))
  }
  # Misprints lie far out; they are drawn at the edge.
  gap <- pmin(pmax((x$reproduced - x$published) / x$tolerance, -3), 3)
  table <- factor(x$table, unique(x$table))
  place <- stats::ave(gap, table, FUN = function(g) stats::ppoints(length(g)))
  open_panel(
    c(0.5, nlevels(table) + 0.5), c(-3, 3.8), settings,
    xaxt = "n", xlab = "", ylab = "Reproduced less published, in tolerances",
    main = attr(x, "paper")
  )
  graphics::rect(0, -1, nlevels(table) + 1, 1, col = "grey92", border = NA)
  graphics::axis(1, seq_len(nlevels(table)), levels(table), cex.axis = 0.8)
  graphics::points(
    as.integer(table) + 0.7 * (place - 0.5), gap,
    pch = ifelse(x$misprint, 4, 20),
    col = colours[ifelse(x$misprint, "orange", "blue")]
  )
  if (any(x$misprint)) {
    add_legend("topright", "misprint", pch = 4, col = colours[["orange"]])
  }
  invisible(x)
}
