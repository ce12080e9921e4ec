# Contrasts that lie close together have almost the same calibration, so one
# will do for several.

# Distances between contrasts are measured under AR(1) errors with this
# coefficient, which lies between white noise and a random walk.
direction_rho <- 0.9

# The matrix whose transpose turns a direction into its contrast vector.
direction_root <- function(model) {
  qr.R(qr(whitened(model$columns, model$times, direction_rho), tol = 0))
}

contrast_directions <- function(root, vectors) {
  along <- backsolve(root, vectors, transpose = TRUE)
  t(t(along) / sqrt(colSums(along^2)))
}

# The tests of `vectors`. The `calibration` is `of` several contrasts, and
# `picks` says which of those each vector uses.
tests_by_nearest <- function(problem, vectors, level, calibration, picks, of) {
  own <- lapply(calibration, \(part) c(matrix(part, ncol = of)[, picks]))
  fit <- fit_regression(
    problem$response, problem$regression, vectors, own, level
  )
  fit$tests
}

# In a plot of at least this many points, a contrast may use the calibration of
# another whose cosine with it is at least `drawn_cosine`. That moves its limits
# by a few percent. In a shorter series it would move them more, and save little
# time.
drawn_points <- 100
drawn_cosine <- 0.98

# For a picture: the tests of `vectors`, if possible with no other calibrations
# than those of the contrasts that the result `x` shows.
drawn_tests <- function(x, vectors) {
  problem <- problem_of(x)
  shown <- shown_contrasts(x$design)$vectors
  cosines <- if (x$n >= drawn_points && !is_typical(x$model)) {
    root <- direction_root(problem$tuned)
    abs(crossprod(
      contrast_directions(root, vectors), contrast_directions(root, shown)
    ))
  }
  if (is.null(cosines) ||
    !isTRUE(all(apply(cosines, 1, max) >= drawn_cosine))) {
    return(test_contrasts(problem, vectors, x$level)$tests)
  }
  tests_by_nearest(
    problem, vectors, x$level, tuned_tests(problem, shown, x$level)$calibration,
    max.col(cosines, "first"), ncol(shown)
  )
}

# The step of a lattice of directions, in radians. A wider one saves time and
# moves the limits; this one moves them by less than the simulation's error.
direction_step <- 0.1

# A function that tests contrast vectors, each with the calibration of the
# nearest direction on that lattice. It keeps the calibrations for its later
# calls.
lattice_tester <- function(problem, level) {
  if (is.null(problem[["tuned"]])) {
    return(function(vectors) test_contrasts(problem, vectors, level)$tests)
  }
  root <- direction_root(problem$tuned)
  known <- character()
  tuned <- list(multipliers = NULL, log_p = NULL)
  function(vectors) {
    cells <- round(contrast_directions(root, vectors) / direction_step)
    keys <- paste_rows(cells + 0)
    new <- !duplicated(keys) & !keys %in% known
    if (any(new)) {
      added <- calibrate_contrasts(problem$tuned, crossprod(root, cells[, new]))
      tuned <<- Map(c, tuned, added[names(tuned)])
      known <<- c(known, keys[new])
    }
    tests_by_nearest(
      problem, vectors, level, tuned, match(keys, known), length(known)
    )
  }
}
