#' A simulated stand-in for a diary of moral affect
#'
#' **Simulated, not real.** It has the shape of the diary in Ke and Zhang
#' (2018), so that their code runs, and what they say of it: a long-term change
#' and weak dependence. It does not give their findings;
#' `original_data("daily.moral")` does. A message says so at its first use.
#'
#' @format A data frame of 50 days. `forxm`, `gratxm`, `empxm`, `forcm`,
#'   `gratcm` and `empcm` stand for ratings of forgiveness, gratitude and
#'   empathy, and `daily.moral` is their sum. The attribute `"simulated"` is
#'   `TRUE`.
#' @source Simulated by `data-raw/simulated-data.R` in the package's sources.
#' @inherit original_data references
#' @examples
#' set.seed(1)
#' pautocorr.test(daily.moral$daily.moral, detrend = "ma", period = 7)
"daily.moral"

#' A simulated stand-in for vole densities at 85 sites in Hokkaido
#'
#' **Simulated, not real.** It has the shape of the data in Sørbye et al.
#' (2022), and what they say of them: log densities that follow AR(2) models,
#' about two thirds of them cyclic, with cycles near four years.
#' The real series of all 85 sites are public, but shortlag has no copy;
#' [original_data()] reads yours, or fetches two of the districts.
#'
#' @format A data frame with a row for each `site` (1 to 85) and `year` (1962 to
#'   1992), and the `density` there. The attribute `"simulated"` is `TRUE`.
#' @source Simulated by `data-raw/simulated-data.R` in the package's sources.
#' @inherit biascorrect references
#' @examples
#' voles <- hokkaido.voles
#' plot(biascorrect(log(density) ~ year | site, data = voles, order = 2))
"hokkaido.voles"

# The stand-ins say what they are when they are first used. What is taken from
# them is a plain data frame, still marked as simulated.
unmasked <- function(x) {
  name <- attr(x, "stands_for")
  if (!is.null(name) && !name %in% the$announced) {
    the$announced <- c(the$announced, name)
    inform_shortlag(
      "simulated", "`", name, "` is a simulated stand-in, so its results are ",
      "not the paper's.\n", originals[[name]]$advice
    )
  }
  structure(x, class = "data.frame", stands_for = NULL)
}

#' @export
`[.shortlag_stand_in` <- function(x, ...) {
  part <- unmasked(x)[...]
  if (is.data.frame(part)) structure(part, simulated = TRUE) else part
}

#' @export
`[[.shortlag_stand_in` <- function(x, ...) {
  unmasked(x)[[...]]
}

#' @export
`$.shortlag_stand_in` <- function(x, name) {
  unmasked(x)[[name, exact = FALSE]]
}

#' @export
with.shortlag_stand_in <- function(data, expr, ...) {
  eval(substitute(expr), unmasked(data), parent.frame())
}
