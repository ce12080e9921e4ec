#' @export
print_answer.shortlag_pool <- function(x, digits) {
  kind <- kind_of(x)
  grouped <- length(x$pools) > 1
  rows <- shown_pool(x)
  say(
    kind$words$title, " ", x$name, ", pooled over ", counted(nobs(x), "case"),
    if (grouped) paste(" in", counted(length(x$pools), "group")),
    if (!grouped) describe_clusters(x)
  )
  rows <- rows[!is.na(rows$clear), ]
  general <- rows[rows$scope == "population", ]
  if (isTRUE(x[["joint"]])) {
    rows <- general
  }
  if (grouped) {
    rows <- general[nrow(general) <= 15 | general$term == kind$leading(), ]
  }
  paragraph(
    if (grouped) state_groups(x, rows, digits) else kind$state(general, digits)
  )
  print_pool_rows(x, utils::head(rows, 15), digits)
  if (nrow(rows) > 15 || grouped) {
    say("... as.data.frame() has every group and term, in both scopes.")
  }
  print_moderators(x, digits)
  paragraph(
    "The population is ", name_population(x), state_mean(x), state_shared(x),
    state_fewer_cases(x), state_few_clusters(x),
    if (!grouped) state_settled(x, any(general$clear))
  )
  print_left_out(x)
}

# Which mean a pool gives, after the name of its population.
state_mean <- function(x) {
  joint <- isTRUE(x[["joint"]])
  opposite <- x[["opposite"]] %||% FALSE
  paste0(
    if (joint) {
      paste(
        ". This is the joint estimate, which keeps every case and weighs it by",
        "its events. "
      )
    } else {
      paste(
        "; the sample is these very cases. The spread is the sd of the true",
        "values between cases. "
      )
    },
    if (isFALSE(x[["joint"]])) "This is the mean of the cases' own estimates. ",
    if (any(opposite)) {
      paste0(
        "The total and the typical case go opposite ways",
        if (length(opposite) > 1) paste(" in", counted(sum(opposite), "group")),
        ": `joint = ", !joint, "` gives the ",
        if (joint) "cases' mean. " else "total's. "
      )
    }
  )
}

describe_clusters <- function(x) {
  counts <- x$pools[[1]][["clusters"]]$count
  if (!is.null(counts)) paste(" in", counted(max(counts), "cluster"))
}

name_population <- function(x) {
  if (is.null(x[["cluster"]])) {
    return("cases like these")
  }
  paste0(
    "clusters like these of ", backticked(x$cluster), ", each of which counts ",
    "the same"
  )
}

state_few_clusters <- function(x) {
  terms <- unlist(lapply(x$pools, function(pool) {
    pool$rows$term[which(pool$rows[["clusters"]] < fewest_clusters)]
  }))
  if (length(terms) > 0) {
    paste0(
      " It cannot generalise for ", enumerate(quoted(unique(terms))),
      ", which fewer than ", fewest_clusters, " clusters have."
    )
  }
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
      kind_of(x)$words$unused, "."
    )
  }
  left <- x$left.out
  # Reasons that differ only in their numbers and labels are one.
  kinds <- gsub("[-0-9.,]*[0-9]|\"[^\"]*\"", "", left)
  sets <- split(left, in_given_order(kinds))
  for (own in utils::head(sets[order(-lengths(sets))], 3)) {
    say(
      "Left out, ", counted(length(own), "case"), ": ",
      enumerate(quoted(names(own))), ". In ", quoted(names(own)[1]), ", ",
      own[[1]]
    )
  }
  if (length(sets) > 3) {
    say("`$left.out` has all ", length(left), " cases and their reasons.")
  }
}

# The rows to show, for counts as ratios.
shown_pool <- function(x) {
  rows <- over_groups(x)
  place <- level_order(rows$term, x$model)
  rows <- rows[order(rows$group, rows$scope, place), ]
  as_shown(rows[kind_of(x)$shown(rows), ], x)
}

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

state_groups <- function(x, rows, digits) {
  own <- kind_of(x)$groups(rows[rows$term == leading_term(x), ])
  found <- clearest_difference(x, leading_term(x))
  if (is.null(found)) {
    return(c("The groups have no term in common.", own$then, own$last))
  }
  clear <- found$p.value <= 1 - x$level
  names <- quoted(shorten_label(group_names(x)[found$groups], 18))
  pair <- if (length(x$pools) == 2) {
    shown <- as_shown(found, x)
    paste0(
      " The ", words_of(x)$difference, " of ", names[2], " against ", names[1],
      " is ", format_estimate(shown, kind_of(x)$format, digits), "."
    )
  } else if (clear) {
    paste0(" The clearest difference is between ", enumerate(names), ".")
  }
  c(paste0(
    "In cases like these, the mean ", own$what,
    if (clear) " differs clearly" else " does not clearly differ",
    " between the groups (", state_p(found$p.value), ").", pair, own$then
  ), own$last)
}

print_pool_rows <- function(x, rows, digits) {
  kind <- kind_of(x)
  first <- if (length(x$pools) > 1) {
    list(group = shorten_label(group_names(x)[rows$group], 18))
  } else {
    rows["scope"]
  }
  first[[1]][!starts_run(first[[1]])] <- ""
  last <- list(
    ifelse(
      rows$scope == "sample" | is.na(rows$between.sd), "",
      kind$format_spread(rows$between.sd, digits)
    )
  )
  names(last) <- words_of(x)$spread
  last <- if (!isTRUE(x[["joint"]])) last
  first$term <- shorten_label(rows$term, 20)
  print_effects(as.list(first), rows, x, digits, kind$format, last)
}

state_correlation <- function(x) {
  every <- function(name) all(lengths(lapply(x$pools, `[[`, name)) > 0)
  if (every("course")) {
    return(state_course_removed(x))
  }
  allowed <- \(pool) length(c(pool[["added"]], pool[["course"]])) > 0
  if (isTRUE(x[["joint"]]) && !all(vapply(x$pools, allowed, NA))) {
    return("The cases have too few times to allow for shocks that they share.")
  }
  drifting <- vapply(x$pools, shows_drift, NA)
  if (!anyNA(drifting) || isTRUE(x[["joint"]])) {
    drifting <- drifting %in% TRUE
    return(paste0(
      "The intervals allow for shocks and drift that the cases",
      if (is.character(x[["shared"]])) paste(" of one", backticked(x$shared)),
      " share",
      if (any(drifting)) {
        paste0(
          ". They do move together",
          if (!all(drifting)) paste(" in", counted(sum(drifting), "group")),
          if (x$kind != "conditions") {
            ", so their estimates may differ from those of each case alone"
          }
        )
      }, "."
    ))
  }
  state_shocks(x)
}

state_course_removed <- function(x) {
  paste(
    if (x$kind == "conditions") {
      "The cases had the conditions in different orders,"
    } else {
      "The cases changed at different times,"
    },
    "so any course in time that they share is taken out."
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
