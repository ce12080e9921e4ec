# What the printouts of regressions and their pools share.

# A regression describes itself once, in a list that serves its own printout,
# its lines among many cases, and its pool. Here `x` is a result.
#   name     of its function and class
#   title    what the printout is of, such as "Relations of"
#   joint    the kind of its pool, if counts can be pooled jointly
#   subject  of `x`: its series, with any more of their `layout` below
#   rows     of `x`: its table, as shown, of which so many at `most` print
#   answer   of `x`, those `rows` and `digits`: the findings
#   labels   of the `rows`: the text columns that name them
#   more     of `x`, `rows` and `digits`: any columns after the p-value
#   key      of the same: the paragraph below that table
#   last     of `x` and `digits`: any paragraph after that
#   assumes  of `x`: what the tests assume and allow for
#   format   the name of the family's format for its effects; `row_formats`
#            gives one for each of the `rows`
#   line     of `x`, `rows` and `text`: its columns among many cases
#   heading  of the first of those cases: what the effects are, and `marks`
#            what a star means
#   across   of all their results: anything that only some of them have
#   points   of `x`: the columns that predict() has after the time, and with
#            `against` any that it has `projected`
#   forest   of `x`: the rows that a forest plot of many cases shows
#   axis     of `x` or a pool, and a `term`: the name of an effect in a plot
description <- function(x) {
  UseMethod("description")
}

# A description, with the usual parts wherever it has none of its `own`.
with_usual_parts <- function(own) {
  utils::modifyList(val = own, list(
    subject = \(x) describe_points(x),
    rows = \(x) as_shown(list2DF(result_table(x)), x), format = "format",
    more = \(x, rows, digits) NULL, key = \(x, rows, digits) own$assumes(x),
    heading = \(x) words_of(x)$heading, across = \(results) NULL,
    forest = main_tests, points = \(x) NULL, layout = \(x) NULL, most = Inf,
    row_formats = \(rows) rep(own[["format"]] %||% "format", nrow(rows)),
    last = \(x, digits) NULL
  ))
}

#' @export
print_answer.shortlag_regression <- function(x, digits) {
  own <- description(x)
  rows <- own$rows(x)
  say(own$title, " ", own$subject(x))
  say(own$layout(x))
  if (nrow(rows) > 0) {
    print_findings(x, own, rows, digits)
  }
  for (text in own$last(x, digits)) paragraph(text)
}

print_findings <- function(x, own, rows, digits) {
  paragraph(own$answer(x, rows, digits), state_found(x, any(rows$clear)))
  shown <- utils::head(rows, own$most)
  formats <- own$row_formats(shown)
  format <- function(values, digits) {
    texts <- lapply(words_of(x)[unique(formats)], \(f) f(values, digits))
    mapply(`[`, texts[formats], seq_along(values), USE.NAMES = FALSE)
  }
  more <- own$more(x, shown, digits)
  print_effects(own$labels(shown), shown, x, digits, format, more)
  if (nrow(rows) > own$most) {
    say("... as.data.frame() and its_effect() have all ", nrow(rows), " rows.")
  }
  paragraph(own$key(x, rows, digits))
}

#' @export
case_lines.shortlag_regression <- function(x, digits) {
  own <- description(x)
  rows <- own$rows(x)
  text <- format_estimate(rows, words_of(x)[[own$format]], max(digits, 1))
  own$line(x, rows, paste0(text, ifelse(rows$clear, "*", " ")))
}

#' @export
case_notes.shortlag_regression <- function(first, results) {
  own <- description(first)
  across <- own$across(results)
  c(paste0(
    own$heading(first), "In brackets: ", percent(first$level), " intervals; ",
    "* marks ", own$marks(first), ". ", own$assumes(first), across[1],
    count_found(results)
  ), across[-1])
}

# "At the 5% level, ", and then the `findings`.
at_the_level <- function(x, findings) {
  paste0(
    "At the ", percent(1 - x$level), " level, ",
    paste(findings, collapse = "; "), "."
  )
}

# See family.R.
words_of <- function(x) {
  family_of(x)$words
}

# Some `rows` of a result or a pool as they are shown: whether each is `clear`,
# and with logs as ratios.
as_shown <- function(rows, x) {
  rows$clear <- rows$conf.low > 0 | rows$conf.high < 0
  sizes <- c("estimate", "conf.low", "conf.high")
  replace(rows, sizes, lapply(rows[sizes], family_of(x)$inverse))
}

# The position of each of some `labels` in a printout. Doses and factors have an
# order of their own.
level_order <- function(labels, model) {
  match(labels, union(model[["levels"]], labels))
}

