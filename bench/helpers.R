# What validation.R, speed.R and trials.R share.
internals <- asNamespace("shortlag")
options(width = 120)

# The jobs that the command line names, or else `all`.
wanted_jobs <- function(all) {
  wanted <- commandArgs(trailingOnly = TRUE)
  stopifnot(wanted %in% all)
  if (length(wanted) > 0) wanted else all
}

# Writes a table for the guides, and notes the version that made it.
keep_table <- function(table, name) {
  write.csv(table, paste0("inst/measured/", name, ".csv"), row.names = FALSE)
  file <- "inst/measured/versions.csv"
  versions <- read.csv(file, colClasses = "character")
  versions <- rbind(
    versions[versions$table != name, ],
    data.frame(table = name, version = format(packageVersion("shortlag")))
  )
  write.csv(
    versions[order(versions$table, method = "radix"), ], file, row.names = FALSE
  )
}

in_percent <- function(x) round(100 * x, 1)
span <- function(x) paste(sprintf("%.1f", 100 * range(x)), collapse = " to ")
stack <- function(items, f) do.call(rbind, unname(lapply(items, f)))

# The same on two cores, each item with a seed of its own.
in_parallel <- function(items, f) {
  seeds <- sample(1e6, length(items))
  rows <- parallel::mclapply(seq_along(items), function(i) {
    set.seed(seeds[i])
    options(shortlag.threads = 1)
    f(items[[i]])
  }, mc.cores = 1 + (.Platform$OS.type == "unix"), mc.preschedule = FALSE)
  for (row in rows) if (inherits(row, "try-error")) stop(row)
  do.call(rbind, rows)
}

ar2_grid <- function(side) {
  t(internals$to_phi(t(expand.grid(side, side)), 2))
}

# Removes `count` values at random, but never the first or the last.
scatter_gaps <- function(x, count) {
  replace(x, 1 + sample(length(x) - 2, count), NA)
}

`%||%` <- internals$`%||%`

# An AR process of variance 1, a column for each series. A coefficient of 1
# gives a random walk of unit steps. `noise` is its share of the variance.
draw_ar <- function(n, count, ar, noise = 0) {
  y <- if (identical(ar, 1)) {
    apply(matrix(rnorm(n * count), n), 2, cumsum)
  } else {
    matrix(simulate(arma_model(ar), count, n = n), n) /
      sqrt(internals$arma_variance(list(ar = ar)))
  }
  sqrt(1 - noise) * y + sqrt(noise) * rnorm(n * count)
}

two_tails <- function(t, df) 2 * pt(-abs(t), df)

rejected <- function(p) mean(p <= 0.05, na.rm = TRUE)

as_rates <- function(first, rates) {
  cbind(first, t(in_percent(rates)))
}

holds <- function(limits, true) limits[, 1] <= true & true <= limits[, 2]

# The first effect's p-value and limits.
first_row <- function(fit, pick = TRUE) {
  unlist(as.data.frame(fit)[pick, ][1, c("p.value", "conf.low", "conf.high")])
}

# The estimate and limits of a `term` of an lme(), or NA if it fails.
lme_row <- function(term, ...) {
  fit <- try(nlme::lme(..., control = list(opt = "optim")), TRUE)
  if (!inherits(fit, "lme")) {
    return(rep(NA, 3))
  }
  nlme::intervals(fit, which = "fixed")$fixed[term, c(2, 1, 3)]
}

# `rows` has an estimate and its limits in each.
judge_rows <- function(rows, true) {
  rows <- na.omit(rows)
  c(
    bias = mean(rows[, 1]) / true - 1,
    coverage = mean(holds(rows[, 2:3], true)),
    power = mean(!holds(rows[, 2:3], 0))
  )
}

seconds <- function(run, times = 1) {
  start <- Sys.time()
  for (i in seq_len(times)) run()
  as.double(Sys.time() - start, units = "secs") / times
}

# A function that times `code`, averaged over `times` runs, per `units` of work.
timer <- function(code, times = 1, threads = 2, units = 1) {
  run <- as.function(list(substitute(code)), parent.frame())
  function() {
    options(shortlag.threads = threads)
    seconds(run, times) / units
  }
}

# The same from an empty cache.
cold <- function(code, ...) {
  timer_of <- bquote(timer(c(forget(), .(substitute(code))), ..(list(...))),
    splice = TRUE
  )
  eval(timer_of, parent.frame())
}

