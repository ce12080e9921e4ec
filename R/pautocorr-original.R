# Living with the pautocorr package, whose results have the same class as ours.

# Loading it replaces our methods with its own. Ours serve both kinds of result.
reclaim_methods <- function(...) {
  namespace <- topenv()
  registerS3method("plot", "pautocorr", plot.pautocorr, namespace)
  registerS3method("print", "pautocorr", print.pautocorr, namespace)
}

# One of its results, which has only the matrices, as one of ours.
from_pautocorr <- function(x) {
  matrices <- list(acf = x[["acf.res"]], pacf = x[["pacf.res"]])
  made <- Filter(is.matrix, unlist(unname(matrices), recursive = FALSE))
  if (length(made) == 0) {
    stop_shortlag("format", "This pautocorr object holds no test.")
  }
  lags <- nrow(made[[1]])
  bound <- grep("%CI", unlist(lapply(made, colnames)), value = TRUE)[1]
  alpha <- if (is.na(bound)) {
    0.05
  } else {
    1 - as.double(sub("%.*", "", bound)) / 100
  }
  fields <- c("lower", "upper", "p.value", "p.adjusted", "significant")
  tests <- array(
    NA_real_, c(lags, 2, length(fields), length(acf_tests)),
    list(NULL, names(matrices), fields, names(acf_tests))
  )
  estimate <- matrix(NA_real_, lags, 2)
  for (type in 1:2) {
    for (name in names(Filter(is.matrix, matrices[[type]]))) {
      table <- matrices[[type]][[name]]
      estimate[, type] <- table[, 1]
      tests[, type, , ] <- adopt_matrix(
        array(tests[, type, , ], dim(tests)[-2], dimnames(tests)[-2]),
        table, tolower(name), alpha
      )
    }
  }
  found <- apply(!is.na(tests[, , "significant", , drop = FALSE]), 4, any)
  new_result(
    c(unclass(x), list(
      estimate = estimate, tests = tests, methods = names(acf_tests)[found],
      alpha = round(alpha, 10), digits = 3, detrend = "none", n = NA_integer_
    )),
    "pautocorr"
  )
}

adopt_matrix <- function(tests, table, method, alpha) {
  fields <- c("lower", "upper", "significant")
  if (method == "asymptotic") {
    margin <- stats::qnorm(1 - alpha / 2) * table[, 2]
    tests[, fields, method] <- cbind(-margin, margin, table[, 4])
    tests[, "p.value", method] <- 2 * stats::pnorm(-abs(table[, 3]))
    return(tests)
  }
  tests[, fields, method] <- table[, 2:4]
  if (ncol(table) >= 7) {
    tests[, fields, paste0(method, "_bca")] <- table[, 5:7]
  }
  tests
}
