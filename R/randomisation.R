#' Test an experiment whose schedule was drawn at random
#'
#' If chance decided the order of the conditions, or when the treatment began,
#' then the difference in means can be compared with those of all the schedules
#' that chance could have given. The test is exact under any autocorrelation,
#' trend or distribution. It is valid only for the `scheme` that was really
#' used; for a schedule that you chose, use [condition_test()].
#'
#' The p-value is the share of the assignments whose difference is at least as
#' extreme as the observed one, ties included. With `| case` there is one test,
#' of the mean of the cases' differences, in which opposite effects cancel. With
#' more than two conditions, each is compared with the reference while the
#' others keep their places.
#'
#' The interval holds every effect that the test would not reject, if it were
#' the same in each session and came and went at once. It has no end if the
#' assignments are too few to reject anything.
#'
#' Up to 10,000,000 assignments are all counted. Of more, `B` are drawn, under
#' [set.seed()], and counted with the observed one. Memory grows only with the
#' tails that set the interval: to 16 MB, at the 95% level.
#'
#' The p-values are those of the SCRT package, but for three things. Differences
#' that are equal but for rounding count as tied here. SCRT's two-sided test of
#' many cases averages their absolute differences. And it counts as extreme an
#' assignment that leaves a condition without values.
#'
#' @section Schemes:
#' * `"free"`: the observed numbers of each condition in any order, or in any
#'   without a run longer than `max_run`. Use it for a daily coin toss, too.
#' * `"blocks"`: the same conditions in every `block` of sessions, in any order.
#' * `"start"`: the phases of an AB, ABA, ABAB and so on keep their order. Each
#'   switch could have come at any of the `starts`, or at any time that leaves
#'   each phase `min_length` sessions, or both.
#' * `"cases"`: the observed times at which treatment began were dealt out to
#'   the cases of a multiple baseline.
#' * A matrix or data frame, with a row for each schedule that was possible and
#'   a column for each session. It holds the conditions' labels, or 0 for the
#'   reference and 1 for the other. A row that stands twice counts twice. With
#'   many cases, either each drew its own row, or a row has all their sessions,
#'   one case after another.
#'
#' Every assignment must have been equally likely. Except in `"cases"` and in a
#' joint row, each case has a draw of its own.
#'
#' @section Missed sessions:
#' An `NA` or a skipped time keeps its place in the schedule. Give a missed
#' first or last session a row. A skipped time counts as no session if its
#' weekday never has one, or if most times are skipped; `step = "occasion"` says
#' so of them all. An assignment that would leave a condition without any value
#' is not counted. The test takes it that the same sessions would have been
#' missed under any schedule.
#'
#' @inheritParams condition_test
#' @param condition A label for each session, or the time at which the second
#'   condition starts, as in [condition_test()]. A session whose label is `NA`
#'   counts as missed.
#' @param scheme How the schedule was drawn: a string or a matrix, as below.
#'   There is no default.
#' @param block For `"blocks"`, a whole number: the sessions in one.
#' @param max_run For `"free"`, a whole number: the most sessions in a row that
#'   a condition was allowed.
#' @param min_length For `"start"`, a whole number: the fewest sessions that a
#'   phase was allowed. Or one for each phase.
#' @param starts For `"start"`, a vector of the times at which a new phase could
#'   have begun. Or a list of them: named by case, or one for each switch.
#' @param alternative A string: `"two.sided"`, or `"greater"` or `"less"` if the
#'   condition can only have been above or below the reference.
#' @param B A whole number: how many assignments to draw, if there are too many
#'   to count.
#' @return A list of class `"randomisation_test"`. For each condition but the
#'   reference it has the `estimate` and the `p.value`, the number of
#'   `assignments`, whether the test is `exact` or drew from them, and the
#'   `smallest` p-value that any values could have given.
#'
#'   `as.data.frame()` has those, with `condition`, `reference`, `term`,
#'   `conf.low` and `conf.high`. `coef()`, `confint()` and the methods of
#'   [shortlag-tables] work, and `plot()` draws the assignments' differences.
#' @references
#' Edgington, E. S. and Onghena, P. (2007). *Randomization Tests*, 4th edition.
#' Chapman and Hall/CRC.
#' @seealso `vignette("single-case")`
#' @examples
#' # A simulated trial of eight pairs of nights, each in a random order.
#' set.seed(1)
#' trial <- data.frame(pill = c(replicate(8, sample(c("placebo", "active")))))
#' trial$hours <- 6 + (trial$pill == "active") + cumsum(rnorm(16, sd = 0.5))
#' fit <- randomisation_test(
#'   hours ~ 1, pill, data = trial, reference = "placebo",
#'   scheme = "blocks", block = 2
#' )
#' fit
#' plot(fit)
#' @export
randomisation_test <- function(x, condition, time = NULL, reference = NULL,
                               level = 0.95, ..., data = NULL, step = NULL,
                               scheme, block = NULL, max_run = Inf,
                               min_length = NULL, starts = NULL,
                               alternative = c("two.sided", "greater", "less"),
                               B = 9999) { # nolint: object_name_linter.
  given <- capture_call(
    c(regression_readers(), block = read_block, starts = find_column)
  )
  level <- check_level(given$level)
  alternative <- check_alternative(given$alternative)
  draws <- check_count(given$B, "B", 1, limits$replicates)
  scheme <- check_scheme(given$scheme, c(
    given["block"], if (!identical(given$max_run, Inf)) given["max_run"],
    given[c("min_length", "starts")]
  ))
  panel <- read_panel(given, list(
    phase = "condition", points = 2, length = limits$its_length, pairs = "none",
    steady = TRUE
  ))
  chosen <- !is.null(given$reference) || length(panel$phase$natural) > 0
  reference <- find_reference(given$reference, panel)
  cases <- read_schedules(panel, reference)
  x <- c(
    scheme_named(scheme$name)$read(scheme, cases, reference),
    list(
      name = panel$name, reference = reference, alternative = alternative,
      level = level, draws = draws
    )
  )
  if (!chosen && alternative != "two.sided" &&
    scheme_named(scheme$name)$orders) {
    inform_shortlag(
      "reference", "The reference is ", quoted(reference), ", which happened ",
      "to come first. For a one-sided test, name it in `reference`."
    )
  }
  x$cases <- lapply(x$cases, `[[<-`, "calendar", NULL)
  x$n <- sum(!is.na(session_column(x$cases, "values")))
  x$conditions <- setdiff(valued_labels(x$cases), reference)
  x$conditions <- x$conditions[order(level_order(x$conditions, panel$phase))]
  test_conditions(new_result(x, "randomisation_test"))
}

