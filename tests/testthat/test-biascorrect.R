test_that("AR(1) results are those of ARbiascorrect", {
  rows <- reference("biascorrect-ar1")
  ours <- t(mapply(function(phi, n, method) {
    unlist(biascorrect(phi, n, method)[2:4])
  }, rows$phi, rows$n, rows$method))
  expect_within(ours[, 1], rows$corrected, 0.01)
  expect_within(ours[, 2:5], as.matrix(rows[5:8]), 0.03)
})

test_that("AR(2) results are those of ARbiascorrect", {
  rows <- reference("biascorrect-ar2")
  ours <- t(mapply(function(phi1, phi2, n, method) {
    unlist(biascorrect(c(phi1, phi2), n, method)[c(2, 4)])
  }, rows$phi1, rows$phi2, rows$n, rows$method))
  expect_within(ours[, 1:2], as.matrix(rows[5:6]), 0.03)
  expect_within(ours[, 3:6], as.matrix(rows[7:10]), 0.06)
})

test_that("the result has the original's shape", {
  one <- biascorrect(0.4, 15)
  expect_named(one[1:4], c("phi.hat", "phi.correct", "ci.hat", "ci.correct"))
  expect_named(one$ci.correct, c("2.5%", "97.5%"))
  expect_named(biascorrect(0.4, 15, level = 0.9)$ci.hat, c("5%", "95%"))
  two <- biascorrect(x = lh, n = 48, order = 2)
  expect_equal(dim(two$phi.correct), c(1, 2))
  expect_equal(two[2:4], biascorrect(two$phi.hat, 48)[2:4])
  expect_equal(c(t(confint(two, type = "corrected"))), two$ci.correct)
  expect_equal(c(t(confint(two, type = "original"))), two$ci.hat)
  expect_equal(biascorrect(0.4, 15, "cmle")[1:4], one[1:4])
})

test_that("the correction is the paper's polynomial", {
  one <- biascorrect(0.4, 15)
  expect_within(one$surfaces[, 1], c(0.464, 1.861, 0.523, 0.533), 0.02)
  expect_within(
    one$phi.correct,
    plain_correction(one$surfaces[, 1, drop = FALSE], c(0.4, 0)), 2e-6
  )
  two <- biascorrect(c(0.6, -0.2), 20)
  psi <- plain_correction(two$surfaces[, 1:2], c(0.5, -0.2))
  expect_within(c(two$phi.correct), c(to_phi(psi, 2)), 4e-6)
})

test_that("the paper's interval holds its share of the fitted skew-normal", {
  for (phi in list(0.7, c(0, 0.7))) {
    fit <- biascorrect(phi, 12, level = 0.8)
    shape <- fit$surfaces[, c(1, 5)[fit$order] + 1:3]
    shape <- 2 * atanh(plain_correction(shape, to_psi(fit$phi.hat)))
    below <- vapply(2 * atanh(utils::tail(fit$ci.hat, 2)), function(limit) {
      integrate(
        plain_skew_normal, -Inf, limit, shape[1], shape[2], exp(shape[3])
      )$value
    }, 0)
    expect_within(below, c(0.1, 0.9), c(1e-4, 0.003)[fit$order])
  }
})

test_that("every correction is stationary, and monotone for AR(1)", {
  phi <- c(-0.999999, seq(-0.999, 0.999, 0.003), 0.999999)
  side <- c(-0.999999, -0.99, -0.5, 0, 0.5, 0.99, 0.999999)
  corners <- t(cross(a = side, b = side))
  for (name in names(ar_tables)) {
    parts <- strsplit(name, " ")[[1]]
    order <- as.numeric(parts[1])
    sound <- vapply(c(ar_tables[[name]]$n, 55, 10000), function(n) {
      design <- ar_design(numeric(n), order, parts[2], as.logical(parts[3]))
      psi <- if (order == 1) rbind(phi, 0) else corners
      values <- correct_psi(psi, design, list(level = 0.95))$values
      got <- matrix(values$corrected, order)
      inside <- abs(got[order, ]) < 1 &
        (order == 1 | got[order, ] + abs(got[1, ]) < 1)
      all(
        inside, values$corrected_lower <= values$corrected_upper,
        order == 2 || !is.unsorted(got)
      )
    }, NA)
    expect_true(all(sound), label = name)
  }
})

