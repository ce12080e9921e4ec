# The matrices of the pautocorr package, for the ACF (1) or the PACF (2).
acf_matrices <- function(x, type) {
  estimate <- x$estimate[, type]
  lags <- paste0("Lag", seq_along(estimate))
  bounds <- c(paste0(100 * (1 - x$alpha), "%CI ", c("LB", "UB")), "Sig.")
  fields <- c("lower", "upper", "significant")
  table <- function(test, names, values = x$tests[, type, fields, test]) {
    if (test[1] %in% x$methods) {
      values <- c(estimate, values)
      dim(values) <- c(length(lags), length(names) + 1)
      dimnames(values) <- list(lags, c("Est.", names))
      values
    }
  }
  se <- 1 / sqrt(x$used)
  with_bca <- c(bounds, paste("BCa", bounds))
  tables <- list(
    Asymptotic = table(
      "asymptotic", c("S.E.", "z.stat", "Sig."),
      c(se, abs(estimate) / se, x$tests[, type, "significant", "asymptotic"])
    ),
    Bartlett = table("bartlett", bounds),
    Surrogate = table(c("surrogate", "surrogate_bca"), with_bca),
    VMB = table(c("vmb", "vmb_bca"), with_bca)
  )
  if (type == 2) {
    return(tables[-2])
  }
  tables$Studentized <- table("studentized", bounds)
  tables
}

#' @export
result_table.pautocorr <- function(x) {
  lagmax <- nrow(x$estimate)
  tables <- lapply(1:2, function(type) {
    name <- c("acf", "pacf")[type]
    lapply(list(x$methods, x$partial_methods)[[type]], function(method) {
      field <- function(field) unname(x$tests[, type, field, method])
      adjusted <- field("p.adjusted")
      list(
        type = rep(name, lagmax), lag = seq_len(lagmax),
        method = rep(method, lagmax), estimate = x$estimate[, type],
        lower = field("lower"), upper = field("upper"),
        p.value = field("p.value"),
        p.adjusted = if (all(is.na(adjusted))) {
          stats::p.adjust(field("p.value"), "holm")
        } else {
          adjusted
        },
        significant = field("significant") == 1,
        term = paste0(name, seq_len(lagmax))
      )
    })
  })
  stack_columns(unlist(tables, recursive = FALSE))
}

#' @export
coef.pautocorr <- function(object, ...) {
  begin_method(...)
  estimate <- check_format(object)$estimate
  names <- paste0(c("acf", "pacf")[col(estimate)], row(estimate))
  stats::setNames(c(estimate), names)
}

#' @export
at_level.pautocorr <- function(x, level) {
  if (abs(level - (1 - x$alpha)) < 1e-12) {
    return(x)
  }
  if (!all(x$methods %in% c("asymptotic", "bartlett"))) {
    stop_shortlag(
      "argument", "`conf.level` is ", level, ", but the resampled bounds were ",
      "made at ", 1 - x$alpha, ". Run pautocorr.test() with `alpha = ",
      1 - level, "`."
    )
  }
  x$tests <- move_normal_bounds(x$tests, x$alpha, 1 - level)
  x$alpha <- 1 - level
  x
}

# The two normal tests at another level; the others stay as they are.
move_normal_bounds <- function(tests, from, to) {
  normal <- c("asymptotic", "bartlett")
  lower <- tests[, , "lower", normal]
  upper <- tests[, , "upper", normal]
  margin <- (upper - lower) / 2 * stats::qnorm(to / 2) / stats::qnorm(from / 2)
  tests[, , "lower", normal] <- (lower + upper) / 2 - margin
  tests[, , "upper", normal] <- (lower + upper) / 2 + margin
  tests[, , "significant", normal] <- tests[, , "p.value", normal] <= to
  tests
}

# A table of models has the estimates once, with the test that leads.
#' @export
distinct_terms.pautocorr <- function(x, table) {
  leading <- \(type) leading_test(table, type)$method[1]
  leads <- table$method == vapply(table$type, leading, "")
  replace(table$term, !leads, NA)
}
