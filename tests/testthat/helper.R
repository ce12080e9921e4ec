real_data <- function(...) {
  folder <- Sys.getenv("SHORTLAG_DATA")
  skip_if(folder == "", "SHORTLAG_DATA does not name the folder of real data")
  file.path(folder, ...)
}

# Output of the packages that shortlag replaces.
reference <- function(name) {
  utils::read.csv(test_path("reference", paste0(name, ".csv")))
}

real_diary <- function() {
  store <- new.env()
  load(real_data("daily.moral.RData"), store)
  store$daily.moral$daily.moral
}

# The detrending of Ke and Zhang's appendix.
weekly_residuals <- function(x) {
  stats::na.omit(x - stats::decompose(stats::ts(x, frequency = 7))$trend)
}

expect_within <- function(actual, expected, tolerance) {
  expect_gt(length(actual), 0)
  expect_lte(max(abs(actual - expected) / tolerance), 1)
}

# Four standard errors of a proportion among `n`.
rate_tolerance <- function(p, n) {
  4 * sqrt(p * (1 - p) / n)
}

expect_refusal <- function(code, kind, pattern = NULL) {
  error <- expect_error(code, pattern, class = paste0("shortlag_error_", kind))
  expect_s3_class(error, "shortlag_error")
}

# Each call in the braces must stop with a classed error. The snapshot keeps
# the classes and messages.
expect_refusals <- function(code) {
  env <- parent.frame()
  report <- vapply(as.list(substitute(code))[-1], function(call) {
    error <- expect_error(eval(call, env), class = "shortlag_error")
    paste0(deparse1(call), "\n  <", class(error)[1], "> ", error$message)
  }, "")
  expect_snapshot_output(writeLines(report))
}

# The value of `code` under each instruction set and thread count.
across_engines <- function(code, seed = 1) {
  code <- substitute(code)
  env <- parent.frame()
  engines <- expand.grid(
    shortlag.threads = 1:2, shortlag.simd = instruction_sets,
    stringsAsFactors = FALSE
  )
  lapply(seq_len(nrow(engines)), function(i) {
    withr::local_options(as.list(engines[i, ]))
    withr::with_seed(seed, eval(code, env))
  })
}

# Threads change nothing; the instruction set changes only the rounding.
expect_engine_free <- function(results, tolerance = 1e-9) {
  for (i in c(1, 3, 5)) {
    expect_identical(results[[i + 1]], results[[i]])
    expect_equal(results[[i]], results[[1]], tolerance = tolerance)
  }
}

expect_fits_screen <- function(x) {
  lines <- utils::capture.output(print(x))
  expect_lte(max(nchar(lines, "width")), 80)
  expect_lte(length(lines), 30)
}

# Draws something, and leaves par() as it was but for the last plot's axes.
expect_clean_plot <- function(code) {
  file <- withr::local_tempfile()
  withr::local_pdf(file)
  grDevices::dev.control("enable")
  settings <- function() {
    all <- graphics::par(no.readonly = TRUE)
    all[setdiff(names(all), c("usr", "xaxp", "yaxp", "xlog", "ylog"))]
  }
  graphics::par(cex = 0.9, mar = c(5, 4, 3, 2))
  graphics::plot.new()
  before <- settings()
  expect_silent(code)
  expect_gt(length(grDevices::recordPlot()[[1]]), 4)
  expect_equal(settings(), before)
}

all_orders <- function(x) {
  if (length(x) == 1) {
    return(matrix(x))
  }
  do.call(cbind, lapply(seq_along(x), function(i) {
    rbind(x[i], all_orders(x[-i]))
  }))
}

# A short real series, with a fifth of its values removed.
with_gaps <- replace(c(datasets::lh)[1:31], c(4, 9, 10, 17, 22, 28), NA)

# Dates, capitals and sorting as in a `locale`, until the test ends.
local_language <- function(locale, env = parent.frame()) {
  installed <- suppressWarnings(withr::with_locale(
    c(LC_TIME = locale), Sys.getlocale("LC_TIME") == locale
  ))
  skip_if_not(installed, paste("the locale", locale, "is not installed"))
  withr::local_locale(
    c(LC_TIME = locale, LC_CTYPE = locale, LC_COLLATE = locale),
    .local_envir = env
  )
}

quietly <- function(code) suppressMessages(suppressWarnings(code))

# So that these tests need not load the generics package.
tidy <- tidy.shortlag_result
glance <- glance.shortlag_result
augment <- augment.shortlag_result

# The stand-ins announce themselves once, which no test should depend on.
suppressMessages(list(shortlag::daily.moral[1], shortlag::hokkaido.voles[1]))
