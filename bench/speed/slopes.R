# Robust trends and relations, and cross-lags, each from an empty cache.
pair <- data.frame(x = sunspot.year[1:30], y = log(lynx[1:30]))
rival <- timer(nlme::gls(y ~ x, pair, nlme::corAR1()), times = 10)
cost(
  "relation_test(), 30 points",
  cold(relation_test(pair$y, pair$x, errors = "robust"), times = 5),
  "gls()", rival
)
cost(
  "trend_test(), 30 points",
  cold(trend_test(pair$y, errors = "robust"), times = 5), "gls()", rival
)

diaries <- internals$draw_crosslags(
  matrix(c(0.4, 0.1, 0.1, 0.5), 100, 4, TRUE), 14, 0.5, 0, 1
)
diaries <- data.frame(lapply(diaries, c), day = 1:14, id = gl(100, 14))
centred <- function(z) {
  ave(z, diaries$id, FUN = \(z) c(NA, z[-14] - mean(z[-14])))
}
lags <- na.omit(transform(diaries, own = centred(y), x = centred(x)))
cost(
  "crosslag_test() and its pool, 100 diaries of 14 days",
  cold(pool_cases(crosslag_test(y ~ day | id, x, data = diaries))),
  "lme() with random slopes", rounds = 5, timer(
    nlme::lme(y ~ own + x, lags, list(id = nlme::pdDiag(~ own + x)))
  )
)
