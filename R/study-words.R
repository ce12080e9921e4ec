# The words that plots and tables use for a study's columns and their values.

column_words <- c(
  rho = "Autocorrelation", n = "Series length", phi = "True phi",
  phi1 = "True phi1", phi2 = "True phi2", mse = "Mean squared error",
  rmse = "Root mean squared error", rate = "Rejection rate",
  corrected = "Corrected rejection rate", width = "Mean width of the interval",
  level_change = "Change in level", slope_change = "Change in slope",
  between_sd = "Sd between cases", sd_ratio = "Ratio of sds",
  predictor_rho = "Predictor's autocorrelation", noise = "Share of noise",
  alpha = "Significance level", cross_lag = "Cross-lag"
)

name_columns <- function(names) {
  plain <- capitalised(gsub("_", " ", names))
  unname(ifelse(names %in% names(column_words), column_words[names], plain))
}

# Any other value, such as the name of a user's estimator, stays as it is.
in_words <- function(values) {
  words <- c(
    acf_test_names, acf = "ACF", pacf = "PACF", c = "C statistic",
    fuller = "Fuller", ls = "least squares", fb = "forward-backward",
    delta = "delta-recursive", mle = "exact MLE", cmle = "conditional MLE",
    burg = "Burg's method", yw = "Yule-Walker", mood = "Mood",
    walker_lev_1 = "Walker-Lev 1", walker_lev_2 = "Walker-Lev 2",
    walker_lev_3 = "Walker-Lev 3", double_extrapolation = "double extrapolation"
  )
  unname(ifelse(values %in% names(words), words[values], values))
}

# The title of each row of `cells`, which are some of a study's factors.
title_cells <- function(cells) {
  coded <- names(cells) %in% c("method", "test", "type")
  cells[coded] <- lapply(cells[coded], in_words)
  names(cells) <- gsub("_", " ", names(cells))
  if (ncol(cells) > 0) label_cells(cells) else character(nrow(cells))
}
