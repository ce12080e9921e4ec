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
  as_shown(rows[order(match(rows$change, rows$change)), ], x)
}

print_changes <- function(x, digits, most = 10) {
  rows <- shown_changes(x)
  cat("\n")
  say(state_changes(x, rows, digits))
  cat("\n")
  shown <- utils::head(rows, most)
  change <- ifelse(starts_run(shown$change), shorten(shown$change, 28), "")
  print_effects(list(change = change, test = shown$test), shown, x, digits)
  if (nrow(rows) > most) {
    say("... as.data.frame() and its_effect() have all ", nrow(rows), " rows.")
  }
  cat("\n")
  say(
    explain_measurement(x), state_assumptions(x),
    state_stilled(x, "phase") %||% paste0(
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
    paste0(if (!stilled) "any ", "autocorrelation")
  }
  paste0(
    state_control(x),
    if (identical(x$trend, "after")) "The baseline is taken to be flat. ",
    state_adjustments(model),
    "The tests assume ", words_of(x)$values,
    "AR(1) errors", if (model$errors == "ar1") {
      paste(" with one spread and no measurement noise, and allow", strength)
    } else {
      paste0(
        ", and allow ", strength, ", measurement noise and unequal spreads"
      )
    }, "."
  )
}

explain_measurement <- function(x) {
  waited <- any(x[["sessions"]]$transition)
  if (isFALSE(x$trend)) {
    return(if (waited) "Level compares the means outside the transition. ")
  }
  where <- if (length(x$sizes) == 2) {
    enumerate(format_time(x$time[x$sizes[1] + 0:1]))
  } else {
    paste0("the ", if (waited) "fitted ", "points around each change")
  }
  paste0(
    "Level is the jump midway between ", where,
    if (waited) ", with both lines extended into the transition",
    "; slope is per ", name_step(x),
    "; average is the mean distance from the phase before, projected. "
  )
}

state_changes <- function(x, rows, digits) {
  overall <- rows$change == "overall"
  changes <- x$modelled - 1
  size <- function(row) {
    list(
      up = row$estimate > family_of(x)$inverse(0),
      amount = words_of(x)$amount(row$estimate, digits),
      p = paste0(" (", state_p(row$p.value), ")")
    )
  }
  finding <- function(own) {
    test <- own$test[1]
    if (changes > 1 && own$change[1] != "overall") {
      count <- paste(sum(own$clear), "of the", changes, "changes")
      return(paste("the", test, "differs at", count))
    }
    found <- size(own)
    if (test != "average") {
      return(paste0(
        "the ", test, if (found$up) " rose" else " fell", " by ", found$amount,
        found$p
      ))
    }
    labels <- sub("#1$", "", shorten(x$phases[1:2], 20))
    paste0(
      if (changes > 1) paste("phase", labels[2]) else "the series",
      " averaged ", found$amount, if (found$up) " above " else " below ",
      if (changes > 1) paste("phase", labels[1]) else "its projection", found$p
    )
  }
  groups <- split(
    rows,
    factor(
      ifelse(overall, "overall", rows$test), unique(c(rows$test, "overall"))
    ), drop = TRUE
  )
  clear <- vapply(groups, function(own) any(own$clear), NA)
  unclear <- setdiff(names(groups)[!clear], "overall")
  paste0(
    "At the ", percent(1 - x$level), " level, ",
    paste(c(
      vapply(groups[clear], finding, ""),
      if (length(unclear) > 0) {
        paste("there is no clear change in", enumerate(unclear, "or"))
      }
    ), collapse = "; "), "."
  )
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
      if (!isFALSE(first$trend) && any(first[["sessions"]]$transition)) {
        " Level is the jump in the middle of the transition."
      }
    ),
    count_doubts(results)
  )
}
