# The two answers about a trend, for one series and for a pool.

trend_nulls <- c("fluctuation", "random walk")
trend_terms <- c("trend", "trend (random walk)")

asked_nulls <- function(model) {
  model[["against"]] %||% trend_nulls
}

# The first of those, in a sentence.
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
  p <- paste0(" (", vapply(rows$p.value, state_p, ""), ")")
  paste0(
    "At the ", percent(1 - x$level), " level, ",
    if (length(p) == 1) {
      null <- sub("(fluctuation)", "\\1 about a level", name_null(x$model))
      if (rows$clear) {
        paste("that is more than", null, "would give")
      } else {
        paste("there is no clear trend:", null, "could give it")
      }
    } else if (rows$clear[2]) {
      paste0(
        "that is more than fluctuation about a level would give", p[1],
        ", and more than a random walk would"
      )
    } else if (rows$clear[1]) {
      paste0(
        "that is more than fluctuation about a level would give", p[1],
        ", but a random walk could give it"
      )
    } else {
      paste0(
        "there is no clear trend: fluctuation about a level could give it",
        p[1], ", and so could a random walk"
      )
    }, p[length(p)], "."
  )
}

explain_trend_nulls <- function(model) {
  against <- asked_nulls(model)
  paste(collapse = " ", c(
    if ("fluctuation" %in% against) {
      paste0(
        "Fluctuation returns to a level, with cycles, noise and an ",
        "autocorrelation up to ", model$max_rho, "."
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
