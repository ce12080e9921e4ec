# Solanas, Manolov and Sierra (2010), and Arnau and Bono (2002).

solanas_paper <- function() {
  list(
    authors = "Solanas, Manolov and Sierra (2010)", nsim = 3e5,
    compare = compare_solanas,
    tables = c(
      paste(
        rep(c("The mean squared error", "The bias"), each = 2),
        "of the ten lag-one estimators, at",
        c(
          "negative autocorrelations, and averaged from -0.9 to 0.9.",
          "zero and positive autocorrelations."
        )
      ),
      paste(
        "The power of tests at 5%, with", c(5, 10, 20), "points. For each",
        "shape of error, the columns are the most powerful of the ten",
        "estimators, the least powerful, and the authors' own."
      )
    ),
    figures = list(
      mse_figure("normal", c("conventional", "modified", "delta"), paste(
        "of three estimators, with normal errors. The paper's text does not",
        "say which three."
      )),
      mse_figure(
        solanas_shapes, "delta",
        "of the delta-recursive estimator, with three shapes of error."
      )
    )
  )
}

solanas_shapes <- c("exponential", "normal", "uniform")

mse_figure <- function(shapes, methods, caption) {
  paper_figure(
    paste("The mean squared error, averaged over autocorrelations,", caption),
    function(given) {
      n <- published_values("solanas2010-delta")$n
      study_lag1(n, bias_grid, shapes, methods, given$nsim, "zero")
    },
    function(study, settings) {
      do.call(plot, c(list(study, "mse", "n", average = "rho"), settings))
    }
  )
}

compare_solanas <- function(given, table) {
  nsim <- given$nsim
  printed <- published_table("solanas2010", table)
  delta <- if (is.null(table)) published_values("solanas2010-delta")
  is_power <- printed$measure == "power"
  methods <- lag1_methods[1:10]
  errors <- if (!all(is_power)) {
    n <- delta$n %||% unique(printed$n)
    study_lag1(n, bias_grid, solanas_shapes, methods, nsim, "zero")
  }
  power <- if (any(is_power)) {
    n <- unique(printed$n[is_power])
    study_power(n, (-2:2) * 0.3, solanas_shapes, methods, nsim, "zero")
  }
  fresh <- do.call(rbind, lapply(unique(printed$measure), function(measure) {
    solanas_cells(if (measure == "power") power else errors, measure)
  }))
  cells <- matching_rows(
    printed, fresh, c("measure", "estimator", "rho", "errors", "n")
  )
  # Beyond the fixed tolerance, only the error that a smaller run adds.
  tolerance <- ifelse(is_power, 0.01, 0.005) +
    4 * cells$se * sqrt(max(0, 1 - nsim / 3e5))
  rows <- compare_values(
    paste("Table", printed$table),
    paste0(
      printed$measure, ", ", printed$estimator, ", rho ", printed$rho, ", ",
      printed$errors, ", n ", printed$n
    ),
    printed$published, cells$value, tolerance,
    ifelse(printed$misprint, paste("misprint for", printed$recomputed), ""),
    printed$misprint
  )
  list(
    rows = rbind(rows, if (!is.null(delta)) compare_delta(delta, errors)),
    study = list(errors = errors, power = power),
    layout = solanas_layout(rows, printed)
  )
}

solanas_layout <- function(rows, printed) {
  estimator <- capitalised(in_words(printed$estimator))
  block <- capitalised(paste(printed$errors, "errors"))
  if (all(printed$measure == "power")) {
    return(table_layout(rows, printed["rho"], block, estimator, 4))
  }
  stub <- list(Estimator = estimator, rho = printed$rho)
  table_layout(rows, stub, block, paste("n =", printed$n))
}

# A study's cells as the paper labels them, with the averages over rho.
solanas_cells <- function(study, measure) {
  cells <- data.frame(
    measure,
    estimator = study$method, rho = format_fixed(study$rho, 1),
    errors = study$innovations, n = study$n, value = study[[measure]],
    se = study[[paste0(measure, "_se")]]
  )
  group <- paste(cells$estimator, cells$errors, cells$n)
  averages <- cells
  averages$rho <- "average"
  averages$value <- stats::ave(cells$value, group)
  averages$se <- sqrt(stats::ave(cells$se^2, group) / length(bias_grid))
  rbind(cells, averages[!duplicated(group), ])
}

# The delta estimator is a multiple of the translated one, so the multiple with
# the least average squared error is a regression through the origin.
compare_delta <- function(published, errors) {
  errors <- errors[errors$method == "translated", ]
  mean <- errors$rho + errors$bias
  sum_by_n <- function(x) c(tapply(x, errors$n, sum))
  squares <- sum_by_n(errors$variance + mean^2)
  n <- published$n
  se <- n * sqrt(sum_by_n((errors$rho * errors$bias_se)^2)) / squares
  best <- pmax(0, n * (sum_by_n(errors$rho * mean) / squares - 1))
  mse <- function(delta) {
    (1 + delta / n)^2 * squares + sum_by_n(errors$rho^2) -
      2 * (1 + delta / n) * sum_by_n(errors$rho * mean)
  }
  cost <- 100 * (mse(published$published) / mse(best) - 1)
  # From 50 points the paper found 0.7 to 1.5 equally good, and took 1.
  compare_values(
    "delta", paste("best delta, n", n), published$published, unname(best),
    ifelse(n >= 50, 0.5, 0.1) + 4 * unname(se),
    paste0("the paper's choice adds ", format_fixed(cost, 2), "% to the MSE")
  )
}

arnau_paper <- function() {
  none <- "Without it, reproduce() compares that paper's four polynomials."
  list(
    authors = "Arnau and Bono (2002)", nsim = 1e5, compare = compare_arnau,
    lacks = list(table = none, figure = none)
  )
}

compare_arnau <- function(given, table) {
  nsim <- given$nsim
  printed <- published_values("arnau2002")
  study <- study_lag1(
    unique(printed$n), bias_grid, "normal", "conventional", nsim
  )
  fits <- lapply(split(study, study$n), function(cells) {
    degree <- if (cells$n[1] == 30) 1 else 2
    # The fit is linear in the biases, so unit biases give their weights.
    weights <- apply(diag(length(bias_grid)), 2, fit_bias_polynomial, degree)
    se <- sqrt(weights^2 %*% cells$bias_se^2)
    cbind(weights %*% cells$bias, se * sqrt(1 + nsim / 10000))
  })
  fits <- do.call(rbind, fits)
  rows <- compare_values(
    paste("Eq.", 3 + match(printed$n, unique(printed$n))),
    paste0(printed$term, ", n ", printed$n), printed$published, fits[, 1],
    4 * fits[, 2] + 5e-5,
    ifelse(printed$n == 30, "fitted without the square, as in the paper", "")
  )
  list(rows = rows[printed$published != 0, ], study = study)
}