test_that("nothing jumps where the tables give way to interpolation", {
  for (phi in list(0.6, c(0.8, -0.4))) {
    n <- c(45:80, 495:505)
    path <- t(vapply(n, function(n) {
      unlist(biascorrect(phi, n)[c("phi.correct", "ci.correct")])
    }, numeric(3 * length(phi))))
    expect_lt(max(abs(diff(path)[diff(n) == 1, ])), 0.01)
    expect_within(c(biascorrect(phi, 10000)$phi.correct), phi, 0.001)
  }
  # The large-sample bias is -(1 + 3 phi) / n.
  expect_within(biascorrect(0.5, 180)$phi.correct - 0.5, 2.5 / 180, 0.002)
})

test_that("the correction removes the bias, with a trend or with gaps", {
  withr::local_seed(1)
  study <- study_ar(
    30, c(0, 0.5), nsim = 20000, trend = TRUE, intervals = FALSE
  )
  bias <- split(study$bias, study$estimator)
  expect_lt(max(bias$original), -0.06)
  expect_within(bias$corrected, 0, 0.02)

  gaps <- c(4, 9, 10, 17, 22)
  series <- simulate(arma_model(c(0.3, 0.2)), 3000, n = 30)
  table <- data.frame(y = c(series), t = 1:30, id = rep(1:3000, each = 30))
  table$y[table$t %in% gaps] <- NA
  for (order in 1:2) {
    fits <- suppressMessages(
      biascorrect(y ~ t | id, data = table, order = order)
    )
    mean_of <- function(field) {
      mean(vapply(fits$results, function(fit) fit[[field]][order], 0))
    }
    true <- c(0.375, 0.2)[order]
    expect_lt(
      abs(mean_of("phi.correct") - true), 0.5 * abs(mean_of("phi.hat") - true)
    )
  }
})

test_that("ar_calibrate() fits the skew-normals and minimises the objective", {
  withr::local_seed(1)
  made <- ar_calibrate(15, 1, "burg", nsim = 300)
  set.seed(1)
  seed <- draw_seed()
  design <- ar_design(numeric(15), 1, "burg", FALSE)
  phi <- seq(-99, 99) / 100
  z <- vapply(seq_along(phi), function(i) {
    keep <- summaries_kept("phi1", store = TRUE)
    process <- gaussian_process(c(phi[i], 0))
    ar_replicates(design, process, "logits", 300, c(seed, i - 1), keep)$values
  }, numeric(300))
  hermite <- plain_hermite
  used <- abs(phi) <= 0.95
  objective <- function(beta) {
    corrected <- colMeans(matrix(tanh(hermite(c(z)) %*% beta / 2), 300))
    sum(((corrected - phi)^2 / apply(tanh(z / 2), 2, var))[used])
  }
  expect_equal(made$objective, objective(made$beta), tolerance = 1e-3)
  best <- optim(c(made$beta), objective, method = "BFGS")$value
  expect_equal(made$objective, best, tolerance = 1e-3)

  shapes <- apply(z, 2, function(z) {
    loss <- function(p) -sum(log(plain_skew_normal(z, p[1], p[2], exp(p[3]))))
    optim(c(mean(z), sd(z), 0), loss)$par
  })
  expect_within(made$theta, qr.solve(hermite(2 * atanh(phi)), t(shapes)), 0.002)
})

