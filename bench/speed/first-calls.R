# Every real series is a new design, so each job starts from an empty cache.

corpus <- real("single-case.csv")
studies <- split(corpus, corpus$study)
series <- lapply(real_series(), function(rows) {
  rows$run <- factor(rows$run)
  # gls() takes no slope for a phase of one point.
  terms <- if (nlevels(rows$run) > 1) {
    model.matrix(~ time * run, rows)
  } else {
    cbind(1, rows$time)
  }
  kept <- qr(terms)
  rows$terms <- terms[, kept$pivot[seq_len(kept$rank)]]
  rows
})
cost(
  "its_test(), 313 real single-case series",
  timer(c(forget(), lapply(studies, function(study) {
    quietly(its_test(
      value ~ time | case + measure, phase, data = study, errors = "ar1"
    ))
  }))),
  "gls()",
  timer(for (rows in series) {
    try(nlme::gls(value ~ terms - 1, rows, nlme::corAR1(0.1, ~time)), TRUE)
  }),
  rounds = 5
)

beeps <- real("beeps-104.csv")
people <- split(beeps$cheerful, beeps$person)
cost(
  "biascorrect(), per person in a real study of 104",
  timer(units = 104, c(forget(), as.data.frame(
    quietly(
      biascorrect(cheerful ~ day / beep | person, data = beeps, order = 1)
    )
  ))),
  "arima()",
  timer(lapply(people, arima, c(1, 0, 0), method = "ML"), 3, units = 104),
  rounds = 5
)

with_gaps <- function(n, order) {
  x <- c(simulate(arma_model(c(0.5, -0.2)[seq_len(order)]), n = n))
  scatter_gaps(x, n %/% 5)
}
first_fit <- function(x, order, times = 3) {
  force(x)
  timer(c(forget(), confint(biascorrect(x = x, order = order))), times)
}
for (order in 1:2) {
  for (n in c(31, 60)) {
    x <- with_gaps(n, order)
    cost(
      paste0("AR(", order, ") and confint(), a fifth of ", n, " missing"),
      first_fit(x, order), "arima()",
      timer(arima(x, c(order, 0, 0), method = "ML"), 30)
    )
  }
  cost(
    paste0("AR(", order, ") and confint(), a fifth of 600 missing"),
    first_fit(with_gaps(600, order), order, 1), "60 points", first_fit(x, order)
  )
}

ab <- function(n) {
  data.frame(y = rnorm(n), t = seq_len(n), after = seq_len(n) > n / 2)
}
first_test <- function(data, errors = "ar1", cold = TRUE) {
  force(data)
  force(errors)
  timer(
    c(if (cold) forget(), its_test(data$y, data$after, errors = errors)),
    if (cold) 2 else 100
  )
}
gls_fit <- function(data) {
  timer(nlme::gls(y ~ t * after, data, nlme::corAR1(form = ~t)), 30)
}
for (case in list(list(20, "ar1"), list(48, "robust"))) {
  data <- ab(case[[1]])
  job <- paste0("its_test(), ", case[[2]], " errors, ", case[[1]], " points")
  cost(job, first_test(data, case[[2]]), "gls()", gls_fit(data))
  cost(
    paste(job, "again"), first_test(data, case[[2]], cold = FALSE), "gls()",
    gls_fit(data)
  )
}
cost(
  "its_test(), 1,000 points", first_test(ab(1000)), "100 points",
  first_test(ab(100))
)

diaries <- function(count) {
  y <- simulate(arma_model(0.3), count, n = 30)
  skipped <- 1 + c(replicate(count, sample(28, 5)))
  y[cbind(skipped, rep(seq_len(count), each = 5))] <- NA
  centred <- sweep(y, 2, colMeans(y, na.rm = TRUE))
  data.frame(
    y = c(y), lag = c(rbind(NA, centred[-30, ])), day = 1:30, id = c(col(y))
  )
}
fit_diaries <- function(data) {
  quietly(biascorrect(y ~ day | id, data = data, order = 1))
}
thousand <- diaries(1000)
fits <- fit_diaries(thousand)
lme_fit <- timer(nlme::lme(
  y ~ lag, na.omit(thousand), ~ lag | id,
  control = list(opt = "optim", returnObject = TRUE)
))
pooling <- timer(pool_cases(fits))
cost(
  "pool_cases(), 1,000 diaries with gaps", pooling, "lme()", lme_fit, rounds = 5
)
cost(
  "biascorrect(), 1,000 diaries with gaps",
  timer(c(forget(), fit_diaries(thousand))), "lme()", lme_fit, rounds = 3
)
more <- fit_diaries(diaries(10000))
cost(
  "pool_cases(), 10,000 diaries", timer(pool_cases(more)), "1,000 diaries",
  pooling, rounds = 3
)
