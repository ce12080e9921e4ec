#' @rdname pool_cases
#' @param digits A whole number: significant digits to print.
#' @export
print.shortlag_pool <- function(x, digits = 3, ...) {
  begin_method(...)
  pool <- check_format(x)
  digits <- check_count(digits, "digits", 1, 15)
  order <- pool$model$order
  by_condition <- !is.null(pool$model$reference)
  grouped <- length(pool$pools) > 1
  rows <- shown_pool(pool)
  say(
    if (!is.null(order)) paste0("AR(", order, ") model of "),
    if (is.null(order)) if (by_condition) "Effects on " else "Change in ",
    pool$name, ", pooled over ", counted(nobs(pool), "case"),
    if (grouped) paste(" in", counted(length(pool$pools), "group"))
  )
  cat("\n")
  if (grouped) {
    rows <- rows[rows$scope == "population", ]
    rows <- rows[nrow(rows) <= 15 | rows$term == leading_term(pool), ]
  }
  say(if (grouped) state_groups(pool, rows) else state_pool(pool, rows, digits))
  cat("\n")
  print_pool_rows(pool, utils::head(rows, 15), digits)
  if (nrow(rows) > 15 || grouped) {
    say("... as.data.frame() has every group and term, in both scopes.")
  }
  cat("\n")
  say(
    "The population is cases like these; the sample is these very cases. The ",
    "spread is the sd of the true values between cases. ",
    state_correlation(pool), state_fewer_cases(pool)
  )
  print_left_out(pool)
  print_doubts(pool)
  invisible(x)
}

state_fewer_cases <- function(x) {
  fewer <- unlist(Map(function(pool, count) {
    rows <- pool$rows
    own <- rows$cases < count & rows$scope == "population"
    sprintf("%s in %d", quoted(rows$term[own]), rows$cases[own])
  }, x$pools, result_row(x)$cases))
  if (length(fewer) > 0) {
    paste0(" Not every case has every term: ", enumerate(unique(fewer)), ".")
  }
}

print_left_out <- function(x) {
  unused <- unique(unlist(lapply(x$pools, `[[`, "unused")))
  if (length(unused) > 0) {
    say(
      "Not pooled: ", listing("phase", quoted(unused)), ". To include a ",
      "phase, give it the label of one that means the same",
      if (is.null(x$model$reference)) "; or name another pair in `reference`",
      "."
    )
  }
  left <- x$left.out
  if (length(left) > 0) {
    say(
      "Left out, ", counted(length(left), "case"), ": ",
      enumerate(quoted(names(left))), ". In ", quoted(names(left)[1]), ", ",
      left[[1]]
    )
  }
}

is_count_pool <- function(x) {
  identical(x$model$family, "count")
}

pool_format <- function(x) {
  if (is.null(x$model$order)) change_format(x) else format_fixed
}

# The rows to show, for counts as ratios.
shown_pool <- function(x) {
  rows <- do.call(rbind, lapply(seq_along(x$pools), function(k) {
    cbind(group = k, list2DF(x$pools[[k]]$rows))
  }))
  place <- level_order(rows$term, x$model)
  rows <- rows[order(rows$group, rows$scope, place), ]
  repeated <- isFALSE(x$model$trend) && is.null(x$model$reference)
  as_shown(rows[rows$term != "average" | !repeated, ], x)
}

# The term that answers the usual question.
leading_term <- function(x) {
  first <- x$pools[[1]]$rows$term[1]
  if (identical(x$model$trend, "after")) "average" else first
}

state_pool <- function(x, rows, digits) {
  format <- pool_format(x)
  rows <- rows[rows$scope == "population", ]
  if (!is.null(x$model$order)) {
    means <- rows[rows$term != "reliability", ]
    means <- paste(
      "the mean", means$term, "is", format_estimate(means, format, digits)
    )
    return(c(
      paste0("In cases like these, ", paste(means, collapse = ", and "), "."),
      state_ar_model(x, rows),
      if (x$model$order == 2) state_cycle(cycle_length(x, interval = TRUE))
    ))
  }
  if (!is.null(x$model$reference)) {
    findings <- paste0(
      "to ", quoted(rows$term), " by ", if (is_count_pool(x)) "a factor of ",
      format_estimate(rows, format, digits), ", which is ",
      ifelse(rows$clear, "", "not "), "clear"
    )
    return(paste0(
      "In cases like these, the mean changes from ", quoted(x$model$reference),
      " ", paste(findings, collapse = "; "), " at the ", percent(1 - x$level),
      " level."
    ))
  }
  row <- rows[rows$term == leading_term(x), ]
  paste0(
    "In cases like these, ", name_change(x$pools[[1]]$labels), " ",
    if (row$term == "level") {
      "the level changes"
    } else {
      "the series moves from its projection"
    },
    " by ", if (is_count_pool(x)) "a factor of ",
    format_estimate(row, format, digits),
    " on average, which is ", if (!row$clear) "not ", "clear at the ",
    percent(1 - x$level), " level."
  )
}