#' @rdname randomisation_test
#' @usage NULL
#' @export
randomization_test <- randomisation_test

# Adds the test of each condition. The `seed` is drawn when first needed, and
# kept, so that another level sees the same assignments.
test_conditions <- function(x) {
  tests <- lapply(x$conditions, function(condition) {
    space <- schedule_space(x, condition)
    count <- .Call(C_count_assignments, space, engine())
    exact <- count <= limits$replicates
    if (!exact && is.null(x[["seed"]])) {
      x$seed <<- draw_seed()
    }
    found <- test_assignments(space, x, if (exact) 0 else x$draws)
    c(found, list(
      assignments = if (exact) found$counted else count, exact = exact,
      empty = (if (exact) count else x$draws + 1) - found$counted
    ))
  })
  for (field in names(tests[[1]])) {
    x[[field]] <- do.call(c, lapply(tests, `[[`, field))
  }
  x
}

# The sessions that compare a `condition` with the reference, as
# src/resample/schedules.h describes them.
schedule_space <- function(x, condition) {
  pair <- c(x$reference, condition)
  chains <- scheme_named(x$scheme$name)$chains(x$scheme, x$cases, pair)
  pick <- function(name) {
    unlist(Map(\(case, chain) case[[name]][chain$sessions], x$cases, chains))
  }
  labels <- pick("labels")
  moves <- lapply(unname(chains), `[[`, "moves")
  check_size(
    sum(unlist(lapply(moves, lengths))) / 2,
    "The number of sessions times that of the ways to reach each"
  )
  list(
    values = replace(pick("values"), !labels %in% pair, NA),
    treated = as.double(labels %in% condition),
    case = as.double(rep(seq_along(moves), lengths(moves))),
    moves = do.call(c, moves), copies = as.double(x$scheme[["copies"]])
  )
}

test_assignments <- function(space, x, draws) {
  by_case <- function(values, f) {
    c(tapply(values, space$case, f, na.rm = TRUE))
  }
  y <- space$values
  mean_of <- function(treated) {
    by_case(replace(y, space$treated != treated, NA), mean)
  }
  size <- max(abs(y), na.rm = TRUE)
  y <- y - by_case(y, min)[space$case]
  estimate <- mean(mean_of(1) - mean_of(0))
  # C takes values that span at most 1, and looks upwards.
  unit <- max(y, 1e-290, na.rm = TRUE) * if (x$alternative == "less") -1 else 1
  tolerance <- 1e-11 + 4 * .Machine$double.eps * min(size / abs(unit), 1e13)
  space$values <- y / unit
  found <- .Call(C_randomisation_tests, space, list(
    observed = estimate / unit, tolerance = tolerance, alpha = 1 - x$level,
    two_sided = x$alternative == "two.sided", draws = draws
  ), x[["seed"]] %||% 0, engine())
  # A limit at a tie must not miss it by rounding.
  in_units <- \(x) round(x * unit, -ceiling(log10(tolerance * abs(unit))))
  ends <- sort(in_units(c(found$lower, found$upper)))
  cells <- lapply(found$cells, `[`, found$cells$count > 0)
  list(
    estimate = in_units(estimate / unit), conf.low = ends[1],
    conf.high = ends[2], p.value = found$extreme / found$defined,
    smallest = found$always_extreme / found$defined, counted = found$defined,
    distribution = list(list(
      difference = cells$sum / cells$count * unit, count = cells$count,
      extreme = cells$extreme
    ))
  )
}

#' @export
at_level.randomisation_test <- function(x, level) {
  if (level == x$level) x else test_conditions(replace(x, "level", level))
}
