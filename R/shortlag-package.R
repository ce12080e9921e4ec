#' @keywords internal
#' @useDynLib shortlag, .registration = TRUE, .fixes = "C_"
"_PACKAGE"
