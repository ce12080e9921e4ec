# Contrasts that lie close together have almost the same calibration, so one
# will do for several.

# Directions are as errors with this autocorrelation see them, between those of
# white noise and of a random walk.
direction_rho <- 0.9

# The matrix whose transpose turns a direction into its contrast vector.
direction_root <- function(model) {
  qr.R(qr(whitened(model$columns, model$times, direction_rho), tol = 0))
}

contrast_directions <- function(root, vectors) {
  along <- backsolve(root, vectors, transpose = TRUE)
  t(t(along) / sqrt(colSums(along^2)))
}

# The tests of `vectors`, each with the calibration that it `picks` of so many.
borrowing_tests <- function(problem, vectors, level, calibration, picks, of) {
  own <- lapply(calibration, \(part) c(matrix(part, ncol = of)[, picks]))
  fit <- fit_regression(
    problem$response, problem$regression, vectors, own, level
  )
  fit$tests
}

# A picture of at least so many points may borrow from a contrast whose cosine
# with its own is this much. That moves its limits by a few percent; in a
# shorter series it would move them more, and save little time.
drawn_points <- 100
drawn_cosine <- 0.98

# For a picture: the tests of `vectors`, if possible with no other calibrations
# than those of the contrasts that the result `x` shows.
drawn_tests <- function(x, vectors) {
  problem <- problem_of(x)
  shown <- shown_contrasts(x$design)$vectors
  cosines <- if (x$n >= drawn_points) {
    root <- direction_root(problem$tuned)
    abs(crossprod(
      contrast_directions(root, vectors), contrast_directions(root, shown)
    ))
  }
  if (is.null(cosines) ||
    !isTRUE(all(apply(cosines, 1, max) >= drawn_cosine))) {
    return(test_contrasts(problem, vectors, x$level)$tests)
  }
  borrowing_tests(
    problem, vectors, x$level, tuned_tests(problem, shown, x$level)$calibration,
    max.col(cosines, "first"), ncol(shown)
  )
}

# The step of a lattice of directions, in radians. A wider one saves time and
# moves the limits; this one moves them by less than the simulation's error.
direction_step <- 0.1

# A function that tests contrast vectors, each with the calibration of the
# nearest on that lattice. It remembers those.
lattice_tester <- function(problem, level) {
  root <- direction_root(problem$tuned)
  known <- character()
  tuned <- list(guards = NULL, log_p = NULL)
  function(vectors) {
    cells <- round(contrast_directions(root, vectors) / direction_step)
    keys <- paste_rows(cells + 0)
    new <- !duplicated(keys) & !keys %in% known
    if (any(new)) {
      added <- calibrate_contrasts(problem$tuned, crossprod(root, cells[, new]))
      tuned <<- Map(c, tuned, added[names(tuned)])
      known <<- c(known, keys[new])
    }
    borrowing_tests(
      problem, vectors, level, tuned, match(keys, known), length(known)
    )
  }
}
