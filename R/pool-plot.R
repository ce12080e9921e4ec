#' @rdname pool_cases
#' @param term A string: the term of the forest plot. For AR(2), the default is
#'   the triangle of stationary models with the pooled region instead, and for
#'   a joint trend its index. The groups of `by` get a panel each.
#' @param type `NULL`, `"cases"` for that plot, or `"moderators"` for the cases
#'   against each moderator, which is the default if there are any.
#' @export
plot.shortlag_pool <- function(x, term = NULL, ..., type = NULL) {
  settings <- begin_plot(...)
  pool <- check_format(x)
  types <- c(if (!is.null(pool[["moderators"]])) "moderators", "cases")
  if (check_choice(type %||% types, types, "type") == "moderators") {
    plot_moderators(pool, term, settings)
  } else {
    plot_pooled_cases(pool, term, settings)
  }
  invisible(x)
}

group_titles <- function(x) {
  titles <- Map(paste0, names(x$groups), ": ", lapply(x$groups, as_text))
  if (length(titles) > 0) shorten(
    do.call(paste, c(unname(titles), sep = ", ")), 48
  )
}

plot_pooled_cases <- function(pool, term, settings) {
  picture <- if (is.null(term)) kind_of(pool)$picture
  term <- check_choice(
    term %||% leading_term(pool), unique(pool$cases$term), "term"
  )
  rows <- over_groups(pool)
  limits <- c("conf.low", "conf.high")
  shown <- rbind(rows[c("term", limits)], pool$cases[c("term", limits)])
  scale <- range(shown[shown$term == term, limits], 0, finite = TRUE)
  scale <- family_of(pool)$inverse(scale)
  draw <- function(k) {
    ours <- list(main = group_titles(pool)[k])
    ours$xlim <- if (is.null(picture)) scale
    frame <- utils::modifyList(ours, settings)
    own <- pool$cases[pool$cases$group == k, ]
    if (is.null(picture)) {
      plot_pooled_forest(pool, k, own[own$term == term, ], frame)
    } else {
      picture(pool, k, own, frame)
    }
  }
  groups <- unique(pool$cases$group[pool$cases$term == term])
  on_pages(length(groups), function(k) draw(groups[k]))
}

plot_pooled_forest <- function(x, k, cases, settings) {
  rows <- list2DF(x$pools[[k]]$rows)
  rows <- rows[rows$term == cases$term[1], ]
  # The panel's title has the group.
  labels <- cases$case
  ending <- paste0(":", group_names(x)[k])
  if (length(x$groups) > 0 && all(endsWith(labels, ending))) {
    labels <- substr(labels, 1, nchar(labels) - nchar(ending))
  }
  plot_forest(
    replace(cases, "term", list(labels)), settings,
    pooled = if (nrow(rows) > 0) rows, scale = family_of(x),
    xlab = name_axis(kind_of(x)$axis(cases$term[1]), x)
  )
}

plot_pooled_triangle <- function(x, k, cases, settings) {
  open_triangle(settings)
  graphics::points(
    matrix(cases$estimate, ncol = 2), col = faded(colours[["blue"]], 0.6),
    pch = 20
  )
  # The two means are independent, so a circle of scores has the wanted level.
  turns <- seq(0, 2, length.out = 100)
  radius <- sqrt(stats::qchisq(x$level, 2))
  psi <- Map(
    function(own, scores) {
      stats::approx(pooled_scores, own$population, scores, rule = 2)$y
    },
    x$pools[[k]]$psi, list(radius * cospi(turns), radius * sinpi(turns))
  )
  graphics::polygon(
    t(to_phi(do.call(rbind, psi), 2)),
    col = faded(colours[["orange"]], 0.35), border = colours[["orange"]],
    lwd = 2
  )
  add_legend(
    "topright", c("cases, shrunk", paste("mean,", percent(x$level), "region")),
    col = colours[c("blue", "orange")], pch = c(20, 15)
  )
}

# A joint trend's index, with the pooled line through it and its interval.
plot_index <- function(x, k, cases, settings) {
  index <- x$pools[[k]]$index
  row <- lapply(x$pools[[k]]$rows, `[`, 1)
  time <- if (is.character(index$time)) index$steps else index$time
  seen <- is.finite(log(index$level))
  steps <- index$steps - mean(index$steps[seen])
  at <- function(slope) exp(mean(log(index$level[seen])) + slope * steps)
  levels <- c(0, index$level, at(row$estimate))
  open_panel(
    time, levels, settings,
    xlab = "Time", ylab = paste("Index of", x$name, "(first = 1)")
  )
  blue <- colours[["blue"]]
  legend_above(
    c("index", paste0("trend, with its ", percent(x$level), " interval")),
    col = c("black", blue), pch = c(20, NA), lty = 1, lwd = c(1, 2.5)
  )
  draw_band(as.double(time), at(row$conf.low), at(row$conf.high), blue)
  graphics::lines(time, at(row$estimate), col = blue, lwd = 2.5)
  graphics::lines(time, index$level, type = "o", pch = 20)
}
