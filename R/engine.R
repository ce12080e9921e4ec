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
}

# How C is to run a job.
engine <- function() {
  threads <- getOption("shortlag.threads")
  threads <- if (is.null(threads)) {
    2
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
    isa = match(isa, instruction_sets) - 1,
    threads = if (the$forked) 1 else threads,
    report = the$report %||% progress_reporter()
  )
}

engine_in_use <- function() {
  used <- .Call(C_engine_in_use, engine())
  list(simd = instruction_sets[used[1] + 1], threads = used[2])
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

# Runs `code` after set.seed(seed, ...), and puts the generator back.
with_seed <- function(seed, code, ...) {
  kind <- RNGkind()
  before <- globalenv()[[".Random.seed"]]
  on.exit(if (is.null(before)) {
    RNGkind(kind[1])
    rm(".Random.seed", envir = globalenv())
  } else {
    global <- globalenv()
    global[[".Random.seed"]] <- before
  })
  set.seed(seed, ...)
  code
}