# An interval of the reliability this wide spans most of what is allowed.
vague_reliability <- 0.5

state_ar_model <- function(x, rows) {
  noise <- rows[rows$term == "reliability", ]
  rows <- rows[rows$term == leading_term(x), ]
  edged <- vapply(x$pools, \(pool) any(reaches_edges(pool, x$level)), NA)
  c(
    if (any(edged)) {
      paste0(unit_root_note, if (!all(edged)) {
        paste0(" That is so in ", enumerate(quoted(group_names(x)[edged])), ".")
      })
    },
    if (is.na(x$model$reliability)) {
      paste0(
        "This allows for measurement noise, at one reliability for the cases",
        if (length(x$pools) > 1) " of a group", ", from ", least_reliability,
        " to 1.",
        if (any(noise$conf.high - noise$conf.low > vague_reliability)) {
          paste(
            " These cases hardly tell noise from a weaker process, so rely on",
            "the intervals, not the estimates."
          )
        }
      )
    } else {
      state_reliability(x$model$reliability)
    },
    state_covariates(
      x$pools[[1]][["adjusted"]],
      all(vapply(x$pools, \(pool) isTRUE(pool[["day_means"]]), NA)),
      rows$conf.low, rows$conf.high
    )
  )
}

state_groups <- function(x, rows) {
  rows <- rows[rows$term == leading_term(x), ]
  changes <- if (is.null(x$model$order)) {
    unique(vapply(x$pools, function(pool) {
      name_change(pool[["labels"]] %||% c(x$model$reference, leading_term(x)))
    }, ""))
  }
  found <- paste0(
    "In cases like these, the mean ",
    if (is.null(x$model$reference)) leading_term(x) else "effect",
    " differs clearly from ",
    if (is_count_pool(x)) "no change" else "zero", " in ", sum(rows$clear),
    " of the ",
    nrow(rows), " groups.",
    if (length(changes) == 1) paste0(" The change is ", changes, "."),
    if (length(changes) > 1) {
      paste0(" The changes are ", enumerate(changes), "; summary() says which.")
    }
  )
  c(
    found, "summary() compares the groups.",
    if (!is.null(x$model$order)) state_ar_model(x, rows)
  )
}

print_pool_rows <- function(x, rows, digits) {
  format <- pool_format(x)
  spread <- if (is_count_pool(x)) format_fixed else format
  first <- if (length(x$pools) > 1) {
    list(group = shorten_label(group_names(x)[rows$group], 18))
  } else {
    rows["scope"]
  }
  first[[1]][!starts_run(first[[1]])] <- ""
  last <- list(
    ifelse(
      rows$scope == "sample" | is.na(rows$between.sd), "",
      spread(rows$between.sd, digits)
    )
  )
  names(last) <- if (is_count_pool(x)) "log spread" else "spread"
  first$term <- shorten_label(rows$term, 18)
  print_effects(as.list(first), rows, x, digits, format, last)
}

state_correlation <- function(x) {
  drifting <- vapply(x$pools, shows_drift, NA)
  if (!anyNA(drifting)) {
    return(paste0(
      "The intervals allow for shocks and drift that the cases share",
      if (any(drifting)) {
        paste0(
          ". They do move together",
          if (!all(drifting)) paste(" in", counted(sum(drifting), "group")),
          ", so their estimates may differ from those of each case alone"
        )
      }, "."
    ))
  }
  paste0(
    state_shocks(x),
    if (is.null(x$model$order)) {
      " This stored pool allows for no shared drift: pool the cases again."
    }
  )
}

state_shocks <- function(x) {
  known <- x$correlation[!is.na(x$correlation)]
  if (length(known) == 0) {
    return("The cases share too few times to tell whether they move together.")
  }
  paste0(
    "At the same times the cases' shocks correlate at ",
    paste(unique(format_fixed(range(known), 2)), collapse = " to "),
    if (max(known) > 0) {
      ", which the intervals allow for."
    } else {
      ", which is taken as chance."
    }
  )
}
