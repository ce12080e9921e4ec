# The scan package's single-case data: a data frame for each case, lists of such
# objects, or all the cases in one table.

is_scdf <- function(x) {
  nested <- is.list(x) && !is.object(x) && length(x) > 0
  inherits(x, "scdf") || !is.null(attr(x, "scdf")) ||
    (nested && all(vapply(x, is_scdf, NA)))
}

# `data` as one table, with a column `case` if it was an scdf object.
as_table <- function(data) {
  if (is.data.frame(data) || !is_scdf(data)) {
    return(data)
  }
  frames <- scdf_frames(data)
  shared <- Reduce(intersect, lapply(frames, names))
  table <- lapply(stats::setNames(nm = shared), function(name) {
    parts <- lapply(unname(frames), function(frame) {
      column <- value_labels_if(frame[[name]], name == scdf_roles(data)[3])
      if (is.factor(column)) as.character(column) else column
    })
    do.call(c, parts)
  })
  labels <- make.unique(names(frames))
  table$case <- rep(factor(labels, labels), vapply(frames, nrow, 0L))
  list2DF(table)
}

value_labels_if <- function(column, wanted) {
  if (isTRUE(wanted)) value_labels(column) else drop_missing_codes(column)
}

scdf_frames <- function(x) {
  x <- unclass(x)
  labels <- names(x) %||% character(length(x))
  unnamed <- is.na(labels) | labels == ""
  labels[unnamed] <- which(unnamed)
  frames <- Map(function(part, label) {
    if (!is.list(part)) {
      stop_scdf()
    }
    inner <- if (is.data.frame(part)) list(part) else scdf_frames(part)
    if (length(inner) > 1) {
      label <- paste0(label, ":", names(inner))
    }
    stats::setNames(inner, label)
  }, x, labels)
  do.call(c, unname(frames)) %||% stop_scdf()
}

# The names of the value, time and phase columns.
scdf_roles <- function(x) {
  roles <- unlist(attr(x, "scdf")[c("var.values", "var.mt", "var.phase")])
  if (is.null(roles) && is.list(x) && !is.data.frame(x) && length(x) > 0) {
    return(scdf_roles(unclass(x)[[1]]))
  }
  as.character(roles)
}

stop_scdf <- function() {
  stop_shortlag(
    "type", "`x` is not a complete scdf object: each case needs the columns ",
    "named by `var.values`, `var.mt` and `var.phase` in attr(x, \"scdf\"). To ",
    "name others, use a formula, as in `values ~ mt | case`, with `data = x`."
  )
}

scdf_columns <- function(x, name) {
  roles <- scdf_roles(x)
  table <- as_table(x)
  if (length(roles) != 3 || !all(roles %in% names(table))) {
    stop_scdf()
  }
  list(
    value = table[[roles[1]]], name = name, label = backticked(roles[1]),
    time = table[[roles[2]]], time_label = backticked(roles[2]),
    phase = table[[roles[3]]], announce = TRUE, data = table,
    case = if ("case" %in% names(table)) list(case = table[["case"]])
  )
}