# Prints the `rows` after the text columns `first`, and before the `last`.
print_effects <- function(first, rows, x, digits, format = words_of(x)$format,
                          last = NULL, name = words_of(x)$estimate) {
  p <- list(p = ifelse(is.na(rows$p.value), "", format_p(rows$p.value)))
  columns <- estimate_columns(rows, x$level, format, digits, name)
  print_fitting_columns(c(first, columns, p, last), names(first))
}

# "Adjusted for ... ", or NULL.
state_adjustments <- function(model, trend = model$trend) {
  adjusted <- c(
    if (trend) "a trend",
    if (!is.null(model$season)) {
      paste("a season of", signif(model$season, 4), "steps")
    },
    sprintf("`%s`", shorten(as.character(colnames(model$covariates)), 24)),
    if (!is.null(model$exposure)) "the exposure"
  )
  if (length(adjusted) > 0) {
    paste0("Adjusted for ", enumerate(unique(adjusted)), ". ")
  }
}

# Those that have these `names` are the last of the `coefficients`.
print_covariates <- function(names, coefficients, digits) {
  if (length(names) > 0) {
    own <- format_value(utils::tail(coefficients, length(names)), digits)
    say("Coefficients of the covariates: ", toString(paste(names, own)), ".")
  }
}

# What a result shows besides its effects. An onset is told only of an effect
# that is `clear`.
state_found <- function(x, clear) {
  season <- x[["season"]]
  paste0(
    if (clear && has_slow_onset(x)) state_onset(x$onset[["late"]] > likely),
    if (!is.null(season)) {
      paste0(" The series has ", name_season(season$period, name_step(x)), ".")
    },
    if (!is.null(x[["drift"]])) " The series seems to drift by itself."
  )
}

has_slow_onset <- function(x) {
  isTRUE(x[["onset"]][["abrupt"]] < 1 - likely)
}

state_onset <- function(late) {
  paste(" The effect seems to", if (late) "start late." else "build up.")
}

name_season <- function(period, step) {
  plain <- !grepl(" ", step)
  paste("a season of", counted(signif(period, 3), if (plain) step else "step"))
}

# The same for many `results`.
count_found <- function(results) {
  counts <- vapply(c("season", "drift"), function(field) {
    sum(lengths(lapply(results, `[[`, field)) > 0)
  }, 0)
  counts <- counts[counts > 0]
  if (length(counts) > 0) {
    found <- paste("a", names(counts), "in", counted(counts, "case"))
    paste0(" There is ", enumerate(found), ".")
  }
}

# What the tests of a result allow for, with these `others`.
name_allowances <- function(x, others) {
  model <- x$model
  typical <- is_typical(model)
  enumerate(most = 9, c(
    name_bound(model), others,
    if (typical && model$wandering > 0 && model$max_rho == 1) "drift",
    if (any(shown_periods(x$design$times, model[["periods"]]))) "a season",
    if (length(c(x$design$shapes, x$design[["onsets"]])) > 1) {
      "an effect that takes time"
    }
  ))
}

name_bound <- function(model) {
  bound <- if (model$max_rho < 1) paste(" up to", model$max_rho)
  paste0("autocorrelation", bound)
}

name_axis <- function(what, x) {
  paste0(what, words_of(x)$axis, ", with ", percent(x$level), " intervals")
}

# The times of some `points`, with months and quarters by their names.
name_times <- function(x, points) {
  time <- x$time[points]
  step <- name_step(x)
  if (!step %in% c("month", "quarter", "3 months")) {
    return(format_time(time))
  }
  months <- if (is.object(time)) in_unit(time, "month") else 12 * time + 0.05
  months <- floor(months)
  within <- if (step == "month") month.name else paste0("Q", rep(1:4, each = 3))
  paste(within[months %% 12 + 1], months %/% 12)
}

# What a slope is per.
name_step <- function(x) {
  if (!is.null(x[["burst"]])) {
    return(x[["burst_unit"]] %||% "day")
  }
  size <- x$clock$size
  if (identical(x$clock$unit, "number") && are_years(x$time)) {
    part <- names(which(abs(period_months[-3] - 12 * size) < 1e-3))
    if (length(part) > 0 || size > 1) {
      return(c(part, counted(signif(size, 4), "year"))[1])
    }
  }
  if (is.null(x$step) || x$step == "1") {
    "occasion"
  } else if (!grepl(" ", x$step)) {
    paste("step of", x$step)
  } else {
    sub("^1 ", "", x$step)
  }
}
