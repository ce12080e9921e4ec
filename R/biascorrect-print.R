ar_method_names <- c(
  mle = "maximum likelihood", cmle = "maximum likelihood",
  burg = "Burg's method", yw = "Yule-Walker"
)

#' @export
print_answer.biascorrect <- function(x, digits) {
  table <- result_table(x)
  say(
    "Bias-corrected AR(", x$order, ") for ", describe_points(x),
    if (x$trend) ", about a trend"
  )
  ranges <- paste(
    table$term, "lies between", format_fixed(table$conf.low, digits), "and",
    format_fixed(table$conf.high, digits)
  )
  paragraph(
    "With ", percent(x$level), " confidence, ",
    paste(ranges, collapse = ", and "), ". ",
    state_order(x),
    if (!is.null(x[["order_log_odds"]]) &&
      all(table$conf.low < 0 & table$conf.high > 0)) {
      " Independent values would fit as well."
    }
  )
  say(ar_notes(x, table))
  print_fitting_columns(left = "term", c(
    table["term"], estimate_columns(table, x$level, format_fixed, digits),
    list(uncorrected = format_fixed(table$original, digits))
  ))
  paragraph(name_methods(x))
  print_mean(x, digits)
}

name_methods <- function(x) {
  if (is_profiled(x)) {
    return(paste0(
      "The estimate and the interval come from the restricted likelihood. The ",
      "uncorrected estimate ignores ",
      if (!identical(x$reliability, 1)) "the noise and ",
      "the bias of a short series."
    ))
  }
  paste0(
    "The estimate is the published correction of ", ar_method_names[[x$method]],
    if (can_calibrate(x)) {
      paste(
        ". The interval is from another method, which holds its level, so the",
        "estimate need not be its middle; summary() pairs each with its own."
      )
    } else {
      ", and the interval the one published with it."
    }
  )
}

unit_root_note <- paste(
  "The interval reaches the edge of the stable models, where shocks never",
  "fade: the series may not be stationary."
)

ar_notes <- function(x, table) {
  c(
    if (!can_calibrate(x)) {
      paste("These intervals are approximate.", needs_series)
    },
    if (isTRUE(any(table$unit.root))) unit_root_note,
    state_noise(x),
    state_covariates(
      x[["adjusted"]], has_day_means(x), table$conf.low[1],
      table$conf.high[1]
    ),
    if (x$boundary) {
      "The series lies on the boundary or has no noise: these are unreliable."
    },
    if (x$order == 2) state_cycle(cycle_length(x, interval = TRUE), x)
  )
}

state_noise <- function(x) {
  if (!is.na(x$reliability)) {
    return(state_reliability(x$reliability))
  }
  paste0(
    "This allows for measurement noise, at any reliability from ",
    least_reliability, " to 1; about ",
    paste(unique(format_fixed(x$profile$reliability, 1)), collapse = " to "),
    " would fit. One series can seldom tell noise from a weaker process, so ",
    "rely on the interval, not the estimate. Many cases can: see pool_cases()."
  )
}

state_reliability <- function(reliability) {
  if (reliability < 1) {
    paste0(
      "This allows for measurement noise, at a reliability of ",
      reliability, "."
    )
  }
}

# With `day_means`, the first coefficient's limits are remarked on if they are
# further apart than 1.
state_covariates <- function(names, day_means, lower, upper) {
  c(
    if (length(names) > 0) {
      paste0(
        "Adjusted for ", enumerate(shorten(names, 30)),
        if (day_means) ", so each day has its own mean", "."
      )
    },
    if (day_means && any(upper - lower > 1)) {
      paste(
        "With so few beeps, carry-over can hardly be told from those means,",
        "and the interval is that wide."
      )
    }
  )
}

# The interval holds no model that only fades or alternates.
is_clear_cycle <- function(cycle) {
  isTRUE(cycle[1] > 0 && cycle[2] > 2 + 1e-6 && is.finite(cycle[3]))
}

