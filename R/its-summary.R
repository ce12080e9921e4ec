# What summary() adds to an interrupted series.

# The baseline's level at its first point, and the slope of each phase with one.
#' @export
summary_tables.its_test <- function(x) {
  lines <- x$design$lines
  slopes <- which(lines$slope)
  common <- identical(x$trend, "common")
  terms <- seq_len(ncol(x$design$columns))
  test <- function(vectors, max_rho = 1) {
    problem <- problem_of(x, min(x$model$max_rho, max_rho))
    test_contrasts(problem, 1 * vectors, x$level)$tests[effect_columns]
  }
  level <- test(cbind(terms == 1), highest_level_rho)
  level$estimate <- x$fit$coefficients[1]
  level$conf.low <- min(level$conf.low, level$estimate)
  level$conf.high <- max(level$conf.high, level$estimate)
  tests <- list(level, if (length(slopes) > 0) {
    test(outer(terms, slopes, "<=") & terms %in% slopes)
  })
  list(lines = new_table(c(
    list(
      phase = c(
        x$phases[1], if (common) "all" else x$phases[lines$phase[slopes]]
      ),
      term = rep(c("level", "slope"), c(1, length(slopes)))
    ),
    stack_columns(tests)
  )))
}

print_lines <- function(x, digits) {
  lines <- summary_tables(x)$lines
  rows <- as_shown(lines, x)
  words <- words_of(x)
  controlled <- !is.null(kept_control(x))
  unit <- if (controlled) 1 else rate_unit(x)
  limits <- c("estimate", "conf.low", "conf.high")
  rows[1, limits] <- its_view(x)$shown(unlist(lines[1, limits]))
  format <- \(values, digits) words$format(values, digits + words$slope_digits)
  rows$p.value[1] <- NA
  paragraph(
    "The lines, of ",
    if (controlled) paste("the", tolower(its_view(x)$name)),
    if (!controlled) name_rates(x, unit),
    ". The baseline's level is at ", name_times(x, 1),
    if (ncol(x$design$columns) > length(x$design$lines$phase)) {
      ", with the other terms at their average"
    },
    if (x$model$max_rho > highest_level_rho) {
      paste(
        "; its interval assumes an autocorrelation of at most",
        highest_level_rho
      )
    },
    if (nrow(rows) > 1) {
      paste(". A slope is the", words$slope, "per", name_step(x))
    }, "."
  )
  phase <- ifelse(starts_run(rows$phase), shorten(rows$phase, 20), "")
  labels <- list(phase = phase, term = rows$term)
  print_effects(labels, rows, x, digits, format, name = "estimate")
}

classical_keys <- c(
  mood = "the first new point less the old line's prediction",
  walker_lev_1 = "the change in slope", walker_lev_2 = "the common slope",
  walker_lev_3 = "the change in level, given a common slope",
  double_extrapolation = "the change in level between the two lines"
)

#' @export
print_details.its_test <- function(x, digits) {
  print_lines(x, digits)
  paragraph(
    "Residual autocorrelations at lags 1 to 4, about each phase's line: ",
    toString(format_fixed(x$autocorrelation[, "separate"], 2)), "."
  )
  print_covariates(colnames(x$model$covariates), x$fit$coefficients, digits)
  rows <- list2DF(result_table(x))
  rows <- rows[rows$test %in% classical_names, ]
  if (nrow(rows) == 0) {
    return(invisible())
  }
  paragraph(
    "The classical tests assume independent errors. Sween and Campbell's ",
    "correction for the autocorrelation helps, but does not hold the level."
  )
  for (own in split(rows, in_given_order(rows$change))) {
    letter <- ifelse(startsWith(own$test, "walker"), "F =", "t =")
    columns <- list(
      own$test, estimate = format_value(own$estimate, digits),
      statistic = paste(letter, format_value(own$statistic, digits)),
      p = format_p(own$p.value), `corrected p` = format_p(own$p.corrected)
    )
    names(columns)[1] <- shorten(own$change[1], 28)
    print_columns(columns, left = c(names(columns)[1], "statistic"))
    lost <- is.na(own$p.value)
    say(sprintf("%s: %s.", own$test[lost], own$note[lost]))
  }
  print_key(classical_keys[unique(rows$test)])
}
