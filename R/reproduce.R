#' Reproduce a paper's tables and figures
#'
#' Runs a paper's Monte Carlo study afresh. With `table` it prints that table in
#' the paper's layout, and with `figure` it draws that figure. With neither it
#' compares every published value, and prints how many agree.
#'
#' | `paper` | Tables | Figures | Default `nsim` |
#' |---|---|---|---|
#' | `"solanas2010"` | 1 to 7 | 1 and 2 | 300,000 |
#' | `"arnau2002"` | none; its four polynomials are compared | none | 100,000 |
#' | `"ke2018"` | 1, 3 and 4 | 1 to 5 | 1,000 |
#' | `"sorbye2022"` | 1 to 4 | 1 to 11 | 10,000 |
#' | `"sween1965"` | 1 to 3 | 1 to 10 | 100,000 |
#'
#' The figures follow the papers' captions and text. Ke and Zhang's Table 2 only
#' lists their design. Sween and Campbell's Figures 11 to 15 show data or
#' sketches that their text does not give, so they cannot be drawn.
#'
#' A value agrees if it lies within a tolerance, which covers the paper's
#' rounding and the Monte Carlo error on both sides. The tolerance widens as
#' `nsim` shrinks. An agreement is *empty* if the tolerance is as large as the
#' published value, since zero would then agree too. A misprint keeps its
#' printed value, and is marked. `vignette("papers")` discusses the results.
#'
#' @param paper A string: one of the five above.
#' @param ... Must be empty; for `plot()`, graphical parameters.
#' @param table,figure `NULL`, or a whole number: the one table or figure to
#'   reproduce. Only its own simulation is run.
#' @param nsim A whole number, at least 100: the series in each cell. The
#'   default is the paper's, except for `"arnau2002"` and `"sween1965"`, where
#'   it is larger so that the error left is the paper's own.
#' @param B A whole number: the resamples in each test, for `"ke2018"`.
#' @param data A data frame in the shape of [daily.moral], for Ke and Zhang's
#'   Figure 5, or of [hokkaido.voles], for Figure 11 of Sørbye et al. The
#'   default is the real diary if [original_data()] has fetched it. Otherwise it
#'   is the simulated stand-in, and the figure says so.
#' @param x A result of `reproduce()`.
#' @return Without `figure`, a data frame with a row for each published value:
#'   its `table`, its name `figure`, `published`, `reproduced`, `tolerance`,
#'   `agrees`, `misprint` and `note`. Its attribute `"study"` holds the
#'   simulation, and `as.data.frame()` or `[` shows the rows.
#'
#'   With `figure`, a list whose `values` hold what is drawn. `plot()` draws it,
#'   and `print()` draws it and gives its caption.
#' @references See [shortlag-package].
#' @examples
#' set.seed(1)
#' reproduce("sween1965", table = 2)
#' reproduce("sorbye2022", figure = 4, nsim = 1000)
#'
#' arnau <- reproduce("arnau2002", nsim = 10000)
#' arnau
#' arnau[1:3, ]
#' plot(arnau)
#' @export
reproduce <- function(paper, ..., table = NULL, figure = NULL, nsim = NULL,
                      B = 2000, data = NULL) {
  given <- capture_call()
  paper <- check_choice(paper, names(papers()), "paper")
  about <- papers()[[paper]]
  if (!is.null(table) && !is.null(figure)) {
    stop_shortlag("argument", "Give `table` or `figure`, not both.")
  }
  given$nsim <- check_nsim(nsim %||% about$nsim, 100)
  if (!is.null(figure)) {
    figure <- check_in_paper(figure, "figure", about)
    return(reproduce_figure(paper, figure, given))
  }
  warn_unused(given, c("data", if (paper != "ke2018") "B"))
  if (!is.null(table)) {
    table <- check_in_paper(table, "table", about)
  }
  run <- about$compare(given, table)
  rows <- structure(
    run$rows, row.names = seq_len(nrow(run$rows)), paper = paper,
    nsim = given$nsim, study = run$study
  )
  if (is.null(table)) {
    return(new_result(rows, c("shortlag_reproduction", "data.frame")))
  }
  attr(rows, "layout") <- run$layout
  new_result(rows, c("shortlag_table", "shortlag_reproduction", "data.frame"))
}

