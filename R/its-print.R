#' @export
description.its_test <- function(x) {
  with_usual_parts(its_description)
}

its_description <- list(
  name = "its_test", joint = "changes",
  title = "Interrupted series of", rows = \(x) shown_changes(x),
  marks = \(x) "a clear change", assumes = \(x) "", most = 10,
  subject = \(x) describe_interruption(x),
  layout = function(x) {
    sizes <- paste0(shorten(x$phases, 20), " (", x$sizes, ")")
    paste0("Phases: ", enumerate(sizes), state_left_out(list(x), ". "))
  },
  answer = \(...) state_changes(...),
  labels = function(rows) {
    change <- ifelse(starts_run(rows$change), shorten(rows$change, 28), "")
    list(change = change, test = rows$test)
  },
  row_formats = \(rows) ifelse(rows$test == "slope", "format_slope", "format"),
  key = function(x, rows, digits) {
    paste0(
      explain_measurement(x), state_assumptions(x),
      state_capped_rho(x, "phase") %||% paste0(
        " The autocorrelation is estimated at ",
        format_estimate(as_interval(x$rho), format_fixed, 2), "."
      )
    )
  },
  last = function(x, digits) {
    if (x$modelled < length(x$sizes)) state_lone_point(x, digits)
  },
  projected = function(x, against) {
    fitted_points(x, projected_from(x, check_against(against))[x$design$phase])
  },
  points = \(x) list(phase = x$phases[x$design$phase]),
  forest = \(x) lapply(result_table(x), `[`, 1),
  axis = function(x, term = NULL) {
    capitalised(c(change_subjects[term], "first change in level")[[1]])
  },
  line = function(x, rows, text) {
    after <- identical(x$trend, "after")
    tests <- c(if (after) "average", "level", if (isTRUE(x$trend)) "slope")
    keys <- paste(rows$change, rows$test)
    labels <- shorten_condition(x$design$labels)
    change <- change_names(labels)
    if (widest(change) > 24) {
      change <- paste("to", labels[-1])
    }
    c(
      list(change = change),
      lapply(stats::setNames(nm = tests), function(test) {
        text[match(paste(change_names(x$phases), test), keys)]
      })
    )
  },
  across = function(results) {
    first <- results[[1]]
    bounded <- state_any_capped(results, "phase")
    paste0(
      state_assumptions(first, !is.null(bounded)), bounded,
      state_left_out(results, " "),
      if (bends(first$trend) && any(first[["sessions"]]$transition)) {
        " Level is the jump in the middle of the transition."
      }
    )
  }
)

change_subjects <- c(
  level = "change in level", slope = "change in slope",
  average = "average effect"
)

describe_interruption <- function(x) {
  points <- all_points(x)
  span <- max(points$times + 1, length(x$x))
  paste0(
    describe_series(x$name, length(points$time), span),
    if (!is.null(points$control)) {
      paste0(
        sprintf(" in %s", quoted(x[["case"]])), ", against ", name_control(x)
      )
    }
  )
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
  rows <- list2DF(c(x$tests, list(
    test = contrasts$test,
    change = c("overall", change_names(x$phases))[contrasts$change + 1]
  )))
  rows$phase <- contrasts$change + 1
  rows <- rows[order(match(rows$change, rows$change)), ]
  # No number is shown that rests on too short a phase.
  far <- too_short_to_project(x) + 1
  if (length(far) > 0) {
    first <- effect_table(x, NULL, x$level, "absolute", "first", NULL)
    rows <- rows[rows$phase > 1, ]
    fields <- c("change", effect_columns)
    rows[rows$test == "average" & rows$phase %in% far, fields] <-
      lapply(first[fields], `[`, far - 1)
  }
  as_shown(rows, x)
}

state_assumptions <- function(x, capped = has_capped_rho(x)) {
  model <- x$model
  unbounded <- model$max_rho == 1 && !capped
  strength <- paste0(if (unbounded) "any ", name_bound(model))
  paste0(
    state_control(x),
    if (identical(x$trend, "after")) "The baseline is taken to be flat. ",
    if (identical(x$trend, "common")) "All phases have one slope. ",
    state_adjustments(model, trend = FALSE),
    if (is_typical(model)) {
      allowed <- name_allowances(x, c("measurement noise", "unequal spreads"))
      paste0("The tests allow for ", allowed, ".")
    } else {
      paste0(
        "The tests assume ", words_of(x)$values, "AR(1) errors",
        if (model$errors == "ar1") {
          paste(
            " with one spread and no measurement noise, and allow", strength
          )
        } else {
          paste0(
            ", and allow ", strength, ", measurement noise and unequal spreads"
          )
        }, "."
      )
    }
  )
}

explain_measurement <- function(x) {
  waited <- any(x[["sessions"]]$transition)
  if (!bends(x$trend)) {
    return(paste0(
      if (waited) "Level compares the phases outside the transition. ",
      if (has_slow_onset(x)) "Level is the change once it is complete. "
    ))
  }
  where <- if (length(x$sizes) == 2) {
    enumerate(name_times(x, x$sizes[1] + 0:1))
  } else {
    paste0("the ", if (waited) "fitted ", "points around each change")
  }
  paste0(
    "Level is the jump midway between ", where,
    if (waited) ", with both lines extended into the transition",
    if (has_slow_onset(x)) ", once it is complete",
    "; slope is ", if (family_of(x)$logs) "the change in growth ", "per ",
    name_step(x), "; average is the mean distance from the ",
    if (any(too_short_to_project(x))) "earlier phase" else "phase before",
    ", projected. "
  )
}

state_changes <- function(x, rows, digits) {
  # The overall effect is a finding of its own. So is each average if some are
  # against the first phase, and they then come first.
  far <- length(too_short_to_project(x)) > 0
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
  at_the_level(x, c(
    unlist(Map(finding, groups[clear], names(groups)[clear])),
    if (length(unclear) > 0) {
      unclear <- enumerate(word_test(x, unclear), "or")
      paste("there is no clear change in", unclear)
    }
  ))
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
    " The default `errors` allow for autocorrelation."
  )
}
