#' A simulated stand-in for a diary of moral affect
#'
#' **Simulated, not real.** It has the shape of the diary in Ke and Zhang
#' (2018), so that their code runs, and what they say of it: a long-term change
#' and weak dependence. It does not give their findings;
#' `original_data("daily.moral")` does.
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
#' `original_data("hokkaido.voles")` gives the two real districts that are
#' public.
#'
#' @format A data frame with a row for each `site` (1 to 85) and `year` (1962 to
#'   1992), and the `density` there. The attribute `"simulated"` is `TRUE`.
#' @source Simulated by `data-raw/simulated-data.R` in the package's sources.
#' @inherit biascorrect references
#' @examples
#' voles <- hokkaido.voles
#' plot(biascorrect(log(density) ~ year | site, data = voles, order = 2))
"hokkaido.voles"
