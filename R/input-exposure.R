# The exposure of each row at the `times`, with any `offset` in its log.
# `needs` is the argument that asks for a `family` that takes one.
read_exposure <- function(exposure, offset, family, times, dated = FALSE,
                          needs = "`family = \"count\"`") {
  if (is.null(exposure) && is.null(offset)) {
    return(NULL)
  }
  if (!family$logs) {
    stop_shortlag(
      "argument", if (is.null(offset)) "`exposure`" else "offset()",
      " is used only by ", needs,
      if (startsWith(needs, "`family")) " or `\"binomial\"`", ".",
      if (!is.null(offset)) " Subtract it from the values instead."
    )
  }
  if (length(exposure) > 1 || NROW(exposure) > 1) {
    exposure <- align_column(exposure, times, dated, "`exposure`")
  }
  exposure <- as_values(as_column(exposure %||% 1, "`exposure`"), "`exposure`")
  rep_len(exposure * exp(offset %||% 0), length(times))
}

# The trials behind each row of a `panel` of proportions, or NULL for shares
# alone. A row without a trial says nothing, and is a gap.
read_trials <- function(panel, exposure, offset) {
  trials <- panel$input$columns[["trials"]]
  if (!is.null(offset) || (!is.null(trials) && !is.null(exposure))) {
    stop_shortlag(
      "argument", "Give the trials once: as `exposure`, or by writing the ",
      "values as `cbind(events, others)`. Proportions take no offset()."
    )
  }
  trials <- trials %||% exposure
  none <- panel$row[which(panel$values == 0)]
  if (!is.null(trials)) replace(trials, none[which(trials[none] == 0)], NA)
}

# Shares that come with their `trials` are turned into events.
as_events <- function(panel, trials) {
  y <- panel$values[!is.na(panel$values)]
  if (is.null(trials) || all(is_whole(y))) {
    return(panel)
  }
  columns <- panel$input$columns
  if (any(y > 1)) {
    warn_percentages(y, columns$label)
    return(panel)
  }
  inform_shortlag(
    "shares", columns$label, " is taken as a share of `exposure`."
  )
  columns$value <- as_values(columns$value, columns$label) * trials
  panel$input$columns <- replace(columns, "transformed", FALSE)
  replace(panel, "values", list(panel$values * trials[panel$row]))
}
