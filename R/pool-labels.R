# Which change a pool of interrupted series is about.

check_reference <- function(reference, designs) {
  if (is.null(reference)) {
    return(NULL)
  }
  labels <- unique(unlist(lapply(designs, modelled_labels)))
  named <- if (is.atomic(reference)) as_text(reference)
  if (!length(named) %in% 1:2 || anyDuplicated(named) ||
    !all(named %in% labels)) {
    wanted <- paste("one or two of", enumerate(quoted(labels), "and"))
    stop_argument("reference", wanted, reference)
  }
  named
}

modelled_labels <- function(design) {
  design$labels[seq_len(design$modelled)]
}

# +1 for each change from the first of two `labels` to the second, -1 for one
# back, and 0 for any other.
change_signs <- function(design, labels) {
  sign <- diff(match(modelled_labels(design), labels))
  replace(sign, is.na(sign), 0)
}

commonest <- function(items) {
  items[[which.max(tabulate(match(items, items)))]]
}

# The two labels to compare: those that most cases start with, or the
# `reference` and the label that most often comes next to it.
pooled_labels <- function(designs, reference = NULL) {
  labels <- lapply(designs, modelled_labels)
  if (is.null(reference)) {
    return(commonest(lapply(labels, `[`, 1:2)))
  }
  beside <- unlist(lapply(labels, function(own) {
    at <- which(own == reference[1])
    own[intersect(c(at + 1, at - 1), seq_along(own))][1]
  }))
  beside <- c(reference[-1], beside[!is.na(beside)])
  c(reference[1], if (length(reference) == 2 || length(beside) == 0) {
    beside[1]
  } else {
    commonest(beside)
  })
}

# The labels of each of the `sets` of cases. Sets that compare the same two do
# so in the same direction.
labels_of_sets <- function(designs, sets, reference) {
  labels <- lapply(sets, \(set) pooled_labels(designs[set], reference))
  starts <- lapply(designs[unlist(sets)], \(x) modelled_labels(x)[1:2])
  for (k in seq_along(labels)[is.null(reference)]) {
    alike <- Filter(\(pair) setequal(pair, labels[[k]]), starts)
    labels[[k]] <- commonest(alike)
    mixed <- length(unique(alike)) > 1
    if (mixed && !labels[k] %in% labels[seq_len(k - 1)]) {
      inform_shortlag(
        "pool", "The cases start in different phases. The change is taken ",
        name_change(labels[[k]]), "; fix that with `reference`."
      )
    }
  }
  labels
}

name_change <- function(labels) {
  paste("from", quoted(labels[1]), "to", quoted(labels[2]))
}

# Why a case is left out of a pool of these `labels`, or NA.
lacks_change <- function(design, labels) {
  if (anyNA(labels)) {
    return(paste0("there is no phase ", quoted(labels[1]), "."))
  }
  if (any(change_signs(design, labels) != 0)) {
    return(NA_character_)
  }
  paste0(
    "there is no change between ", enumerate(quoted(labels)), ": its phases ",
    "are ", enumerate(quoted(design$labels)), "."
  )
}
