test_that("quantiles equal stats::quantile() for any shape of column", {
  withr::local_seed(1)
  p <- c(0, 0.001, 0.025, 0.5, 0.9, 1)
  for (n in c(1, 2, 7, 8, 9, 255, 2001)) {
    columns <- cbind(
      rnorm(n), rcauchy(n)^3, rbinom(n, 1, 0.2), 5, 1e-310 * seq_len(n),
      replace(runif(n), runif(n) < 0.3, NA), NA
    )
    expected <- unname(apply(columns, 2, quantile, p, na.rm = TRUE))
    for (got in across_engines(column_quantiles(columns, p))) {
      expect_equal(got, expected, tolerance = 1e-13)
    }
  }
})

test_that("the options choose the engine, and bad ones are refused", {
  expect_lte(engine_in_use()$threads, 2)
  withr::local_options(shortlag.simd = "portable", shortlag.threads = 1)
  expect_equal(engine_in_use(), list(simd = "portable", threads = 1))
  withr::local_options(shortlag.threads = 0)
  expect_refusal(lag1(lh), "argument", "shortlag.threads")
  withr::local_options(shortlag.threads = 1, shortlag.simd = "mmx")
  expect_refusal(lag1(lh), "argument", "shortlag.simd")
})

test_that("a forked child works after the parent has used threads", {
  skip_on_os("windows")
  run <- function(...) {
    withr::with_seed(1, pautocorr.test(lh, B = 2e4)$tests)
  }
  expected <- run()
  child <- parallel::mcparallel(list(run(), engine_in_use()$threads))
  got <- parallel::mccollect(child, wait = FALSE, timeout = 60)[[1]]
  expect_identical(got, list(expected, 1))
})

test_that("helpers block signals, and go with the library when it unloads", {
  skip_on_cran()
  skip_if_not(dir.exists("/proc/self/task"))
  script <- withr::local_tempfile(lines = deparse(quote({
    tasks <- function() dir("/proc/self/task", full.names = TRUE)
    before <- tasks()
    run <- function() shortlag::its_test(lh, 25, errors = "ar1")
    first <- run()
    status <- readLines(file.path(setdiff(tasks(), before)[1], "status"))
    unloadNamespace("shortlag")
    # All but SIGKILL, and the faults SIGILL, SIGBUS, SIGFPE and SIGSEGV.
    cat(
      endsWith(grep("^SigBlk", status, value = TRUE), "fa37"),
      "shortlag" %in% names(getLoadedDLLs()), identical(run(), first)
    )
  })))
  library <- shQuote(dirname(find.package("shortlag")))
  said <- system2(
    file.path(R.home("bin"), "Rscript"), script, stdout = TRUE,
    env = c("OMP_NUM_THREADS=2", paste0("R_LIBS=", library))
  )
  expect_equal(said, "TRUE FALSE TRUE")
})

test_that("the vector code moves a tuned test only within its bounds", {
  skip_on_cran()
  for (call in alist(
    its_test(Nile, 1899), its_test(lh[1:20], 9, errors = "robust"),
    condition_test(lh[1:18], 9), trend_test(lh), biascorrect(x = lh, order = 1)
  )) {
    widest <- platform_table(call)
    withr::with_options(list(shortlag.simd = "portable"), {
      gaps <- platform_gaps(platform_table(call), widest)
    })
    expect_true(all(gaps <= platform_bounds), label = deparse1(call))
  }
})

test_that("threads that were ended start again when needed", {
  run <- function() withr::with_seed(1, pautocorr.test(lh, B = 2e4)$tests)
  expected <- run()
  .Call(C_end_threads)
  expect_identical(run(), expected)
})

test_that("C returns to R between blocks, so long work can be stopped", {
  reached <- NULL
  the$report <- function(fraction) {
    reached <<- fraction
    stop("interrupted")
  }
  withr::defer(the$report <- NULL)
  expect_error(
    pautocorr.test(treering, 20, "surrogate", B = 1e6), "interrupted"
  )
  expect_lt(reached, 0.01)
})

test_that("progress shows only when watched, and only after a wait", {
  shown <- function(code) utils::capture.output(code, type = "message")
  expect_null(progress_reporter(watched = FALSE))
  the$called <- proc.time()[[3]] - 3
  expect_match(shown(progress_reporter(TRUE)(0.5)), "50%", all = FALSE)
  the$called <- NULL
  expect_length(shown(progress_reporter(TRUE)(0.5)), 0)
  expect_match(shown(progress_reporter(TRUE, 0)(0.5)), "50%", all = FALSE)

  seen <- NULL
  results <- map_with_progress(
    c(a = 1, b = 2), function(i) the$report(0.5),
    report = function(fraction) seen <<- c(seen, fraction)
  )
  expect_named(results, c("a", "b"))
  expect_false(is.unsorted(seen))
  expect_true(all(c(0, 0.5, 1) %in% seen))
  expect_null(the$report)
})

test_that("a damaged argument reaches C as an error, not a crash", {
  spec <- lag1_spec(5, "c")
  expect_error(.Call(C_lag1_estimate, 1:5, spec, engine()), "wrong type")
  expect_error(.Call(C_lag1_estimate, c(lh), list(), engine()), "is missing")
  expect_error(.Call(C_engine_in_use, list(simd = "mmx")), "not one of")
  run <- replace(engine(), "threads", 0)
  expect_error(.Call(C_engine_in_use, run), "out of range")
})
