# What summary() adds to a pool.

#' @export
summary_tables.shortlag_pool <- function(x) {
  c(x[intersect("moderators", names(x))], if (length(x$pools) > 1) {
    list(differences = new_table(group_differences(x)))
  })
}

# Each group's mean less the first's. The distances to the limits of two
# independent means add in quadrature. The p-value is 1 less the level at which
# that interval reaches zero, interpolated between some normal scores.
group_differences <- function(x) {
  own <- stats::qnorm((1 + x$level) / 2)
  scores <- sort(unique(c(0.5 * 1:7, 3.85, own)))
  levels <- lapply(2 * stats::pnorm(scores) - 1, function(level) {
    lapply(with_rows(x, level)$pools, function(pool) {
      rows <- list2DF(pool$rows)
      rows[rows$scope == "population" & !is.na(rows$conf.low), ]
    })
  })
  stack_groups(x, function(pool, k) {
    found <- lapply(levels, \(rows) difference_of(rows[[k]], rows[[1]], k > 1))
    rows <- found[[match(own, scores)]]
    rows$p.value <- vapply(seq_along(rows$term), function(i) {
      side <- if (rows$estimate[i] > 0) "conf.low" else "conf.high"
      reach <- abs(vapply(found, \(at) at[[side]][i], 0) - rows$estimate[i])
      reach <- cummax(reach + 1e-300)
      size <- abs(rows$estimate[i])
      score <- stats::approx(c(0, reach), c(0, scores), size, ties = max)$y
      2 * stats::pnorm(
        -if (is.na(score)) max(scores) * size / max(reach) else score
      )
    }, 0)
    rows
  })
}

difference_of <- function(own, first, wanted) {
  own <- own[wanted & own$term %in% first$term, ]
  base <- first[match(own$term, first$term), ]
  reach <- function(ours, theirs) {
    sqrt((own[[ours]] - own$estimate)^2 + (base[[theirs]] - base$estimate)^2)
  }
  estimate <- own$estimate - base$estimate
  list(
    term = own$term, estimate = estimate,
    conf.low = estimate - reach("conf.low", "conf.high"),
    conf.high = estimate + reach("conf.high", "conf.low")
  )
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
