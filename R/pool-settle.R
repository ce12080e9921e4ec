# With typical errors, the cases of a pool decide together whether they have a
# season, and how their changes of level set in. Each is then fitted with those
# terms, since a season that was shrunk would leave the same bias in them all.

# The `members` with the `choice` of one study, which they keep as "settled".
settle_members <- function(members, choice = settled_choices(members)) {
  if (!has_choices(members)) {
    return(members)
  }
  period <- if (choice$period > 0) choice$period
  members[] <- lapply(members, function(member) {
    shape <- match(choice$onset, onset_names(member$design), 1)
    design <- in_onset(member$design, shape)
    member$design <- with_season(design, period, member$values)
    member
  })
  kind <- sub(" .*", "", choice$onset)
  structure(members, settled = list(period = period, onset = kind))
}

has_choices <- function(members) {
  any(vapply(members, function(member) {
    design <- member$design
    length(c(design$model[["periods"]], design[["onsets"]])) > 0
  }, NA))
}

onset_names <- function(design) {
  priors <- design[["onsets"]]$priors %||% phased_priors[1]
  paste(names(priors), priors)
}

# For each study, the `period` of its season or 0, and the name of its `onset`.
settled_choices <- function(members) {
  found <- map_with_progress(members, case_weights)
  # A drift that the cases share looks like the same slow onset in each, so
  # their evidence for one counts only once.
  repeats <- if (share_anything(members)) length(members) else 1
  list(
    period = as.double(likely_choice(lapply(found, `[[`, "periods"))),
    onset = likely_choice(lapply(found, `[[`, "onsets"), repeats)
  )
}

# A member's `periods` and `onsets`: for each, its prior and then its posterior
# probability in each study, in a named row.
case_weights <- function(member) {
  design <- member$design
  recorded <- ncol(member$values) == 1
  problems <- sound_problems(design, member$values, NULL, recorded)
  fits <- lapply(problems, averaged_fit)
  sorted <- order(unlist(lapply(problems, `[[`, "series")))
  joined <- function(parts) do.call(cbind, parts)[, sorted, drop = FALSE]
  seasons <- problems[[1]]$average$seasons
  onsets <- if (is.null(design[["onsets"]])) {
    matrix(1, 1, 1 + length(sorted))
  } else {
    cbind(design$onsets$priors, joined(lapply(fits, `[[`, "shapes")))
  }
  list(
    periods = cbind(
      rowsum(seasons$prior, seasons$period),
      joined(Map(period_weights, fits, problems))
    ),
    onsets = `rownames<-`(onsets, onset_names(design))
  )
}

# For each study, the name of the likeliest choice given all the cases'
# `weights`, in which the same evidence `repeats` so often. The first is kept
# unless it is unlikely, and stands in for any that a case lacks.
likely_choice <- function(weights, repeats = 1) {
  priors <- unlist(lapply(unname(weights), function(own) own[, 1] / own[1, 1]))
  choices <- unlist(lapply(weights, rownames))
  priors <- priors[!duplicated(choices)]
  choices <- unique(choices)
  logs <- log(priors) + Reduce(`+`, lapply(weights, function(own) {
    factors <- log(own[, -1, drop = FALSE] + 1e-300) - log(own[, 1])
    factors[match(choices, rownames(own), 1), , drop = FALSE] / repeats
  }))
  choices[apply(logs, 2, function(logs) {
    weights <- prop.table(exp(logs - max(logs)))
    if (weights[1] < 1 - likely) which.max(weights[-1]) + 1 else 1
  })]
}

# What the printout says of that, for a pool without groups.
state_settled <- function(x, clear) {
  settled <- x$pools[[1]][["settled"]]
  paste0(
    if (clear && isTRUE(settled$onset != "abrupt")) {
      state_onset(settled$onset == "late")
    },
    if (!is.null(settled$period)) {
      season <- name_season(settled$period, x$model[["step"]] %||% "step")
      paste0(" The cases have ", season, ", which was fitted.")
    }
  )
}
