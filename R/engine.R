# State that lasts for the R session.
the <- new.env(parent = emptyenv())

instruction_sets <- c("portable", "avx2", "avx512")

# How C is to run a job.
engine <- function() {
  # Clusters and R CMD check share out cores by these variables.
  asked <- Sys.getenv(c("OMP_NUM_THREADS", "_R_CHECK_LIMIT_CORES_"), "", FALSE)
  threads <- getOption("shortlag.threads")
  threads <- if (is.null(threads)) {
    min(threads_named(asked[1]) %||% 2, 256)
  } else {
    check_count(threads, "options(shortlag.threads)", 1, 256)
  }
  checking <- nzchar(asked[2]) && tolower(asked[2]) != "false"
  isa <- getOption("shortlag.simd")
  list(
    simd = if (is.null(isa)) {
      "avx512"
    } else {
      check_choice(isa, instruction_sets, "options(shortlag.simd)")
    },
    threads = min(threads, the$thread_limit, if (checking) 2),
    report = the$report %||% progress_reporter()
  )
}

# OpenMP's variables may list a count for each level of nesting.
threads_named <- function(asked) {
  count <- if (nzchar(asked)) strtoi(trimws(sub(",.*", "", asked)), 10)
  if (isTRUE(count >= 1)) count
}

engine_in_use <- function() {
  .Call(C_engine_in_use, engine())[c("simd", "threads")]
}

constant <- function(name) {
  .Call(C_constants)[[name]]
}

# A seed is a vector of whole numbers; appending one gives unrelated streams.
draw_seed <- function() {
  floor(stats::runif(2) * 2^32)
}

# Type 7 quantiles of each column, skipping NA: a row per probability.
column_quantiles <- function(values, probabilities) {
  quantiles <- .Call(C_column_quantiles, values, probabilities, engine())
  matrix(quantiles, length(probabilities))
}

# Runs `code` after set.seed(seed) with these `kinds` of RNGkind(), and puts the
# generator back.
with_seed <- function(seed, code, kinds = NULL) {
  kind <- RNGkind()
  before <- globalenv()[[".Random.seed"]]
  # R warns whenever its old way to sample is chosen.
  on.exit(if (is.null(before)) {
    suppressWarnings(RNGkind(kind[1], kind[2], kind[3]))
    rm(".Random.seed", envir = globalenv())
  } else {
    global <- globalenv()
    global[[".Random.seed"]] <- before
  })
  suppressWarnings(set.seed(seed, kinds[1], kinds[2], kinds[3]))
  code
}

# Calibrations are deterministic, so keeping them changes nothing but the time.
cache_limits <- list(entries = 4096, bytes = 2^26)

# The value kept under `key`, which is any R object, or else `value`, which is
# then kept. The cache has two halves: when the newer is full, the older goes.
cached <- function(key, value) {
  if (is.null(the$cache)) {
    the$cache <- list(newer = utils::hashtab(), older = NULL, bytes = 0)
  }
  hit <- utils::gethash(the$cache$newer, key)
  if (is.null(hit) && !is.null(the$cache$older)) {
    hit <- utils::gethash(the$cache$older, key)
  }
  if (!is.null(hit)) {
    return(hit)
  }
  bytes <- unclass(utils::object.size(list(key, value)))
  full <- the$cache$bytes + bytes > cache_limits$bytes / 2 ||
    utils::numhash(the$cache$newer) >= cache_limits$entries / 2
  if (full) {
    the$cache <- list(
      newer = utils::hashtab(), older = the$cache$newer, bytes = 0
    )
  }
  the$cache$bytes <- the$cache$bytes + bytes
  utils::sethash(the$cache$newer, key, value)
  value
}

# Calibrations draw from fixed streams, never from R's generator.
internal_seed <- function(purpose) {
  purposes <- c("polynomial", "correction", "interval", "its", "crosslag")
  c(0, match(purpose, purposes))
}