test_that("a fresh calibration can replace the shipped one", {
  withr::local_seed(1)
  made <- ar_calibrate(20, 2, "yw", nsim = 200)
  fresh <- biascorrect(c(0.6, -0.2), 20, "yw", calibration = made)
  shipped <- biascorrect(c(0.6, -0.2), 20, "yw")
  expect_within(unlist(fresh[2:4]), unlist(shipped[2:4]), 0.02)
  expect_false(identical(fresh$phi.correct, shipped$phi.correct))
  expect_fits_screen(made)
  expect_equal(dim(as.data.frame(made)), c(10, 10))
  expect_refusal(
    biascorrect(0.5, 20, calibration = made), "argument", "does not match"
  )
  expect_engine_free(across_engines(ar_calibrate(12, 1, nsim = 501)), 1e-5)
})

test_that("cycle lengths follow the formula, and have an interval", {
  expect_equal(cycle_length(c(0, -0.5)), 4)
  expect_equal(cycle_length(c(1.4, -0.75)), 2 * pi / acos(0.7 / sqrt(0.75)))
  expect_identical(cycle_length(c(0.5, 0.1)), NA_real_)
  expect_identical(cycle_length(c(1, -0.25)), NA_real_)
  cycle <- cycle_length(biascorrect(x = log(lynx), order = 2), interval = TRUE)
  expect_within(cycle[["estimate"]], 9.8, 0.3)
  expect_false(is.unsorted(cycle[c("lower", "estimate", "upper")]))
  expect_equal(
    cycle_length(biascorrect(c(0.3, -0.1), 15), TRUE)[["upper"]], Inf
  )
})

test_that("results print, tabulate and plot", {
  expect_snapshot({
    biascorrect(x = lh[1:20], order = 1)
    biascorrect(x = log(lynx[1:30]), order = 2)
    biascorrect(c(0.5, 0.1), 25, "yw", trend = TRUE)
  })
  for (fit in list(biascorrect(0.9, 10), biascorrect(x = lh, order = 2))) {
    expect_fits_screen(fit)
    expect_clean_plot(plot(fit))
    table <- as.data.frame(fit)
    expect_equal(table$estimate, unname(coef(fit)))
    expect_equal(table$original, unname(coef(fit, "original")))
    expect_equal(table$calibrated, unname(coef(fit, "calibrated")))
    expect_equal(table$conf.low, unname(confint(fit)[, 1]))
  }
})

test_that("bad arguments are named", {
  expect_refusals({
    biascorrect()
    biascorrect(lh)
    biascorrect(1.2, 20)
    biascorrect(c(0.6, 0.5), 20)
    biascorrect(0.5)
    biascorrect(0.5, 7)
    biascorrect(0.5, 20, order = 2)
    biascorrect(0.5, 20, level = 95)
    biascorrect(0.5, 20, calibration = 1)
    biascorrect(0.5, x = lh, order = 1)
    biascorrect(ar(lh))
    biascorrect(x = lh, order = 3)
    biascorrect(x = lh, n = 20, order = 1)
    biascorrect(x = lh[1:9], order = 2)
    biascorrect(x = presidents, order = 1, method = "burg")
    biascorrect(x = 1:12, order = 1, trend = TRUE)
    biascorrect(weight ~ Time, ChickWeight, order = 1)
    ar_calibrate(30, 2, nsim = 1e5)
    cycle_length(biascorrect(0.5, 20))
    cycle_length(c(0, -0.5), interval = TRUE)
    study_ar(20, cbind(0.1, 0.1, 0.1))
    study_ar(20, 1)
  })
})

test_that("white noise is seldom said to cycle", {
  skip_on_cran()
  withr::local_seed(1)
  cycles <- function(x) {
    any(grepl("It cycles", capture.output(biascorrect(x = x, order = 2))))
  }
  # The printout is slow, so its rule is counted directly.
  said <- apply(matrix(rnorm(30 * 3000), 30), 2, function(x) {
    is_clear_cycle(cycle_length(biascorrect(x = x, order = 2), TRUE))
  })
  expect_lt(mean(said), 0.05 + rate_tolerance(0.05, 3000))
  expect_false(cycles(lh[1:30]))
  expect_true(cycles(log(lynx[1:30])))
})
