# The 85 vole sites, from a user's copy of the file. Nothing is assumed of its
# layout beyond what `columns` says.

read_vole_sites <- function(file, columns) {
  table <- if (is.data.frame(file)) file else read_sites_file(file)
  columns <- check_site_columns(columns, names(table))
  header <- rep(columns$density, each = nrow(table))
  given <- \(part) if (!is.null(columns[[part]])) table[[columns[[part]]]]
  sites <- data.frame(
    site = given("site") %||% header,
    year = given("year") %||% years_in_names(header),
    density = unlist(table[columns$density], use.names = FALSE)
  )
  check_sites(sites)
  sites <- sites[order(in_given_order(sites$site), sites$year), ]
  structure(sites, row.names = seq_len(nrow(sites)), citation = paste(
    "Cohen, J. E. and Saitoh, T. (2016), Ecology, doi:10.1002/ecy.1575,",
    "Supporting Information."
  ))
}

read_sites_file <- function(file) {
  if (!utils::file_test("-f", check_string(file, "file"))) {
    stop_shortlag(
      "argument", "`file` ", file, " does not exist. It is in the supplement ",
      "at https://doi.org/10.1002/ecy.1575."
    )
  }
  tryCatch(
    utils::read.csv(file, check.names = FALSE, fileEncoding = "UTF-8-BOM"),
    error = function(error) {
      stop_shortlag(
        "argument", "`file` is not a table of values: ", conditionMessage(error)
      )
    }
  )
}

check_site_columns <- function(columns, names) {
  parts <- if (is.character(unlist(columns))) as.list(columns)
  keys <- parts[names(parts) != "density"]
  sound <- "density" %in% names(parts) && !anyDuplicated(names(parts)) &&
    all(names(keys) %in% c("site", "year"), lengths(keys) == 1) &&
    length(keys) == 1 + (length(parts$density) == 1)
  absent <- setdiff(unlist(parts), names)
  if (!sound || length(absent) > 0) {
    stop_shortlag(
      "argument", "`columns` must name the file's `site`, `year` and ",
      "`density`, or one of the first two and several columns of `density`. ",
      "The file has ", enumerate(backticked(names), most = 12),
      if (length(absent) > 0) paste(", but not", backticked(absent[1])), "."
    )
  }
  parts
}

years_in_names <- function(names) {
  numbers <- regmatches(names, gregexpr("[0-9]+", names))
  years <- lapply(numbers, \(number) number[nchar(number) == 4])
  if (any(lengths(years) != 1)) {
    stop_shortlag(
      "argument", "Without `year` in `columns`, the name of each density's ",
      "column must contain one year, but ",
      backticked(names[lengths(years) != 1][1]), " does not."
    )
  }
  as.integer(years)
}

check_sites <- function(sites) {
  twice <- anyDuplicated(sites[c("site", "year")])
  fault <- if (!is.numeric(sites$density) || !is.numeric(sites$year)) {
    "densities or years that are not numbers"
  } else if (any(sites$density < 0, na.rm = TRUE)) {
    "negative densities, which may be logs"
  } else if (twice > 0) {
    paste(
      "site", sites$site[twice], "twice in", sites$year[twice],
      "(if the file has rows for two seasons, keep the autumn's)"
    )
  }
  if (!is.null(fault)) {
    stop_shortlag("argument", "`columns` gives ", fault, ".")
  }
  found <- lengths(lapply(sites[c("site", "year")], unique))
  if (any(found != c(85, 31))) {
    warn_shortlag(
      "argument", "`columns` gives ", counted(found[1], "site"), " and ",
      counted(found[2], "year"), ", where the paper has 85 and 31."
    )
  }
}
