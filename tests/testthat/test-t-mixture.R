random_mixture <- function(components, count) {
  draw <- function(values) matrix(values, components, count)
  size <- components * count
  list(
    weight = prop.table(draw(rexp(size)^8), 2),
    centre = draw(rnorm(size, sd = 10^runif(1, -1, 3))),
    scale = draw(exp(rnorm(size, sd = 2))), df = draw(1 / runif(size, 0, 0.5))
  )
}

test_that("one component is a t distribution", {
  one <- lapply(list(weight = 1, centre = 3, scale = 2, df = 5), matrix)
  expect_equal(mixture_below(one, 7), pt(2, 5))
  expect_equal(mixture_density(one, 7), dt(2, 5) / 2)
  # The tabled 97.5% point on 5 degrees of freedom.
  expect_within(mixture_quantiles(one, 0.975), 3 + 2 * 2.5706, 1e-4)
})

test_that("quantiles invert mixtures with far and unequal components", {
  withr::local_seed(1)
  p <- c(5e-5, 0.025, 0.5, 0.9, 1 - 5e-5)
  for (components in rep(c(2, 3, 40), 10)) {
    mixture <- random_mixture(components, 3)
    below <- apply(mixture_quantiles(mixture, p), 2, function(q) {
      t <- (rep(q, each = components) - mixture$centre) / mixture$scale
      colSums(mixture$weight * pt(t, mixture$df))
    })
    expect_within(below, rep(p, each = 3), 2e-9)
  }
})