# The `cycle` of a result `x`, in steps and in its own unit of time.
state_cycle <- function(cycle, x) {
  if (is.na(cycle[1])) {
    return("The corrected model does not cycle.")
  }
  step <- step_length(x)
  limits <- if (is_clear_cycle(cycle)) {
    interval <- format_interval(as_interval(step$size * cycle), format_fixed, 1)
    paste0(" (", interval, ")")
  }
  length <- paste0(
    format_fixed(step$size * cycle[1], 1), " ", step$unit, limits,
    if (step$size != 1) paste(", or", format_fixed(cycle[1], 1), "steps")
  )
  if (is.null(limits)) {
    return(paste0(
      "There is no clear cycle: the estimates give one of ", length,
      ", but models without any also fit."
    ))
  }
  paste0("It cycles about every ", length, ".")
}

# The `size` of one step of a result's series, in a `unit` that is a plural.
step_length <- function(x) {
  step <- if (!is.null(x[["clock"]])) name_ar_step(x)
  time <- x[["recipe"]][["time"]]
  if (any(grepl("^(step of|occasion)", step)) && !is.null(x$step) &&
    is.name(time)) {
    unit <- paste("units of", backticked(shorten(typed(time), 20)))
    return(list(size = x$clock$size, unit = unit))
  }
  if (is.null(step) || grepl("^(step of|occasion|burst)", step)) {
    return(list(size = 1, unit = "steps"))
  }
  words <- utils::tail(c("1", strsplit(step, " ")[[1]]), 2)
  list(size = as.double(words[1]), unit = sub("s?$", "s", words[2]))
}

#' @export
print_details.biascorrect <- function(x, digits) {
  if (is_profiled(x)) {
    return(print_profile_details(x, digits))
  }
  types <- c("original", "corrected", if (can_calibrate(x)) "calibrated")
  found <- lapply(types, \(type) as_interval(ar_interval(x, type)))
  paragraph(
    "Report the estimate and interval above. The methods below are for ",
    "comparison with other work."
  )
  print_columns(left = c("type", "term"), c(
    cross(type = types, term = ar_terms(x$order)),
    estimate_columns(stack_columns(found), x$level, format_fixed, digits)
  ))
  print_key(c(
    original = paste0(
      ar_method_names[[x$method]], ", which is biased in short series (ci.hat)."
    ),
    corrected = paste(
      "the correction of Sorbye, Nicolau and Rue (ci.correct).",
      if (x$reliability == 1) {
        "Its interval covers too often at some values and too seldom near 1."
      }
    ),
    calibrated = paste(
      "the interval printed first, which holds its level at every true value."
    )
  )[types])
}

print_profile_details <- function(x, digits) {
  original <- as_interval(ar_interval(x, "original"))
  paragraph(
    "Maximum likelihood with its large-sample interval (ci.hat) gives ",
    enumerate(paste(
      ar_terms(x$order), format_estimate(original, format_fixed, digits)
    )), "."
  )
}

#' @export
case_lines.biascorrect <- function(x, digits) {
  table <- result_table(x)
  shown <- format_estimate(table, format_fixed, min(digits, 4 - x$order))
  c(
    list(n = as.character(x$n)), stats::setNames(as.list(shown), table$term),
    if (x$order == 1) {
      list(uncorrected = format_fixed(table$original, digits))
    } else {
      cycle <- cycle_length(x, interval = TRUE)
      mark <- if (is_clear_cycle(cycle)) " " else "?"
      list(cycle = sub("NA.", "none", paste0(format_fixed(cycle[1], 1), mark)))
    }
  )
}

#' @export
case_notes.biascorrect <- function(first, results) {
  profiled <- is_profiled(first)
  paste0(
    "Estimates by the ",
    if (profiled) "restricted likelihood" else "published correction",
    ". In brackets: ", percent(first$level), " intervals",
    if (!profiled) " from another method, which holds its level", ".",
    sprintf(" %s", state_order(first, "Together the cases favour")),
    if (first$order == 2) " Cycles are in steps; one with ? is not clear.",
    if (!is.null(first[["covariates"]])) " Adjusted for the covariates.",
    if (is.na(first$reliability)) {
      " They allow for unknown noise, which pool_cases() can estimate."
    } else {
      sprintf(" %s", state_reliability(first$reliability))
    }
  )
}
