# The two answers about a trend, for one series and for a pool.

trend_nulls <- c("fluctuation", "random walk")
trend_terms <- c("trend", "trend (random walk)")

#' @export
description.trend_test <- function(x) {
  with_usual_parts(trend_description)
}

trend_description <- list(
  name = "trend_test", joint = "trends",
  title = "Trend of", format = "format_slope", labels = \(rows) rows["against"],
  marks = \(x) paste("a trend that is clear against", name_null(x$model)),
  axis = \(x, term = NULL) paste("Trend per", x$model$step %||% name_step(x)),
  heading = function(x) {
    paste0(words_of(x)$heading, "Trends are per ", name_step(x), ". ")
  },
  answer = function(x, rows, digits) {
    paste0(
      "The line ", state_course(x, rows, name_step(x), digits), ", or ",
      words_of(x)$amount(family_of(x)$inverse(rows$total[1]), digits),
      " over the whole series. ", state_trend_tests(x, rows)
    )
  },
  more = function(x, rows, digits) {
    totals <- rows[c("total", "total.low", "total.high")]
    totals <- as_interval(lapply(totals, family_of(x)$inverse))
    list(`whole series` = format_interval(totals, words_of(x)$format, digits))
  },
  assumes = function(x) {
    paste0(state_adjustments(x$model), explain_trend_nulls(x$model))
  },
  line = function(x, rows, text) {
    p <- lapply(rows$p.value, format_p)
    names(p) <- c("p", "p, random walk")[seq_along(p)]
    c(list(trend = text[1]), p)
  }
)

asked_nulls <- function(model) {
  model[["against"]] %||% trend_nulls
}

# The first null hypothesis that was asked for, as a sentence names it.
name_null <- function(model) {
  sub("^random", "a random", asked_nulls(model)[1])
}

# "rises by 0.3 per year". Here and below, `rows` has the answers as shown.
state_course <- function(x, rows, step, digits) {
  way <- sign(rows$estimate[1] - family_of(x)$inverse(0))
  paste(
    c("falls", "changes", "rises")[2 + way], "by",
    words_of(x)$amount(rows$estimate[1], digits), "per", step
  )
}

state_trend_tests <- function(x, rows) {
  p <- paste0(" (", state_p(rows$p.value), ")")
  null <- sub("(fluctuation)", "\\1 about a level", name_null(x$model))
  first <- if (rows$clear[1]) {
    paste("that is more than", null, "would give")
  } else {
    paste("there is no clear trend:", null, "could give it")
  }
  # Whatever is clear against a random walk is clear against fluctuation too.
  walk <- c(
    ", and so could a random walk", ", but a random walk could give it",
    ", and more than a random walk would"
  )[1 + sum(rows$clear)]
  at_the_level(x, paste0(first, p[1], if (length(p) > 1) paste0(walk, p[2])))
}

explain_trend_nulls <- function(model) {
  against <- asked_nulls(model)
  paste(collapse = " ", c(
    if ("fluctuation" %in% against) {
      paste0(
        "Fluctuation returns to a level, with ",
        if (!is_typical(model)) "cycles, ",
        "noise and an autocorrelation up to ", model$max_rho, "."
      )
    },
    if (length(against) > 1) {
      paste(
        "In a random walk each shock stays: report that answer where each",
        "value builds on the last, as in a population."
      )
    } else if (against == "random walk") {
      "In a random walk each shock stays. The test also allows for noise."
    }
  ))
}
