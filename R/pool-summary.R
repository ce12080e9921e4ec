# What summary() adds to a pool.

#' @export
summary_tables.shortlag_pool <- function(x) {
  c(x[intersect("moderators", names(x))], if (length(x$pools) > 1) {
    list(differences = new_table(group_differences(x)))
  })
}

# The population's rows of every group. `below` and `above` have the distances
# to their limits, with a column for each of some normal `scores`.
group_limits <- function(x) {
  own <- stats::qnorm((1 + x$level) / 2)
  scores <- sort(unique(c(0.5 * 1:7, 3.85, own)))
  levels <- lapply(2 * stats::pnorm(scores) - 1, function(level) {
    rows <- over_groups(with_rows(x, level))
    rows[rows$scope == "population" & !is.na(rows$conf.low), ]
  })
  rows <- levels[[1]]
  reach <- function(side) {
    abs(do.call(cbind, lapply(levels, `[[`, side)) - rows$estimate)
  }
  c(rows[c("group", "term", "estimate")], list(
    below = reach("conf.low"), above = reach("conf.high"), scores = scores,
    own = match(own, scores)
  ))
}

# Row `i` of some `limits` less row `j`. The distances to the limits of two
# independent means add in quadrature. The p-value is 1 less the level at which
# that interval reaches zero, interpolated between the scores.
difference_of <- function(i, j, limits) {
  estimate <- limits$estimate[i] - limits$estimate[j]
  below <- sqrt(limits$below[i, ]^2 + limits$above[j, ]^2)
  above <- sqrt(limits$above[i, ]^2 + limits$below[j, ]^2)
  reach <- cummax(1e-300 + if (estimate > 0) below else above)
  scores <- limits$scores
  score <- stats::approx(c(0, reach), c(0, scores), abs(estimate), ties = max)$y
  if (is.na(score)) score <- max(scores) * abs(estimate) / max(reach)
  list(
    term = limits$term[i], estimate = estimate,
    conf.low = estimate - below[limits$own],
    conf.high = estimate + above[limits$own], p.value = 2 * stats::pnorm(-score)
  )
}

# Each group's mean less the first's.
group_differences <- function(x) {
  limits <- group_limits(x)
  first <- match(limits$term, limits$term[limits$group == 1])
  rows <- which(limits$group > 1 & !is.na(first))
  none <- lapply(difference_of(1, 1, limits), `[`, 0)
  found <- Map(difference_of, rows, first[rows], list(limits))
  table <- stack_columns(c(list(none), found))
  with_groups(table, x$groups, limits$group[rows], "by.")
}

# The two `groups` that differ most clearly in a `term`, with their difference.
# Its p-value is Bonferroni's, for all the pairs. NULL if one group has it.
clearest_difference <- function(x, term) {
  limits <- group_limits(x)
  rows <- which(limits$term == term)
  if (length(rows) < 2) {
    return(NULL)
  }
  reach <- \(side) limits[[side]][rows, limits$own]^2
  ratios <- outer(limits$estimate[rows], limits$estimate[rows], `-`) /
    sqrt(outer(reach("below"), reach("above"), `+`) + 1e-300)
  diag(ratios) <- -Inf
  pair <- sort(rows[arrayInd(which.max(ratios), dim(ratios))])
  found <- difference_of(pair[2], pair[1], limits)
  found$p.value <- min(found$p.value * choose(length(rows), 2), 1)
  c(found, list(groups = limits$group[pair]))
}

print_differences <- function(x, digits) {
  rows <- summary_tables(x)$differences
  if (NROW(rows) == 0) {
    return(invisible())
  }
  groups <- do.call(paste, c(unname(rows[seq_along(x$groups)]), sep = ":"))
  paragraph(
    "Each group against ", quoted(group_names(x)[1]), ", in cases like these. ",
    "The groups are taken as independent."
  )
  print_effects(
    lapply(list(group = groups, term = rows$term), shorten_label, 18),
    as_shown(rows, x), x, digits, kind_of(x)$format,
    name = words_of(x)$difference
  )
}

#' @export
print_details.shortlag_pool <- function(x, digits) {
  print_differences(x, digits)
  format <- kind_of(x)$format_own
  for (k in seq_along(x$pools)) {
    rows <- list2DF(x$pools[[k]]$rows)
    rows <- rows[rows$scope == "population" & rows$term %in% x$cases$term, ]
    paragraph(
      sprintf("%s. ", group_names(x)[k]),
      if (length(x$pools) > 1 && !is.null(x$pools[[k]][["labels"]])) {
        paste0("Change ", name_change(x$pools[[k]]$labels), ". ")
      },
      if (!isTRUE(x[["joint"]])) {
        spreads <- rows[c("between.sd", "between.low", "between.high")]
        spreads <- format_estimate(as_interval(spreads), format, digits)
        spreads <- toString(paste(rows$term, spreads))
        paste0("Spread between cases: ", spreads, ".")
      },
      sprintf(" Autocorrelation: %.2f.", pooled_rho(x$pools[[k]]))
    )
    own <- x$cases[x$cases$group == k, ]
    cases <- unique(own$case)
    text <- sprintf(
      "%s (%s)", format(own$estimate, digits), format(own$std.error, 2)
    )
    columns <- lapply(stats::setNames(nm = rows$term), function(term) {
      text[own$term == term][match(cases, own$case[own$term == term])]
    })
    print_fitting_columns(
      c(list(case = shorten_label(cases, 18)), columns), "case"
    )
  }
  paragraph(
    "Each case's estimate and standard error", kind_of(x)$words$cases,
    words_of(x)$unit, "."
  )
}
