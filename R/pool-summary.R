# What summary() adds to a pool.

# Each group's mean less the first's. The distances to the limits of two
# independent means add in squares.
#' @export
summary_tables.shortlag_pool <- function(x) {
  if (length(x$pools) < 2) {
    return(list())
  }
  first <- list2DF(x$pools[[1]]$rows)
  first <- first[first$scope == "population", ]
  differences <- lapply(x$pools, function(pool) {
    own <- list2DF(pool$rows)
    own <- own[own$scope == "population" & own$term %in% first$term, ]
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
  })
  differences[[1]] <- lapply(differences[[1]], `[`, 0)
  list(differences = new_table(stack_groups(x, differences)))
}

print_differences <- function(x, digits) {
  rows <- summary_tables(x)$differences
  if (NROW(rows) == 0) {
    return(invisible())
  }
  groups <- do.call(paste, c(unname(rows[seq_along(x$groups)]), sep = ":"))
  rows <- as_shown(rows, x)
  format <- kind_of(x)$format
  columns <- list(
    group = shorten_label(groups, 18), term = shorten_label(rows$term, 18),
    format(rows$estimate, digits),
    format_interval(rows$conf.low, rows$conf.high, format, digits)
  )
  names(columns)[3:4] <- c(
    words_of(x)$difference, paste(percent(x$level), "interval")
  )
  cat("\n")
  say(
    "Each group against ", quoted(group_names(x)[1]), ", in cases like these. ",
    "The groups are taken as independent."
  )
  cat("\n")
  print_fitting_columns(columns, c("group", "term"))
}

#' @export
print_details.shortlag_pool <- function(x, digits) {
  print_differences(x, digits)
  format <- kind_of(x)$format_own
  for (k in seq_along(x$pools)) {
    rows <- list2DF(x$pools[[k]]$rows)
    rows <- rows[rows$scope == "population" & rows$term %in% x$cases$term, ]
    cat("\n")
    say(
      sprintf("%s. ", group_names(x)[k]),
      if (length(x$pools) > 1 && !is.null(x$pools[[k]][["labels"]])) {
        paste0("Change ", name_change(x$pools[[k]]$labels), ". ")
      },
      "Spread between cases: ",
      toString(paste0(
        rows$term, " ", format(rows$between.sd, digits), " (",
        format_interval(rows$between.low, rows$between.high, format, digits),
        ")"
      )), ".",
      sprintf(" Shared autocorrelation: %.2f.", x$pools[[k]][["rho"]])
    )
    cat("\n")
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
  cat("\n")
  say(
    "Each case's estimate and standard error", kind_of(x)$words$cases,
    words_of(x)$unit, "."
  )
}
