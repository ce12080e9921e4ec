#' @rdname its-methods
#' @export
print.its_test <- function(x, digits = 3, ...) {
  begin_method(...)
  fit <- check_format(x)
  digits <- check_count(digits, "digits", 1, 15)
  points <- all_points(fit)
  count <- length(points$time)
  say(
    "Interrupted series ",
    describe_series(fit$name, count, max(points$times + 1, length(fit$x))),
    if (!is.null(points$control)) {
      paste0(
        sprintf(" in %s", quoted(fit[["case"]])), ", against ",
        name_control(fit)
      )
    }
  )
  say(
    "Phases: ",
    enumerate(paste0(shorten(fit$phases, 20), " (", fit$sizes, ")")),
    state_left_out(list(fit), ". ")
  )
  if (fit$modelled > 1) {
    print_changes(fit, digits)
  }
  if (fit$modelled < length(fit$sizes)) {
    cat("\n")
    say(state_lone_point(fit, digits))
  }
  print_remarks(fit, paste("the", shown_contrasts(fit$design)$term))
  invisible(x)
}

name_control <- function(x) {
  name <- x$sessions$control$name
  if (is.null(x[["case"]]) || identical(name, "the control")) {
    return(shorten(name, 40))
  }
  enumerate(quoted(name), most = 4)
}

# The points of some `results` that were not fitted, after the text `before`.
state_left_out <- function(results, before = NULL) {
  points <- lapply(results, all_points)
  waiting <- sum(unlist(lapply(points, `[[`, "transition")))
  lacking <- sum(!unlist(lapply(points, `[[`, "kept"))) - waiting
  counts <- c(`in transition` = waiting, `without a control` = lacking)
  counts <- counts[counts > 0]
  if (length(counts) > 0) {
    paste0(
      before, "Not fitted: ",
      enumerate(paste(counted(counts, "point"), names(counts))), "."
    )
  }
}

state_control <- function(x) {
  if (!is.null(kept_control(x))) {
    paste0(
      "The changes are in the ", words_of(x)$versus,
      " the control, which is assumed to be untouched by the intervention and ",
      "to feel all other events ", words_of(x)$alike, ". "
    )
  }
}

# The changes in level and slope and the average effects, as they are shown: in
# the order of the changes, and for counts as ratios.
shown_changes <- function(x) {
  contrasts <- shown_contrasts(x$design)
  # Results stored before format 3 did not keep their averages.
  tests <- if (is.null(x$fit$averages)) {
    retest(x)
  } else {
    stack_columns(x$fit[c("tests", "averages")])
  }
  rows <- list2DF(c(tests[names(x$fit$tests)], list(
    test = contrasts$test,
    change = c("overall", change_names(x$phases))[contrasts$change + 1]
  )))
  rows$phase <- contrasts$change + 1
  rows <- rows[order(match(rows$change, rows$change)), ]
  # No number is shown that rests on too short a phase.
  far <- overreaching(x) + 1
  if (length(far) > 0) {
    first <- effect_table(x, NULL, x$level, "absolute", "first", NULL)
    rows <- rows[rows$phase > 1, ]
    fields <- c("change", effect_columns)
    rows[rows$test == "average" & rows$phase %in% far, fields] <-
      lapply(first[fields], `[`, far - 1)
  }
  as_shown(rows, x)
}

print_changes <- function(x, digits, most = 10) {
  rows <- shown_changes(x)
  cat("\n")
  say(state_changes(x, rows, digits))
  cat("\n")
  shown <- utils::head(rows, most)
  change <- ifelse(starts_run(shown$change), shorten(shown$change, 28), "")
  format <- function(values, digits) {
    words <- words_of(x)
    ifelse(
      shown$test == "slope", words$format_slope(values, digits),
      words$format(values, digits)
    )
  }
  print_effects(
    list(change = change, test = shown$test), shown, x, digits, format
  )
  if (nrow(rows) > most) {
    say("... as.data.frame() and its_effect() have all ", nrow(rows), " rows.")
  }
  cat("\n")
  say(
    explain_measurement(x), state_assumptions(x),
    state_stilled(x, "phase") %||% if (!is_typical(x$model)) paste0(
      " The autocorrelation is estimated at ", format_fixed(x$rho[1], 2), " (",
      format_interval(x$rho[2], x$rho[3], format_fixed, 2), ")."
    )
  )
}

state_assumptions <- function(x, stilled = is_stilled(x)) {
  model <- x$model
  strength <- if (model$max_rho < 1) {
    paste("autocorrelation up to", model$max_rho)
  } else {
    paste0(if (!stilled && !is_typical(model)) "any ", "autocorrelation")
  }
  paste0(
    state_control(x),
    if (identical(x$trend, "after")) "The baseline is taken to be flat. ",
    if (identical(x$trend, "common")) "All phases have one slope. ",
    state_adjustments(model),
    "The tests assume ", words_of(x)$values,
    "AR(1) errors", if (model$errors == "ar1") {
      paste(" with one spread and no measurement noise, and allow", strength)
    } else {
      paste0(
        ", and allow ", strength, ", measurement noise and unequal spreads"
      )
    }, ".", if (is_typical(model)) paste("", typical_caveat)
  )
}

