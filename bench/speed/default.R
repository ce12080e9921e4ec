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

for (n in c(20, 48, 200)) {
  years <- lines_in(n, 1)
  cost(
    paste("its_test(),", n, "years"), first_call(years), "gls()",
    gls_call(y ~ t * after, years)
  )
}
years <- lines_in(48, 1)
cost(
  "its_test(), 48 years, beside a richer model", first_call(years),
  "gls() with a variance for each phase",
  gls_call(y ~ t * after, years, nlme::varIdent(form = ~ 1 | after))
)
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
cost(
  "its_test(), 1,000 months", first_call(lines_in(1000, 12), 12, 5),
  "100 months", first_call(lines_in(100, 12), 12)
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
