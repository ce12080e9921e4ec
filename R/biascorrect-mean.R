# What biascorrect() says beside its coefficients: the order, the mean and the
# doubts.

# The log odds of AR(2) against AR(1), over the cases of a `panel` that are long
# enough for both. NA if none is.
order_log_odds <- function(panel, options) {
  long <- which(is.na(panel$problem) & panel$observed >= fewest_ar_points(2))
  # A case that fails here is reported when it is fitted.
  evidence <- unlist(try_each(long, function(i) {
    case <- ar_case(panel, i, options, fewest_ar_points(2) - 2)
    second_order_evidence(c(case, options[c("trend", "reliability", "level")]))
  })$values)
  if (length(evidence) > 0) sum(evidence) else NA_real_
}

state_order <- function(x, subject = "The data favour") {
  odds <- exp(abs(x[["order_log_odds"]] %||% return(NULL)))
  if (is.na(odds)) {
    return("The order is 1, as there are too few points to try AR(2).")
  }
  paste0(
    subject, " AR(", x$order, ") over AR(", 3 - x$order, "), by odds of ",
    if (odds > 1000) "more than 1,000" else format_value(odds, 2), " to 1."
  )
}

# The innovations are checked up to this lag, and to a fifth of the length.
checked_lags <- 10

# The `fit` of one case of a `panel`, with all that is said of its series.
with_findings <- function(fit, panel, options) {
  fit[c("step", "order_log_odds", "weighted", "recipe")] <- list(
    panel$step, options$order_log_odds, options$weighted, options$recipe
  )
  longest <- (fit[["burst"]] %||% Inf) / 2 - 1
  lags <- min(checked_lags, max(fit$n %/% 5, fit$order + 1), longest)
  found <- average_mean(fit, lags = lags)
  fit$mean <- mean_table(fit, found)
  fit$doubts <- find_doubts("biascorrect", c(
    series_facts(fit, panel, options$trend_remedy), found[c("acf", "used")]
  ))
  fit
}

# A weighted model's series has no mean of its own. The trend is per step, or
# per burst.
mean_table <- function(x, found = average_mean(x)) {
  if (x[["weighted"]]) {
    return(NULL)
  }
  series <- found$series
  per <- c(1, if (x$trend) length(x$x) / (x[["burst"]] %||% 1), series$sizes)
  in_units <- function(values) {
    unname(series$unit * values / per) + series$middle * (seq_along(per) == 1)
  }
  list2DF(list(
    term = c("mean", if (x$trend) "trend", colnames(x[["covariates"]])),
    estimate = in_units(found$estimate), conf.low = in_units(found$lower),
    conf.high = in_units(found$upper)
  ))
}

# The mean in a sentence, or with its other terms in a table of at `most` so
# many rows.
print_mean <- function(x, digits, most = 6) {
  table <- x[["mean"]]
  if (is.null(table)) {
    return(invisible())
  }
  # A large mean keeps the digits that show its interval.
  size <- abs(table$estimate) / (table$conf.high - table$conf.low)
  digits <- pmin(max(digits, 1) + pmax(floor(log10(size)), 0), 10)
  if (nrow(table) == 1) {
    return(paragraph(
      "The mean is ", format_estimate(table, format_value, digits), "."
    ))
  }
  if (x$trend) {
    table$term[2] <- paste("trend per", name_ar_step(x))
  }
  shown <- seq_len(min(nrow(table), most))
  print_fitting_columns(left = "term", c(
    list(term = shorten(table$term[shown], 30)),
    estimate_columns(table[shown, ], x$level, format_value, digits[shown])
  ))
  if (nrow(table) > most) {
    say("... `$mean` has all ", nrow(table), " terms.")
  }
}

name_ar_step <- function(x) {
  if (is.null(x[["burst"]])) name_step(x) else "burst"
}
