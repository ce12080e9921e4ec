#' shortlag: autocorrelation in short time series
#'
#' Estimates, intervals and tests for serial dependence in series of 5 to 200
#' points. `vignette("shortlag")` is the place to start.
#'
#' | Question | Function |
#' |---|---|
#' | How large is the lag-one autocorrelation? | [lag1()], [lag1_test()] |
#' | Which lags matter? | [pautocorr.test()] |
#' | What are the AR(1) or AR(2) coefficients? | [biascorrect()] |
#' | Did the intervention change the series? | [its_test()] |
#' | How many points do I need? | [series_length()] |
#' | How do the methods behave at my length? | [shortlag-studies] |
#' | Do the papers' results hold? | [reproduce()] |
#'
#' @section Options:
#' * `shortlag.threads`: a whole number, by default 2. A build without OpenMP
#'   and a forked child, as in [parallel::mclapply()], use one.
#' * `shortlag.simd`: the widest vector code to use, `"avx512"` (the default),
#'   `"avx2"` or `"portable"`. The processor may allow only a narrower one.
#'
#' [set.seed()] fixes every result. The threads change nothing, and the vector
#' code only the rounding. [biascorrect()] and [its_test()] calibrate from fixed
#' streams and leave R's generator alone; they keep the last 256 calibrations,
#' within 64 MB, for the session.
#'
#' @section Limits:
#' Input beyond these is refused at once.
#'
#' | What | Limit |
#' |---|---|
#' | Length for [lag1()], [lag1_test()] and [simulate()] | 1,000,000 |
#' | Length for [its_test()] and [study_its()] | 1,000, in 20 phases |
#' | Length anywhere else | 10,000 |
#' | `lagmax` | 1,000; times the length, 1,000,000 |
#' | `B` | 10,000,000; times `lagmax`, 20,000,000 |
#' | `nsim` | 1,000,000,000 |
#' | `n` times `nsim` in [simulate()] and [ar_calibrate()] | 200,000,000 |
#' | `n` times `B` in [study_acf()] | 200,000,000 |
#' | Cases | 1,000,000, with 20,000,000 occasions in all |
#' | Cells of a study | 100,000 |
#'
#' @section Conditions and stored results:
#' Errors, warnings and messages have the classes `shortlag_error`,
#' `shortlag_warning` and `shortlag_message`, and a narrower one such as
#' `shortlag_error_constant`. Results are plain R objects with the attribute
#' `"format_version"`, and those saved with [saveRDS()] open in every later
#' release.
#'
#' @references
#' Arnau, J. and Bono, R. (2002). A program to calculate the empirical bias in
#' autocorrelation estimators. *Psicothema*, 14, 669-672.
#'
#' Ke, Z. and Zhang, Z. (2018). Testing autocorrelation and partial
#' autocorrelation: asymptotic methods versus resampling techniques. *British
#' Journal of Mathematical and Statistical Psychology*, 71, 96-116.
#'
#' Solanas, A., Manolov, R. and Sierra, V. (2010). Lag-one autocorrelation in
#' short series: estimation and hypotheses testing. *Psicológica*, 31, 357-381.
#'
#' Sørbye, S. H., Nicolau, P. G. and Rue, H. (2022). Finite-sample properties of
#' estimators for first and second order autoregressive processes. *Statistical
#' Inference for Stochastic Processes*, 25, 577-598.
#'
#' Sween, J. and Campbell, D. T. (1965). *A study of the effect of proximally
#' autocorrelated error on tests of significance for the interrupted time series
#' quasi-experimental design*. Northwestern University; ERIC ED067401.
#' @examples
#' lag1(lh)
#' biascorrect(x = lh, order = 1)
#' @useDynLib shortlag, .registration = TRUE, .fixes = "C_"
"_PACKAGE"

#' Series, times and cases
#'
#' [lag1()], [lag1_test()], [pautocorr.test()], [biascorrect()] and [its_test()]
#' all take their data in the same ways.
#'
#' @section The series:
#' `x` is one of:
#'
#' * a numeric vector, `ts`, `zoo` or `xts`, or a one-column matrix or data
#'   frame, with optional times in `time`;
#' * a formula `value ~ time | case`, with `data`. Write `value ~ 1` if the rows
#'   are in time order, leave out `| case` for one series, and write `| a + b`
#'   for several grouping columns. The left side may be an expression such as
#'   `log(y)`;
#' * an `scdf` object of the scan package, which supplies cases, times and
#'   phases.
#'
#' Integers, logicals, `difftime` and `integer64` count as numbers. Values that
#' an SPSS file declares missing (see `haven::labelled_spss()`) are missing.
#' Text and factors are refused, with the value at fault and the likely cause.
#'
#' @section Times:
#' Times are numbers, `Date`, `POSIXct`, or year-first text such as
#' `"2021-04-03"`. Rows are sorted by time, and the step is inferred from all
#' the cases together: a number, a span of clock time, days, weeks, calendar
#' months or years. A message says what was inferred. Lags and slopes count in
#' steps.
#'
#' These are refused: a time repeated within a case; a value without a time or a
#' case; dates whose order of day and month is ambiguous; and times that fit no
#' grid, or only one on which most intervals are over 3 steps or their mean is
#' over 20. To use such a sparse series, give it as a vector with `NA` in the
#' gaps.
#'
#' @section Gaps:
#' A skipped occasion or an `NA` is a gap, and is never closed up. Those at
#' either end are dropped. Every method takes gaps, except Burg and Yule-Walker
#' in [biascorrect()]. All assume that being missing says nothing about the
#' value.
#'
#' @seealso [shortlag-cases] for the results of many cases.
#' @examples
#' days <- as.Date("2021-03-01") + c(0:9, 12:21)
#' diary <- data.frame(day = days, mood = lh[1:20])
#' lag1(mood ~ day, data = diary)
#' lag1(c(lh[1:10], NA, NA, lh[11:20]))
#' @name shortlag-input
NULL
