# Rewrites man/ and NAMESPACE from the roxygen comments, without compiling.

# The analyses that the regression engine runs.
regressions <- c(
  "condition_test", "its_test", "relation_test", "trend_test", "crosslag_test"
)

# The methods that R/result.R and R/regression-result.R write once, and the
# classes that have each.
register_shared_methods <- function() {
  tests <- c("shortlag_lag1", "lag1_test", "pautocorr")
  fits <- c("biascorrect", regressions)
  by_point <- c(tests, fits, "randomisation_test")
  joint <- c("shortlag_pool", "randomisation_test")
  analyses <- c(tests, fits, "shortlag_cases", joint)
  methods <- function(generic, classes, method) {
    sprintf("S3method(%s, %s, %s)", generic, classes, method)
  }
  code <- unlist(lapply(list.files("R", "[.]R$", full.names = TRUE), readLines))
  defined <- sub(" <- function.*", "", grep("^\\S+ <- fun", code, value = TRUE))
  shared <- c(
    "coef", "confint", "predict", "at_level", "result_table", "result_row",
    "result_fitted", "result_scale", "scale_residuals"
  )
  c(
    unlist(lapply(shared, function(generic) {
      lacking <- regressions[!paste0(generic, ".", regressions) %in% defined]
      methods(generic, lacking, paste0(generic, "_regression"))
    })),
    methods(
      "as.data.frame", c(analyses, "ar_calibration"), "as_data_frame_result"
    ),
    methods("generics::tidy", analyses, "tidy_result"),
    methods("generics::glance", analyses, "glance_result"),
    methods(
      "generics::augment", c(by_point, "shortlag_cases"), "augment_result"
    ),
    methods(
      "parameters::model_parameters",
      c(fits, "shortlag_cases", joint), "parameters_result"
    ),
    methods(
      "performance::model_performance",
      c(fits, "shortlag_cases", joint), "performance_result"
    ),
    methods("insight::n_obs", "shortlag_cases", "total_points"),
    methods("summary", analyses, "summary_result"),
    methods("nobs", by_point, "nobs_result"),
    methods("fitted", by_point, "fitted_result"),
    methods("residuals", by_point, "residuals_result"),
    methods("confint", tests, "no_confint")
  )
}

roxygen2::roxygenise(load_code = function(path) {
  code <- roxygen2::load_source(path)
  for (file in list.files(file.path(path, "data"), full.names = TRUE)) {
    load(file, code)
  }
  code$register_shared_methods <- register_shared_methods
  code
})
