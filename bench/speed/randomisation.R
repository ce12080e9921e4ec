# The whole call, interval included, against a loop that only finds the p-value.
y <- rnorm(120)
difference <- function(z, y) mean(y[z]) - mean(y[!z])
against_loop <- function(job, fit, schedules, statistic = difference) {
  call <- substitute(fit)
  count <- if (fit$exact) fit$assignments else fit$draws
  own <- y[seq_len(ncol(schedules))]
  compare(
    paste0(job, ": ", format(count, big.mark = ","), " assignments, each"),
    eval(bquote(timer(.(call), units = .(count)))), "an R loop",
    timer(units = nrow(schedules), for (i in seq_len(nrow(schedules))) {
      statistic(schedules[i, ], own)
    }), rounds = 5
  )
}
# The loop's time for one is taken over 20,000 that are drawn beforehand.
drawn <- function(schedule) t(replicate(20000, schedule()))

against_loop(
  "free, 22 sessions",
  randomisation_test(y[1:22], rep(0:1, 11), scheme = "free"),
  drawn(\() sample(1:22 > 11))
)
against_loop(
  "20 pairs",
  randomisation_test(y[1:40], rep(0:1, 20), scheme = "blocks", block = 2),
  drawn(\() c(replicate(20, sample(2) > 1)))
)
against_loop(
  "ABAB, 120 sessions",
  randomisation_test(
    y, rep(c(0, 1, 0, 1), each = 30), scheme = "start", min_length = 3
  ),
  drawn(\() findInterval(1:120, sort(sample(4:117, 3))) %% 2 == 1)
)
case <- gl(9, 12)
start <- as.integer(case) + 2
against_loop(
  "9 cases", randomisation_test(y[1:108] ~ 1 | case, start, scheme = "cases"),
  drawn(\() c(outer(1:12, sample(3:11), ">=")))[1:4000, ],
  function(z, y) {
    mean(vapply(0:8 * 12, \(at) difference(z[at + 1:12], y[at + 1:12]), 0))
  }
)
against_loop(
  "drawn, 70 sessions",
  randomisation_test(y[1:70], rep(0:1, 35), scheme = "free", B = 1e6),
  drawn(\() 1:70 > 35), \(z, y) difference(sample(z), y)
)
compare_memory(
  "memory for 5,200,300 assignments, against 3,432",
  peak_megabytes(randomisation_test(y[1:25], 1:25 %% 2, scheme = "free")),
  peak_megabytes(randomisation_test(y[1:14], 1:14 %% 2, scheme = "free"))
)
