originals <- list(
  daily.moral = list(
    url = paste0(
      "https://raw.githubusercontent.com/rforge/semdiag/",
      "304cf7fbd87ffe41de16e67aeacbac0e31a74514/pkg/pautocorr/data/",
      "daily.moral.RData"
    ),
    md5 = "33072ca13bff07460ddc4e62f6bc4e48",
    shape = function(file) file$daily.moral,
    advice = "original_data(\"daily.moral\") fetches the real diary.",
    citation = paste(
      "Hardy, S. A., Zhang, Z., Skalski, J. E. and Melling, B. S. (2014).",
      "Daily religious involvement, spirituality, and moral emotions.",
      "Psychology of Religion and Spirituality, 6, 338-348. From the pautocorr",
      "package (GPL)."
    )
  ),
  hokkaido.voles = list(
    url = paste0(
      "https://raw.githubusercontent.com/ropensci/rgpdd/",
      "7406de253d397e7fa7485ecd4b4816ede9a25a2e/data/gpdd_data.rda"
    ),
    md5 = "537c9156ddf16bfbd0c09371a38d6322",
    shape = function(file) {
      site <- c(15L, 39L)[match(file$gpdd_data$MainID, c(10136, 10137))]
      rows <- order(site, file$gpdd_data$SampleYear, na.last = NA)
      data.frame(
        site = site[rows], year = file$gpdd_data$SampleYear[rows],
        density = file$gpdd_data$Population[rows]
      )
    },
    advice = "?original_data says how to get the real sites.",
    citation = paste(
      "Saitoh, Stenseth and Bj\u00f8rnstad (1997), as digitised in the Global",
      "Population Dynamics Database, series 10136 and 10137. From the rgpdd",
      "package (CC0)."
    )
  )
)

#' The real data behind the simulated examples
#'
#' The package's [daily.moral] and [hokkaido.voles] are simulated stand-ins.
#' This returns the real data in the same shape: the diary, two of the Hokkaido
#' districts (15 and 39), or all 85 sites from your own copy of their file.
#'
#' The file is looked for in `dir`, and otherwise downloaded into it. Its
#' checksum is verified before it is loaded, and a download appears in `dir`
#' only when it is whole.
#'
#' @section All 85 sites:
#' They are public, in `App3BayesCountsParameterEstimates.csv` from the
#' supplement to Cohen and Saitoh (2016), \doi{10.1002/ecy.1575}. The authors of
#' shortlag have not seen that file, so you must name its `columns`. Sørbye et
#' al. used the autumn densities.
#'
#' * With a row for each site and year, name all three, as in
#'   `c(site = "Site", year = "Year", density = "Fall")`.
#' * With a row for each year, give `list(year =, density =)`, where `density`
#'   names every site's column.
#' * With a row for each site, give `list(site =, density =)`, where `density`
#'   names every year's column. Each of those names must contain its year.
#'
#' @param name A string: `"daily.moral"` or `"hokkaido.voles"`.
#' @param dir A string: the folder that holds, or is to hold, the file. The
#'   default is the environment variable `SHORTLAG_DATA`, or if that is unset
#'   `tools::R_user_dir("shortlag", "cache")`.
#' @param download `FALSE` never to download.
#' @param url A string: another address for the same file, such as a mirror.
#' @param columns For all 85 sites, a named character vector or list: the
#'   file's columns that hold the `site`, `year` and `density`.
#' @param file A string: the path of that file, if it is not in `dir` under its
#'   own name. Or a data frame that you have read from it.
#' @return A data frame, with the attribute `"citation"`.
#' @references
#' Hardy, S. A., Zhang, Z., Skalski, J. E. and Melling, B. S. (2014). Daily
#' religious involvement, spirituality, and moral emotions. *Psychology of
#' Religion and Spirituality*, 6, 338-348.
#'
#' Ke, Z. and Zhang, Z. (2018). Testing autocorrelation and partial
#' autocorrelation: asymptotic methods versus resampling techniques. *British
#' Journal of Mathematical and Statistical Psychology*, 71, 96-116.
#' @examples
#' # The real diary if it is at hand, and otherwise the simulated one.
#' diary <- tryCatch(
#'   original_data("daily.moral", download = FALSE),
#'   shortlag_error = function(error) daily.moral
#' )
#' attr(diary, "citation")
#' @export
original_data <- function(name, dir = NULL, download = TRUE, url = NULL,
                          columns = NULL, file = NULL) {
  begin()
  name <- check_choice(name, names(originals), "name")
  source <- originals[[name]]
  dir <- check_string(dir %||% default_data_dir(), "dir")
  if (!is.null(columns) || !is.null(file)) {
    if (name != "hokkaido.voles") {
      stop_shortlag("argument", "`columns` and `file` are for the voles only.")
    }
    warn_ignored(if (!is.null(url)) "url")
    file <- file %||% file.path(dir, "App3BayesCountsParameterEstimates.csv")
    return(read_vole_sites(file, columns))
  }
  url <- check_string(url %||% source$url, "url")
  path <- file.path(dir, basename(source$url))
  if (check_flag(download, "download") && !file.exists(path)) {
    fetch_original(url, path, source$md5)
  }
  if (!file.exists(path)) {
    stop_shortlag(
      "download", path, " does not exist. Allow `download`, or set `dir` to ",
      "the folder that holds it."
    )
  }
  if (!has_checksum(path, source$md5)) {
    stop_shortlag(
      "checksum", path, " is damaged or is another file: its MD5 checksum ",
      "should be ", source$md5, ". Delete it, and it will be downloaded again."
    )
  }
  contents <- new.env()
  load(path, contents)
  structure(source$shape(contents), citation = source$citation)
}

default_data_dir <- function() {
  dir <- Sys.getenv("SHORTLAG_DATA")
  if (nzchar(dir)) dir else tools::R_user_dir("shortlag", "cache")
}

has_checksum <- function(path, md5) {
  !dir.exists(path) && identical(unname(tools::md5sum(path)), md5)
}

fetch_original <- function(url, path, md5) {
  dir.create(dirname(path), showWarnings = FALSE, recursive = TRUE)
  partial <- tempfile("download", dirname(path))
  on.exit(unlink(partial))
  if (!suppressWarnings(file.create(partial))) {
    stop_shortlag(
      "download", "Cannot write to ", dirname(path), ". Set `dir` to a folder ",
      "that you can write to."
    )
  }
  failure <- tryCatch(
    {
      utils::download.file(url, partial, mode = "wb", quiet = TRUE)
      NULL
    },
    error = conditionMessage, warning = conditionMessage
  )
  if (!is.null(failure)) {
    stop_shortlag(
      "download", "Could not download ", url, " (", failure, "). If you are ",
      "offline, fetch it elsewhere and save it as ", path, "."
    )
  }
  if (!has_checksum(partial, md5)) {
    stop_shortlag(
      "checksum", "The download from ", url, " is damaged or is another file, ",
      "and was discarded. Try again, or give another `url`."
    )
  }
  file.rename(partial, path)
}
