# Times of which only the order is known: an ordered factor, or with
# `step = "occasion"` any text whose numbers put it in order.

# NULL if they have no one order.
moments_in_order <- function(time) {
  if (!is_text(time)) {
    # A code that starts with its year sorts as the number that it is.
    time <- as.double(unclass(time))
    year <- time %/% 10^(floor(log10(pmax(time, 1))) - 3)
    return(if (are_years(year) && !any(is.infinite(time))) list(time = time))
  }
  chosen <- is.ordered(time) || (is.factor(time) && is.unsorted(levels(time)))
  levels <- if (chosen) {
    trim(levels(time))
  } else {
    order_text(setdiff(trim(time), c("", "NA", NA)))
  }
  if (!is.null(levels)) moments_of_ranks(time, levels)
}

moments_of_ranks <- function(time, levels) {
  list(
    time = as.double(match(trim(time), levels)), reading = list(levels = levels)
  )
}

# Sorts `text` by its numbers. If it matters which of them counts most, the
# order in which the text came must settle that, or else a year or a word in
# front.
order_text <- function(text) {
  clock <- split_clock(plain_dates(text))
  fields <- text_fields(clock$date)
  if (is.null(fields)) {
    return(NULL)
  }
  count <- ncol(fields)
  ranks <- as.matrix(expand.grid(rep(list(seq_len(count)), count)))
  ranks <- ranks[!apply(ranks, 1, anyDuplicated), count:1, drop = FALSE]
  year <- which(apply(fields, 2, are_years))[1]
  ranks <- ranks[is.na(year) | ranks[, 1] == year, , drop = FALSE]
  orders <- unique(lapply(asplit(ranks, 1), function(rank) {
    keys <- c(asplit(fields[, rank, drop = FALSE], 2), list(clock$seconds))
    do.call(order, unname(keys))
  }))
  as_given <- Filter(Negate(is.unsorted), orders)
  led <- isTRUE(year == 1) || all(grepl("^\\p{L}", text, perl = TRUE))
  if (length(as_given) > 0 || length(orders) == 1 || led) {
    text[c(as_given, orders)[[1]]]
  }
}

# A column for each of the one to three numbers that every text has, with a
# named month first. NULL if the texts are not alike.
text_fields <- function(text) {
  numbers <- regmatches(text, gregexpr("[0-9]+", text))
  month <- read_date_words(text)$month
  named <- !anyNA(month)
  count <- unique(lengths(numbers))
  alike <- named || length(unique(gsub("[0-9]+", "", text))) == 1
  if (!alike || length(count) != 1 || !(count + named) %in% 1:3) {
    return(NULL)
  }
  fields <- matrix(as.double(unlist(numbers)), length(text), count, TRUE)
  if (any(!named, count == 2, count == 1 && are_years(fields))) {
    return(cbind(if (named) month, fields))
  }
  cbind(100 * months_since_start(month) + rowSums(fields))
}

# Without a year, a series starts after its longest run of unused months.
months_since_start <- function(month) {
  used <- sort(unique(month))
  start <- if (length(used) < 12) {
    used[which.max(diff(c(max(used) - 12, used)))]
  }
  (month - (start %||% month[1])) %% 12
}