# Each paper has its `authors`, its default `nsim`, the titles of its `tables`,
# its `figures` from paper_figure(), and any reason why it `lacks` others.
# `compare(given, table)` gives the `rows` of one table, or of all if that is
# NULL, the `study` behind them, and one table's `layout`.
papers <- function() {
  list(
    solanas2010 = solanas_paper(), arnau2002 = arnau_paper(),
    ke2018 = ke_paper(), sorbye2022 = sorbye_paper(), sween1965 = sween_paper()
  )
}

# The `number` of a table or a figure, which the paper must have.
check_in_paper <- function(number, kind, about) {
  number <- check_count(number, kind, 1, Inf)
  listed <- which(lengths(about[[paste0(kind, "s")]]) > 0)
  if (!number %in% listed) {
    stop_shortlag(
      "argument", "`", kind, "` cannot be ", number, " for ", about$authors,
      ". ",
      if (length(listed) > 0) {
        paste0("It can be ", enumerate(listed, "or", Inf), ". ")
      },
      about$lacks[[kind]]
    )
  }
  number
}

# The published values of one `table` of a paper, or of all if that is NULL.
published_table <- function(name, table) {
  printed <- published_values(name)
  printed[is.null(table) | printed$table %in% table, ]
}

# Zero would agree with such a value too.
agrees_emptily <- function(rows) {
  rows$agrees & abs(rows$published) <= rows$tolerance & rows$published != 0
}

compare_values <- function(table, figure, published, reproduced, tolerance,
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

#' @exportS3Method dplyr::dplyr_reconstruct
dplyr_reconstruct.shortlag_reproduction <- function(data, template) {
  list2DF(c(data))
}

#' @rdname reproduce
#' @export
print.shortlag_reproduction <- function(x, ...) {
  begin_method(...)
  check_format(x)
  sound <- !x$misprint
  say(
    attr(x, "paper"), ": ", format_count(sum(x$agrees[sound])), " of ",
    format_count(sum(sound)), " published values agree with a fresh ",
    "simulation of ", format_count(attr(x, "nsim")), " series a cell.",
    if (any(x$misprint)) paste0(" ", sum(x$misprint), " more are misprints.")
  )
  table <- in_given_order(x$table)
  per_table <- function(values, f) tapply(values[sound], table[sound], f)
  print_columns(left = "table", list(
    table = levels(table), values = per_table(sound, sum),
    agree = per_table(x$agrees, sum),
    `of which empty` = per_table(agrees_emptily(x), sum),
    misprints = tapply(!sound, table, sum),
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
    plot_critical_values(critical_curves(attr(x, "study")), settings)
  } else {
    plot_agreement(x, settings)
  }
  invisible(x)
}

plot_agreement <- function(x, settings) {
  # Misprints lie far out; they are drawn at the edge.
  gap <- pmin(pmax((x$reproduced - x$published) / x$tolerance, -3), 3)
  table <- in_given_order(x$table)
  place <- stats::ave(gap, table, FUN = function(g) stats::ppoints(length(g)))
  open_panel(
    c(0.5, nlevels(table) + 0.5), c(-3, 3), settings,
    xaxt = "n", xlab = "", ylab = "Ours less theirs, in tolerances",
    main = papers()[[attr(x, "paper")]]$authors
  )
  graphics::rect(0, -1, nlevels(table) + 1, 1, col = "grey92", border = NA)
  graphics::axis(1, seq_len(nlevels(table)), levels(table), cex.axis = 0.8)
  graphics::points(
    as.integer(table) + 0.7 * (place - 0.5), gap,
    pch = ifelse(x$misprint, 4, 20),
    col = colours[ifelse(x$misprint, "orange", "blue")]
  )
  if (any(x$misprint)) {
    legend_above("misprint", pch = 4, col = colours[["orange"]])
  }
}
