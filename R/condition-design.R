# The design of an experiment: a column for each condition but the reference, in
# each of the shapes that its onset may have.

# `shown` has each condition's mean under each one's full effect. A calibration
# needs all of them to show, but a prior only one: a learning curve may be
# followed by a few probes.
shows_onset <- function(shown, model) {
  enough <- diag(shown) >= least_onset_share
  if (is_typical(model)) {
    any(enough) && rcond(shown) > 1e-4
  } else {
    all(enough) && rcond(shown) > least_onset_share / (nrow(shown) + 1)
  }
}

# A function of an onset's `share` that gives a column for each of the
# `conditions`. A condition lasts until the next label begins, so a gap counts
# as sessions of the one before it.
onset_columns <- function(times, labels, conditions) {
  spacing <- diff(times)
  session <- cumsum(c(1, pmax(round(spacing / stats::median(spacing)), 1)))
  first <- starts_run(labels)
  since <- pmax(outer(session, session[first], "-") + 1, 0)
  own <- outer(labels[first], conditions, "==")
  # Each switch brings in its own condition, and takes away the one before.
  change <- own - rbind(FALSE, own[-nrow(own), , drop = FALSE])
  sessions <- seq_len(max(since))
  function(share) {
    array(c(0, share(sessions))[since + 1], dim(since)) %*% change
  }
}

# The matrix that takes the mean in each condition, less that in the first of
# `levels`.
mean_differences <- function(labels, levels) {
  means <- prop.table(outer(levels, labels, "=="), 1)
  t(t(means[-1, , drop = FALSE]) - means[1, ])
}

# `sessions` has the `times` and `labels` of all the points, with NA for a
# washout, and which of them are `kept` in the fit. Every shape is scaled so
# that its coefficients are the conditions' average effects.
condition_design <- function(sessions, model) {
  labelled <- !is.na(sessions$labels)
  labels <- sessions$labels[sessions$kept]
  times <- sessions$times[sessions$kept]
  times <- times - times[1]
  levels <- check_conditions(labels, model$reference)
  fixed <- adjusting_columns(times, model)
  shapes <- onset_shapes[if (model$onset == "abrupt") 1 else TRUE]
  # A washout's own label keeps it from joining the phases around it.
  onset <- onset_columns(
    sessions$times, ifelse(labelled, sessions$labels, ""), levels[-1]
  )
  differences <- mean_differences(labels, levels)
  columns <- lapply(shapes, function(shape) {
    raw <- onset(shape$share)[sessions$kept, , drop = FALSE]
    shown <- differences %*% raw
    if (shows_onset(shown / max(raw, 1e-9), model)) {
      `colnames<-`(raw %*% solve(shown), levels[-1])
    }
  })
  first <- which(starts_run(labels))
  terms <- ncol(fixed) + length(levels) - 1
  design <- new_design(
    times, cbind(fixed, columns[[1]]),
    new_contrasts(
      diag(terms)[, -seq_len(ncol(fixed)), drop = FALSE], levels[-1]
    ),
    model, diff(c(first, length(labels) + 1)), labels[first],
    list(phase = match(levels, labels[first])), varying = length(levels) - 1
  )
  check_columns(design, cbind(`colnames<-`(columns[[1]], NULL), fixed))
  usable <- vapply(
    columns, \(x) !is.null(x) && all(is_independent(cbind(fixed, x))), NA
  )
  design$columns <- do.call(cbind, c(list(fixed), columns[usable]))
  design$shapes <- shape_priors(shapes[usable])
  structure(design, class = "condition_design")
}

# The conditions, with the reference first.
check_conditions <- function(labels, reference) {
  if (!reference %in% labels) {
    stop_shortlag("phase", explain_no_reference(reference))
  }
  levels <- union(reference, labels)
  if (length(levels) == 1) {
    stop_shortlag(
      "phase", "`condition` is ", quoted(reference), " at every point, so ",
      "there is nothing to compare."
    )
  }
  check_limit(
    length(levels), limits$conditions, "The number of labels in `condition`",
    "Give phases that mean the same one label."
  )
  levels
}

explain_no_reference <- function(reference) {
  paste0(
    "There is no point in the reference condition, ", quoted(reference), "."
  )
}
