# The moderators of a pool, in words and in a plot.

# The rows of all the moderators, with the `group` and the `words` of each.
all_moderators <- function(x) {
  over_groups(x, function(pool, k) {
    rows <- moderator_rows(pool, x$level)
    own <- match(rows$moderator, colnames(pool$moderated$columns))
    c(rows, list(words = pool$moderated$words[own]))
  })
}

# The term that answers the usual question, if its moderators could be tested,
# or else the first that could.
moderated_term <- function(x) {
  terms <- all_moderators(x)$term
  c(intersect(leading_term(x), terms), terms)[1]
}

print_moderators <- function(x, digits, most = 10) {
  if (is.null(x[["moderators"]])) {
    return(invisible())
  }
  rows <- all_moderators(x)
  rows <- as_shown(rows[kind_of(x)$shown(rows), ], x)
  term <- moderated_term(x)
  own <- rows[rows$term == term, ]
  subject <- paste0(words_of(x)$ratio_of, kind_of(x)$subject(term))
  findings <- if (length(x$pools) > 1) {
    paste(
      subject, "is clearly related to a moderator in",
      length(unique(own$group[own$clear])), "of the", length(x$pools), "groups"
    )
  } else {
    own$term <- own$moderator
    state_relations(x, own, own$words, digits, subject)
  }
  paragraph(at_the_level(x, findings), state_unknown_moderators(x))
  shown <- utils::head(rows, most)
  first <- c(
    list(group = group_names(x)[shown$group]), shown[c("term", "moderator")]
  )
  first <- lapply(first[c(length(x$pools) > 1, TRUE, TRUE)], shorten_label, 18)
  print_effects(first, shown, x, digits, words_of(x)$format_slope)
  if (nrow(rows) > most) {
    say("... `$moderators` has all the rows.")
  }
}

state_unknown_moderators <- function(x) {
  known <- lapply(x$pools, function(pool) pool$moderated$cases)
  lacking <- nobs(x) - sum(lengths(known))
  if (lacking > 0) {
    paste0(" That leaves out ", counted(lacking, "case"), " without a value.")
  }
}

# A panel for each moderator of each group that has the `term`.
plot_moderators <- function(x, term, settings) {
  rows <- all_moderators(x)
  term <- check_choice(term %||% moderated_term(x), unique(rows$term), "term")
  rows <- rows[rows$term == term, ]
  on_pages(nrow(rows), function(i) {
    k <- rows$group[i]
    main <- list(main = group_titles(x)[k])
    plot_moderator(
      x, k, term, rows$moderator[i], utils::modifyList(main, settings)
    )
  })
}

# The cases' own estimates, with the other moderators held at their means.
plot_moderator <- function(x, k, term, name, settings) {
  pool <- x$pools[[k]]
  own <- pool$moderated
  cases <- kind_of(x)$cases(pool)
  points <- cases[["unshrunk"]] %||% cases$estimate
  points <- points[own$cases, cases$terms == term]
  slopes <- list2DF(moderator_rows(pool, x$level))
  slopes <- slopes[slopes$term == term, ]
  others <- slopes$moderator != name
  centred <- scale(own$columns, scale = FALSE)
  centred <- centred[, slopes$moderator[others], drop = FALSE]
  shown <- family_of(x)$inverse
  points <- shown(points - c(centred %*% slopes$estimate[others]))
  column <- own$columns[, name]
  line <- list(at = function(values, slope = slopes$estimate[!others]) {
    shown(own$centre[[term]] + slope * (values - mean(column)))
  })
  plot_line(
    column, points, line, slopes[!others, ], settings, shorten(name, 30),
    own$mark[colnames(own$columns) == name],
    ylab = paste0(
      capitalised(sub("^the ", "", kind_of(x)$subject(term))), words_of(x)$axis,
      if (any(others)) ", adjusted"
    ),
    log = chartr("x", "y", family_of(x)$axis)
  )
  zero_line(h = shown(0))
}
