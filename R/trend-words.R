# The two answers about a trend, for one series and for a pool.

trend_nulls <- c("fluctuation", "random walk")
trend_terms <- c("trend", "trend (random walk)")

# "rises by 0.3 per year". Here and below, `rows` has the two answers as shown.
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
    if (rows$clear[2]) {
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
    }, p[2], "."
  )
}

explain_trend_nulls <- function(model) {
  paste0(
    "Fluctuation returns to a level, with cycles, noise and an ",
    "autocorrelation up to ", model$max_rho, ". In a random walk each shock ",
    "stays: report that answer where each value builds on the last, as in a ",
    "population."
  )
}
