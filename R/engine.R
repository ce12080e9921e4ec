# State that lasts for the R session.
the <- new.env(parent = emptyenv())

instruction_sets <- c("portable", "avx2", "avx512")

.onLoad <- function(libname, pkgname) {
  # C notices a fork after loading. A fork before it is as dangerous, because
  # another package may have started OpenMP's threads in the parent.
  is_child <- if (isNamespaceLoaded("parallel")) {
    get0("isChild", asNamespace("parallel"))
  }
  the$forked <- is.function(is_child) && isTRUE(is_child())
  setHook(packageEvent("pautocorr", "onLoad"), reclaim_methods)
}

.onUnload <- function(libpath) {
  event <- packageEvent("pautocorr", "onLoad")
  others <- Filter(Negate(\(f) identical(f, reclaim_methods)), getHook(event))
  setHook(event, others, "replace")
}

# How C is to run a job.
engine <- function() {
  threads <- getOption("shortlag.threads")
  threads <- if (is.null(threads)) {
    default_threads()
  } else {
    check_count(threads, "options(shortlag.threads)", 1, 256)
  }
  isa <- getOption("shortlag.simd")
  isa <- if (is.null(isa)) {
    "avx512"
  } else {
    check_choice(isa, instruction_sets, "options(shortlag.simd)")
  }
  list(
    simd = isa, threads = if (the$forked) 1 else threads,
    report = the$report %||% progress_reporter()
  )
}

# OMP_NUM_THREADS may list a count for each level of nesting.
default_threads <- function() {
  asked <- Sys.getenv("OMP_NUM_THREADS")
  count <- if (nzchar(asked)) strtoi(trimws(sub(",.*", "", asked)), 10)
  if (isTRUE(count >= 1)) min(count, 256) else 2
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
