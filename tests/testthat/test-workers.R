local_workers <- function(env = parent.frame()) {
  skip_on_cran()
  skip_if_not_installed("future.apply")
  before <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(before), env)
}

test_that("a user's estimator takes its globals and packages to the workers", {
  workspace <- globalenv()
  withr::local_package("splines")
  withr::local_options(shortlag.simd = "portable")
  withr::local_rng_version("3.5.0") |> suppressWarnings()
  withr::defer(rm("pi", "shift_by", "mine", envir = workspace))
  evalq(envir = workspace, {
    pi <- 0.25
    shift_by <- function(x) pi * ncol(bs(x)) + sample(5, 1)
    mine <- function(x) x[1] + shift_by(x)
  })
  simd <- function(x) match(getOption("shortlag.simd"), c("avx2", "portable"))
  run <- function() {
    method <- list("c", workspace$mine, simd)
    suppressWarnings(set.seed(1))
    study_lag1(c(10, 20), 0.3, method = method, nsim = 50)
  }
  withr::local_preserve_seed()
  expected <- run()
  local_workers()
  expect_identical(run(), expected)
})

test_that("cases go to the workers, with identical results", {
  table <- airquality[airquality$Month > 6, ]
  table$Wind[table$Month == 8] <- 1
  run <- function() {
    lapply(analyses, function(analysis) {
      withr::local_seed(1)
      result <- suppressMessages(suppressWarnings(
        analysis(Wind ~ Day | Month, data = table, phase = 15)
      ))
      list(result, as.data.frame(result), runif(1))
    })
  }
  expected <- run()
  local_workers()
  expect_identical(run(), expected)
  processes <- unlist(try_each(1:2, function(i) Sys.getpid())$values)
  expect_length(setdiff(processes, Sys.getpid()), 2)
})

test_that("OMP_NUM_THREADS counts when the option is unset", {
  withr::local_envvar(`_R_CHECK_LIMIT_CORES_` = NA)
  threads <- function(value) {
    withr::with_envvar(c(OMP_NUM_THREADS = value), engine()$threads)
  }
  expect_equal(
    vapply(c("1", "4,2", "many", "0"), threads, 0), c(1, 4, 2, 2),
    ignore_attr = TRUE
  )
  withr::local_options(shortlag.threads = 3)
  expect_equal(threads("1"), 3)
})