explain_measurement <- function(x) {
  waited <- any(x[["sessions"]]$transition)
  if (!bends(x$trend)) {
    return(if (waited) "Level compares the phases outside the transition. ")
  }
  where <- if (length(x$sizes) == 2) {
    enumerate(format_time(x$time[x$sizes[1] + 0:1]))
  } else {
    paste0("the ", if (waited) "fitted ", "points around each change")
  }
  paste0(
    "Level is the jump midway between ", where,
    if (waited) ", with both lines extended into the transition",
    "; slope is ", if (family_of(x)$logs) "the change in growth ", "per ",
    name_step(x), "; average is the mean distance from the ",
    if (length(overreaching(x)) > 0) "earlier phase" else "phase before",
    ", projected. "
  )
}

state_changes <- function(x, rows, digits) {
  # The overall effect is a finding of its own. So is each average if some are
  # against the first phase, and they then come first.
  far <- length(overreaching(x)) > 0
  whole <- rows$test == "average" & (rows$phase == 1 | far)
  kind <- ifelse(whole, rows$change, rows$test)
  first <- c(rev(kind[whole & far]), kind[!whole], kind)
  groups <- split(rows, factor(kind, unique(first)))
  clear <- vapply(groups, function(own) any(own$clear), NA)
  unclear <- intersect(names(groups)[!clear], rows$test)
  finding <- function(own, name) {
    if (x$modelled == 2 || identical(own$test, "average")) {
      return(state_change(x, own, digits))
    }
    paste(
      "the", word_test(x, name), "differs at", sum(own$clear), "of the",
      counted(nrow(own), "change")
    )
  }
  paste0(
    "At the ", percent(1 - x$level), " level, ",
    paste(collapse = "; ", c(
      unlist(Map(finding, groups[clear], names(groups)[clear])),
      if (length(unclear) > 0) {
        unclear <- enumerate(word_test(x, unclear), "or")
        paste("there is no clear change in", unclear)
      }
    )), "."
  )
}

word_test <- function(x, test) {
  replace(test, test == "slope" & family_of(x)$logs, "growth")
}

state_change <- function(x, row, digits) {
  up <- row$estimate > family_of(x)$inverse(0)
  way <- if (up) "rose" else "fell"
  amount <- words_of(x)$amount(row$estimate, digits)
  # The overall effect is between two labels, and any other between two phases.
  from <- projected_from(x)[row$phase]
  labels <- shorten(x$phases[c(from, max(row$phase, 2))], 20)
  labels <- if (row$phase == 1) sub("#1$", "", labels) else labels
  labels <- ifelse(startsWith(labels, "phase"), labels, paste("phase", labels))
  text <- if (row$test == "average") {
    paste(collapse = " ", c(
      if (x$modelled > 2) labels[2] else "the series",
      "averaged", amount, if (up) "above" else "below",
      if (x$modelled > 2 && row$phase > 1) "the projection of",
      if (x$modelled > 2) labels[1] else "its projection"
    ))
  } else if (word_test(x, row$test) == "growth") {
    slopes <- c(0, x$fit$coefficients[which(x$design$lines$slope)])
    growth <- format_value(100 * expm1(utils::tail(cumsum(slopes), 2)), digits)
    paste0(
      "the growth ", if (family_of(x)$bounded) "of the odds ", "per ",
      name_step(x), " ", way, " from ", growth[1], "% to ", growth[2], "%"
    )
  } else {
    paste("the", row$test, way, "by", amount)
  }
  paste0(text, " (", state_p(row$p.value), ")")
}

state_lone_point <- function(x, digits) {
  table <- result_table(x)
  mood <- lapply(table, `[`, length(table$test))
  paste0(
    "The one point after the last change lies ",
    format_value(mood$estimate, digits), " from the projected line",
    if (is.na(mood$p.value)) {
      "."
    } else {
      paste0(" (", state_p(mood$p.value), ", if the errors are independent).")
    },
    " With `trend = FALSE` its test allows for autocorrelation."
  )
}

#' @export
case_lines.its_test <- function(x, digits) {
  after <- identical(x$trend, "after")
  rows <- shown_changes(x)
  changes <- change_names(x$phases)
  text <- mark_clear(rows, x, digits)
  tests <- c(if (after) "average", "level", if (isTRUE(x$trend)) "slope")
  phases <- x$design$labels
  c(
    list(change = change_names(shorten_label(phases, 10))),
    lapply(stats::setNames(nm = tests), function(test) {
      text[match(paste(changes, test), paste(rows$change, rows$test))]
    })
  )
}

#' @export
case_notes.its_test <- function(first, results) {
  stilled <- any(vapply(results, is_stilled, NA))
  c(
    paste0(
      words_of(first)$heading, "In brackets: ",
      percent(first$level), " intervals; * marks a clear change. ",
      state_assumptions(first, stilled),
      if (stilled) " A phase that never varies bounds the autocorrelation.",
      state_left_out(results, " "),
      if (bends(first$trend) && any(first[["sessions"]]$transition)) {
        " Level is the jump in the middle of the transition."
      }
    ),
    count_doubts(results)
  )
}
