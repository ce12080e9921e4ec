# The earlier formats of stored results. No other file knows them.

#' @export
migrate.default <- function(x, from, foreign) {
  if (foreign) x <- from_pautocorr(x)
  for (step in format_steps[-seq_len(from)]) {
    for (class in intersect(rev(class(x)), names(step))) {
      x <- step[[class]](x)
    }
  }
  x
}

# The step to each format from the one before, for each class that it changed.
format_steps <- list(
  `1` = NULL,
  `2` = list(
    biascorrect = function(x) {
      x$reliability <- 1
      x$time <- if (!is.null(x[["x"]])) which(!is.na(x$x))
      x
    },
    its_test = \(x) name_first_fit(x)
  ),
  `3` = list(
    its_test = \(x) add_its_design(x),
    shortlag_pool = function(x) {
      add_to_pools(x, \(pool) list(terms = pooled_terms, nested = FALSE))
    }
  ),
  `4` = list(shortlag_pool = function(x) {
    x$doubts <- if (is.null(x$model[["order"]])) {
      c(stored = "This stored pool allows for no shared drift: pool it again.")
    }
    add_to_pools(x, \(pool) list(drifting = 0 * pool$weights))
  }),
  `5` = list(
    its_test = function(x) {
      old <- x$design$contrasts
      one_model(x, name_changes(old$vectors, old$test, old$change, x$phases))
    },
    condition_test = function(x) {
      old <- x$design$contrasts
      one_model(x, new_contrasts(old$vectors, old$test))
    },
    shortlag_pool = function(x) {
      kinds <- c(order = "ar", reference = "conditions", errors = "changes")
      replace(x, "kind", kinds[[intersect(names(kinds), names(x$model))[1]]])
    },
    shortlag_cases = function(x) {
      replace(x, "name", sub("^.*? of ", "", x$title, perl = TRUE))
    }
  ),
  `6` = list(shortlag_pool = function(x) {
    add_to_pools(x, \(pool) list(shares = 1 * (pool$variances > 0)))
  }),
  `7` = NULL,
  `8` = list(
    pautocorr = function(x) {
      x$partial_methods <- setdiff(x$methods, c("bartlett", "studentized"))
      x
    },
    biascorrect = function(x) {
      # Its interval keeps the simulated quantiles that it was printed with.
      x$exact <- FALSE
      if (!is.null(x[["x"]])) {
        x$weighted <- FALSE
        x$mean <- mean_table(x)
      }
      x
    },
    shortlag_gls = function(x) {
      if (is_typical(x$model)) x$model$wandering <- 0
      x$rho <- stats::setNames(x$rho[1:3], c("estimate", "lower", "upper"))
      x
    },
    its_test = \(x) join_its_tests(x),
    shortlag_cases = \(x) migrate_cases(x),
    shortlag_pool = function(x) {
      if (isTRUE(x[["joint"]])) x$pools <- lapply(x$pools, shocks_as_added, x)
      with_rows(x, x$level)
    }
  )
)

# Adds some `fields(pool)` to each group of a pool of contrasts.
add_to_pools <- function(x, fields) {
  if (is.null(x$model[["order"]])) {
    x$pools <- lapply(x$pools, function(pool) c(pool, fields(pool)))
  }
  x
}

# Format 1 kept C's rows as they came: five for each term, and three and then
# two for each classical test.
name_first_fit <- function(x) {
  fields <- function(rows, names) {
    rows <- matrix(rows, length(names))
    stats::setNames(lapply(seq_along(names), function(i) rows[i, ]), names)
  }
  terms <- fields(
    x$fit$terms, c("estimate", "std.error", "p.value", "conf.low", "conf.high")
  )
  changes <- seq_along(x$sizes[-1])
  x$fit <- list(
    # The baseline's level was measured from the first value.
    coefficients = terms$estimate + x$x[1] * (seq_along(terms$estimate) == 1),
    tests = lapply(terms, `[`, -seq_len(1 + x$trend)),
    classical = c(
      fields(x$fit$classical, c("estimate", "std.error", "df")),
      list(
        test = rep(classical_names, length(changes)),
        change = rep(changes, each = length(classical_names))
      ),
      fields(x$fit$corrected, c("p.corrected", "critical.corrected"))
    )
  )
  x
}

add_its_design <- function(x) {
  labels <- sub("#[0-9]+$", "", x$phases)
  model <- x[["model"]] %||% list(
    errors = "ar1", max_rho = 1, family = "gaussian",
    labels = match(labels, unique(labels))
  )
  x$model <- c(model, x["trend"])
  once <- !model$labels %in% model$labels[duplicated(model$labels)]
  labels[once] <- x$phases[once]
  x$design <- its_design(observed_cells(x) - 1, x$sizes, labels, x$model)
  x
}

# Format 4 had a second, fuller copy of the model in its design, and no names
# for its contrasts.
one_model <- function(x, contrasts) {
  x$model <- x$design$model
  x$model$control <- kept_control(x)
  x$design$model <- NULL
  x$design$contrasts <- contrasts
  x
}

# Format 7 kept the average effects apart. Format 2 had none, and format 1 no
# doubts.
join_its_tests <- function(x) {
  tests <- x$fit$tests
  averages <- x$fit[["averages"]] %||% lapply(
    robust_tests(x, list())[names(tests)], `[`, !shown_contrasts(x$design)$main
  )
  x$tests <- Map(c, tests, averages[names(tests)])
  x$fit[c("tests", "averages")] <- NULL
  x$doubts <- x[["doubts"]] %||% its_doubts(x, problem_of(x), NULL)
  x
}

migrate_cases <- function(x) {
  done <- lengths(x$results) > 0
  x$results[done] <- lapply(x$results[done], check_format)
  if (!is.null(x[["data"]])) {
    rows <- lapply(unname(x$results), `[[`, "rows")
    x$index <- x[["index"]] %||% replace(
      rep(NA_integer_, nrow(x$data)), unlist(rows),
      rep(seq_along(rows), lengths(rows))
    )
  }
  x
}

# Format 7 kept one variance for a joint pool's shared `shocks`, which included
# some of the counting noise.
shocks_as_added <- function(pool, x) {
  shocks <- pool[["shocks"]]
  row <- own <- joint_answers(x, pool)
  if (x$kind == "trends") row <- match(asked_nulls(x$model), trend_nulls)
  noise <- pmin(pool$noise[own], joint_sandwich(pool, x)$variance)
  added <- pmax(shocks$variance[row] - shocks$between[own] * noise, 0)
  pool$added <- if (!is.null(shocks)) {
    unname(Map(list, weight = 1, variance = added, df = shocks$df[row]))
  }
  pool
}
