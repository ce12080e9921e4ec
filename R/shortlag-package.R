#' shortlag: autocorrelation in short time series
#'
#' Estimates, intervals and tests for serial dependence in series of 5 to 200
#' points. The package implements the five papers below, and replaces pautocorr
#' and ARbiascorrect. `vignette("shortlag")` is the place to start.
#'
#' The papers' own methods are [lag1()] and [lag1_test()] for the lag-one
#' autocorrelation, [pautocorr.test()] for the ACF and PACF, [biascorrect()] for
#' AR models and their forecasts, and [its_test()] for an interrupted series.
#' [reproduce()] remakes the papers' tables and figures.
#'
#' [condition_test()] and [randomisation_test()] analyse experiments.
#' [trend_test()], [relation_test()] and [crosslag_test()] estimate slopes.
#' [pool_cases()] gives one answer for many cases. [series_length()] and the
#' [simulation studies][shortlag-studies] help to plan a study.
#'
#' @section Options:
#' * `shortlag.threads`: a whole number, by default the environment variable
#'   `OMP_NUM_THREADS` or else 2, and never more than `OMP_THREAD_LIMIT`. A
#'   forked child, as in [parallel::mclapply()], uses one. Under `R CMD check`'s
#'   `_R_CHECK_LIMIT_CORES_` there are at most two.
#' * `shortlag.simd`: the widest vector code to use, `"avx512"` (the default),
#'   `"avx2"` or `"portable"`. The processor may allow only a narrower one.
#'
#' Both travel to the workers of a `future::plan()`. [set.seed()] fixes every
#' result. Threads and workers change nothing. The processor and the vector code
#' change only the rounding, but the calibration of robust or AR(1) errors
#' enlarges that. Their limits and p-values mostly differ from the fifth digit,
#' and now and then by their simulation error: a few percent of an interval's
#' width.
#'
#' [biascorrect()] and the tests of conditions, interruptions, trends, relations
#' and cross-lags calibrate from fixed streams and leave R's generator alone;
#' the latest calibrations are kept, within 64 MB, until R ends. R's own options
#' for printing numbers, and the locale, change no result.
#'
#' @section Limits:
#' Input beyond these is refused at once.
#'
#' | What | Limit |
#' |---|---|
#' | Length for [lag1()], [lag1_test()] and [simulate()] | 1,000,000 |
#' | Length anywhere else, gaps included | 10,000 |
#' | Points for [its_test()] and its studies | 1,000, in 20 phases; 100 terms |
#' | Points for [condition_test()] | 1,000, in 12 conditions; 100 terms |
#' | Sessions for [randomisation_test()] | 1,000 a case; 20,000,000 in a list |
#' | `max_run` times the square of the sessions | about 20,000,000 |
#' | Points for a trend or a relation | 1,000; 100 terms |
#' | Length of their days of beeps, gaps included | 1,000,000 |
#' | Points for [crosslag_test()] | 1,000; 4 predictors and 20 covariates |
#' | Terms of the mean in [biascorrect()] | 100 |
#' | `n.ahead` | 1,000 |
#' | `lagmax` | 1,000; times the length, 1,000,000 |
#' | `B` | 10,000,000; times `lagmax`, 20,000,000 |
#' | `nsim` | 1,000,000,000 |
#' | `n` times `nsim` in [simulate()] and [ar_calibrate()] | 200,000,000 |
#' | `n` times `B` in [study_acf()] | 200,000,000 |
#' | Cases | 1,000,000, with 20,000,000 occasions in all |
#' | Cases in a pool of AR models | 500,000; for AR(2), 20,000 |
#' | Regions in `shared` | 30 |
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
#' Every analysis takes its data in the same ways.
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
#' * an `scdf` object of the scan package, nested or flattened too, which
#'   supplies cases, times and phases; or a `pseries` of the plm package.
#'
#' The table may also come first, as in `table |> lag1(value ~ time)`, or
#' second. Groups made by dplyr are not cases; a message says if the formula
#' ignores them.
#'
#' Integers, logicals and classed numbers such as `difftime`, `integer64` and
#' lubridate's periods count as numbers. Values that an SPSS file declares
#' missing (see `haven::labelled_spss()`) are missing, also in a formula's terms
#' and after a function of each value such as `log()`. Any other computation on
#' such codes, as in `diff(file$y)`, is refused. Text and factors are refused
#' too, with the value at fault and the likely cause; among many cases, only
#' the cases that hold such a value are.
#'
#' Labels of cases or phases that differ only in surrounding spaces or Unicode
#' form are the same, and so are phase words that differ only in capitals. A
#' message says what was merged. Single letters such as `A` and `a` stay apart.
#' Labels that stand only in the first row of each stretch, as merged cells
#' leave them, are filled down with a warning.
#'
#' @section Times:
#' Rows are sorted by time. Times are numbers, `Date`, `POSIXct`, the classes of
#' zoo and tsibble, or text or codes that have one reading:
#'
#' | Kind | Examples |
#' |---|---|
#' | Days | `2021-04-23`, `23/04/21`, `4/23/2021`, `23-Apr-21`, `20210423` |
#' | Times of day | `2021-04-23 14:30`, `2:30 PM`, `2021-04-23T14:30+0200` |
#' | Weeks | `2021-W16`, `Week 16 2021`, `202116`, `2021 EW16` |
#' | Months | `2021-04`, `Apr 2021`, `2021m4`, `202104`, `2021.04` |
#' | Quarters | `2021 Q2`, `2Q21`, `2021, 2`, `20212` |
#' | Fiscal quarters | `2020/21 Q2`, `Q2 FY21` |
#' | Others | `2020/21`, `Session 12`, an ordered factor |
#'
#' Month names may be English, German, French, Spanish, Italian, Dutch,
#' Portuguese or those of R's locale. The whole column settles whether the day
#' or the month comes first: by a number above 12, or because only one order
#' gives a series that is not mostly gaps. If it cannot, the error says how to
#' convert it. Join a year and a month column as `paste(year, month)`.
#'
#' Weeks are ISO's, or the CDC's if `step = "epiweek"`, the text or a week 53
#' says so; where a missing week 53 could be either, you are told. Fiscal
#' quarters have no known dates, so they count as 2020.25 and the like. A
#' spreadsheet's serial numbers are dates if they lie whole months apart, or if
#' `step` names a period. Zone names such as `EST` and `EDT` are obeyed where a
#' column has more than one.
#'
#' A day, week, month, quarter or year named in `phase` or in [its_effect()]
#' finds the row that falls in it, whether the rows are dated by the start, the
#' middle or the end of their period. Forecasts and gaps are dated likewise.
#'
#' @section The step:
#' Lags and slopes count in steps, which all the cases share. Without `step` it
#' is inferred, and a message says what was found. Exactly regular times come
#' first. Then one value in each day, week, month, quarter or year is recognised
#' although the hour or the day varies; a diary filled in just after midnight
#' counts for the evening before. Failing that, whole numbers and dates are
#' taken as they are, however sparse.
#'
#' `step` overrules this. `"occasion"` makes each row the next one, whatever
#' time has passed, and takes any times that can be put in order;
#' `"weekday"` makes Monday follow Friday; a number is in the times' own unit,
#' which is days for dates and seconds for times of day.
#'
#' These are refused: two values in one step of a case; a value without a time
#' or a case; and fractional times that fit no grid. Among many cases, a few
#' such rows (one, or up to 2% of a case's) are left out instead, with a
#' warning; of two values for one time, the first is kept. A repeated row is
#' simply dropped if it has no value, or is a copy in every column.
#'
#' @section Several readings a day:
#' Write `value ~ day / beep | case`. The beeps are then the steps, and each day
#' is a burst: no pair and no dependence reaches from one into the next. If the
#' beeps are irregular times of day, add `step = "occasion"`. Times of day may
#' be written `9:30`, `9am` or `930`; one after midnight ends its day if the
#' rows are in that order, or if it is written `24:30`. In [trend_test()] and
#' [relation_test()] the errors only fade overnight, and days keep their true
#' distances. Days may be named by weekday, and each case then starts on that of
#' its first row. [its_test()] and [condition_test()] do not take bursts.
#'
#' @section Gaps:
#' A skipped occasion, an `NA`, a value that [na.omit()] dropped, or a row that
#' lacks a covariate or its exposure is a gap, and is never closed up. Those at
#' either end are dropped. Every method takes gaps, except Burg and Yule-Walker
#' in [biascorrect()]. All assume that being missing says nothing about the
#' value. [biascorrect()] and the regressions use every point however sparse;
#' the others need pairs of consecutive values, and say so if there are too few.
#'
#' @seealso [shortlag-cases] for the results of many cases.
#' @examples
#' days <- as.Date("2021-03-01") + c(0:9, 12:21)
#' diary <- data.frame(day = days, mood = lh[1:20])
#' lag1(mood ~ day, data = diary)
#' lag1(c(lh[1:10], NA, NA, lh[11:20]))
#' diary |> lag1(mood ~ day, step = "occasion")
#' @name shortlag-input
NULL

.onLoad <- function(libname, pkgname) {
  # Forked children share the cores. C notices a fork that comes after loading.
  is_child <- if (isNamespaceLoaded("parallel")) {
    get0("isChild", asNamespace("parallel"))
  }
  forked <- is.function(is_child) && isTRUE(is_child())
  limit <- threads_named(Sys.getenv("OMP_THREAD_LIMIT"))
  the$thread_limit <- if (forked) 1 else limit
  setHook(packageEvent("pautocorr", "onLoad"), reclaim_methods)
}

.onUnload <- function(libpath) {
  .Call(C_end_threads)
  event <- packageEvent("pautocorr", "onLoad")
  others <- Filter(\(f) !identical(f, reclaim_methods), getHook(event))
  setHook(event, others, "replace")
  library.dynam.unload("shortlag", libpath)
}
