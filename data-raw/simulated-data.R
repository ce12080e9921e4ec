# Simulates the two stand-in data sets in data/, from nothing but what the
# papers say of the originals:
#
#   make install && R_LIBS=.build/library Rscript data-raw/simulated-data.R
library(shortlag)
set.seed(2018)

# Ke and Zhang: 50 days of six ratings and their sum, with a marked long-term
# change, and partial autocorrelations of about 0.27, 0.04 and 0.02.
weak <- acf2AR(c(1, 0.266, 0.153, 0.100))[3, ]
mood <- 0.5 * c(simulate(arma_model(weak), n = 50)) + 0.7 * cos(1:50 / 16)
ratings <- 5 + mood + simulate(arma_model(sd = 0.4), nsim = 6, n = 50)
colnames(ratings) <- c("forxm", "gratxm", "empxm", "forcm", "gratcm", "empcm")
daily.moral <- as.data.frame(round(ratings, 2))
daily.moral$daily.moral <- rowSums(daily.moral)
row.names(daily.moral) <- NULL

# Sorbye et al.: AR(2) log densities at 85 sites over 31 years, of which about
# two thirds cycle, with cycles of about four years.
cyclic_model <- function() {
  root <- runif(1, 0.35, 0.75)
  period <- rnorm(1, 4.1, 0.45)
  c(2 * root * cos(2 * pi / period), -root^2)
}
acyclic_model <- function() {
  c(runif(1, -0.2, 0.4), runif(1, 0.1, 0.3))
}
densities <- vapply(sample(rep(c(TRUE, FALSE), c(55, 30))), function(cyclic) {
  model <- arma_model(if (cyclic) cyclic_model() else acyclic_model(), sd = 0.8)
  exp(rnorm(1, 1.5, 0.4) + c(simulate(model, n = 31)))
}, numeric(31))
hokkaido.voles <- data.frame(
  site = rep(1:85, each = 31), year = 1962:1992,
  density = signif(c(densities), 4)
)

stand_in <- function(data, name) {
  structure(
    data, simulated = TRUE, stands_for = name,
    class = c("shortlag_stand_in", "data.frame")
  )
}
daily.moral <- stand_in(daily.moral, "daily.moral")
hokkaido.voles <- stand_in(hokkaido.voles, "hokkaido.voles")
save(daily.moral, file = "data/daily.moral.rda", compress = "xz")
save(hokkaido.voles, file = "data/hokkaido.voles.rda", compress = "xz")
