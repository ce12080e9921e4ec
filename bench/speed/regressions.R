# First calls with no option set. Every one has other values.
lines_in <- function(n, frequency) {
  data <- data.frame(t = seq_len(n), after = seq_len(n) > n / 2)
  data$period <- factor(data$t %% frequency)
  data$y <- c(draw_ar(n, 1, 0.4)) + 2 * data$after +
    2 * sinpi(2 * data$t / frequency)
  data
}
first_call <- function(data, frequency = 1, times = 20, ...) {
  y <- ts(data$y, 1900, frequency = frequency)
  cold(its_test(y, data$after, ...), times = times)
}
gls_call <- function(formula, data, ..., times = 20) {
  fit <- \() nlme::gls(formula, data, nlme::corAR1(form = ~t), ...)
  timer(fit(), times)
}

for (n in c(20, 200)) {
  years <- lines_in(n, 1)
  cost(
    paste("its_test(),", n, "years"), first_call(years), "gls()",
    gls_call(y ~ t * after, years)
  )
}
for (n in c(48, 120)) {
  months <- lines_in(n, 12)
  cost(
    paste("its_test(),", n, "months"), first_call(months, 12), "seasonal gls()",
    gls_call(y ~ t * after + period, months)
  )
}
cost(
  "its_test(), 1,000 years", first_call(lines_in(1000, 1), times = 5),
  "100 years", first_call(lines_in(100, 1))
)

years <- cbind(lines_in(30, 1), x = sunspot.year[1:30])
y <- ts(years$y, 1900)
cost(
  "condition_test(), 30 years",
  cold(condition_test(y, years$after), times = 20), "gls()",
  gls_call(y ~ after, years)
)
cost(
  "relation_test(), 30 years", cold(relation_test(y, years$x), times = 20),
  "gls()", gls_call(y ~ x, years)
)
cost(
  "trend_test() against fluctuation, 30 years",
  cold(trend_test(y, against = "fluctuation"), times = 20), "gls()",
  gls_call(y ~ t, years)
)
cost(
  "trend_test(), both answers, 30 years", cold(trend_test(y), times = 5),
  "gls()", gls_call(y ~ t, years)
)
cost(
  "condition_test(), robust errors, 30 years",
  cold(condition_test(y, years$after, errors = "robust"), times = 3), "gls()",
  gls_call(y ~ after, years)
)

series <- Filter(\(rows) max(rows$run) > 1, real_series())
each_series <- function(f) for (rows in series) try(quietly(f(rows)), TRUE)
cost(
  paste("condition_test(),", length(series), "real series"),
  cold(each_series(\(x) condition_test(x$value, x$phase, x$time))),
  "gls() with a variance for each phase", timer(each_series(gls_by_phase)),
  rounds = 3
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
  "lme() with random slopes", rounds = 3, timer(
    nlme::lme(y ~ own + x, lags, list(id = nlme::pdDiag(~ own + x)))
  )
)

plan <- \(...) series_length(0.3, level_change = 1.5, trend = FALSE, ...)
cost(
  "series_length() for its_test()", cold(plan()), "with robust errors",
  cold(plan(errors = "robust")), rounds = 1
)