show_time <- function(x) {
  scale <- findInterval(x, c(1e-6, 1e-3, 1, 120))
  paste(
    signif(x / c(1e-9, 1e-6, 1e-3, 1, 60)[scale + 1], 3),
    c("ns", "us", "ms", "s", "min")[scale + 1]
  )
}

timings <- new.env()

record <- function(job, measured, baseline, ratio) {
  ratio <- format(signif(ratio, 2), scientific = FALSE)
  timings$rows[[job]] <- data.frame(job, measured, baseline, ratio)
}

# Job and baseline take turns, so that a busy moment slows both. The ratio is
# the job's time over the baseline's.
cost <- function(job, time_job, baseline, time_baseline, rounds = 9) {
  time_job()
  times <- replicate(rounds, c(time_job(), time_baseline()))
  record(
    job, show_time(median(times[1, ])),
    paste0(baseline, ", ", show_time(median(times[2, ]))),
    median(times[1, ] / times[2, ])
  )
}

forget <- function() assign("cache", NULL, internals$the)

quietly <- function(code) suppressMessages(suppressWarnings(code))

real <- function(file) {
  folder <- Sys.getenv("SHORTLAG_DATA")
  if (folder == "") stop("Set SHORTLAG_DATA to the folder of the real data.")
  read.csv(file.path(folder, file))
}

# The published single-case series, with each phase's number as its `run`.
real_series <- function() {
  corpus <- na.omit(real("single-case.csv"))
  series <- split(corpus, ~ study + case + measure, drop = TRUE)
  lapply(series, function(rows) {
    rows <- rows[order(rows$time), ]
    cbind(rows, run = cumsum(internals$starts_run(rows$phase)))
  })
}

# Single-case and reading baselines of up to 24 points, and 16 days of each
# diary after its first week.
real_noise <- function() {
  opening <- function(rows) {
    rows <- rows[order(rows$time), ]
    rows <- rows[!is.na(rows$value), ]
    head(rows$value[cumsum(internals$starts_run(rows$phase)) == 1], 24)
  }
  reading <- real("reading-fluency.csv")
  reading <- reading[reading$phase == "baseline", ]
  diary <- real("diary-80.csv")
  diary <- diary[diary$day >= 7, ]
  days <- unlist(recursive = FALSE, lapply(
    diary[c("anxiety", "vigour")], split, diary$person
  ))
  days <- lapply(days, \(y) head(y[!is.na(y)], 16))
  noise <- c(
    lapply(c(real_series(), split(reading, reading$series)), opening),
    days[lengths(days) == 16]
  )
  unname(Filter(\(y) length(y) >= 8 && length(unique(y)) > 2, noise))
}

# The last `n` years of every yearly population without gaps or zeros there.
real_windows <- function(n) {
  store <- new.env()
  load(file.path(Sys.getenv("SHORTLAG_DATA"), "gpdd_data.rda"), store)
  windows <- lapply(split(store$gpdd_data, ~MainID), tail, n)
  windows <- Filter(function(rows) {
    nrow(rows) == n && all(diff(rows$SampleYear) == 1) &&
      min(rows$Population, rows$SampleYear) > 0 && sd(rows$Population) > 0
  }, windows)
  list(
    y = sapply(windows, function(rows) log(rows$Population)),
    end = sapply(windows, function(rows) max(rows$SampleYear))
  )
}

gls_by_phase <- function(rows) {
  nlme::gls(
    value ~ factor(run), rows, nlme::corAR1(0.1, ~time),
    nlme::varIdent(form = ~ 1 | run)
  )
}

# The p-values that the analysis of `fit` gives each column of `y`, a row for
# each contrast that it shows. A refusal finds nothing.
p_values_like <- function(fit, y) {
  design <- internals$full_design(fit)
  vectors <- internals$shown_contrasts(design)$vectors
  p <- matrix(1, ncol(vectors), ncol(y))
  for (problem in internals$batch_problems(design, y + 0)) {
    tests <- internals$test_contrasts(problem, vectors)$tests
    p[, problem$series] <- tests$p.value
  }
  p
}

# Effects are in units of a series' scatter from one point to the next.
scatter <- function(y) sd(diff(y)) / sqrt(2)

# The size and the power, from p-values without and with an effect. The last is
# the power with the cut-off moved to 5% false positives.
size_and_power <- function(null, effect) {
  c(
    size = mean(null < 0.05), power = mean(effect < 0.05),
    equal = mean(effect < quantile(null, 0.05))
  )
}
