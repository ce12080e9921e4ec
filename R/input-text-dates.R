# Dates and times written as text; see as_moments().
moments_of_text <- function(text, label, hint) {
  text[text %in% c("", "NA")] <- NA
  distinct <- unique(text[!is.na(text)])
  at <- match(text, distinct)
  numbers <- numbers_in_text(distinct)
  if (mean(is.na(numbers)) <= 0.5 || length(distinct) == 0) {
    moments <- as_moments(numbers[at], label, hint)
    unread <- which(!is.na(text) & is.na(numbers[at]))
    if (length(unread) > 0) {
      moments[c("unread", "fault", "explain")] <- list(
        unread, "type", function(row) explain_text(text, label, row)
      )
    }
    return(moments)
  }
  clock <- split_clock(tolower(distinct))
  dates <- read_dates(clock$date, distinct, label, hint)
  wall <- 86400 * as.double(dates$date) + clock$seconds
  time <- if (any(clock$given)) {
    .POSIXct(wall - clock$offset, "UTC")
  } else {
    dates$date
  }
  if (all(clock$date == "")) {
    time <- clock$seconds
  }
  list(
    time = time[at], wall = if (is.object(time)) wall[at],
    reading = dates$reading, floating = if (any(clock$given)) !any(clock$zoned),
    unread = which(!is.na(text) & is.na(time[at])),
    explain = function(row) {
      paste0(
        label, " holds the text ", quoted(text[row]), " (position ", row, "), ",
        "which is not a valid date",
        if (!is.null(dates$reading$as)) paste(" among", dates$reading$as),
        ". Correct it, or write the dates year-first, as \"2021-04-03\"."
      )
    }
  )
}

# Numbers, bare or after one and the same word, as in "Session 12".
numbers_in_text <- function(text) {
  word <- unique(tolower(sub("[ ._#]*[0-9]{1,3}$", "", text)))
  if (length(word) == 1 && grepl("^\\p{L}+$", word, perl = TRUE) &&
    is.na(month_of_word(word))) {
    text <- gsub("[^0-9]", "", text)
  }
  suppressWarnings(as.double(text))
}

# The groups that `pattern` captures, as a column each; "" without a match.
captures <- function(pattern, text) {
  found <- regexpr(pattern, text, perl = TRUE)
  from <- attr(found, "capture.start")
  parts <- substring(text, from, from + attr(found, "capture.length") - 1)
  matrix(parts, length(text), dimnames = list(NULL, colnames(from)))
}

clock_pattern <- paste0(
  "(?:^|[\\st,]\\s*)(?<hour>[0-9]{1,2}):(?<minute>[0-5][0-9])",
  "(?::(?<second>[0-6][0-9](?:[.][0-9]+)?))?\\s*",
  "(?:(?<half>[ap])[.]?m[.]?)?\\s*",
  "(?:(?<utc>z|utc|gmt)|[a-z]{3,4})?\\s*",
  "(?:(?<sign>[-+])(?<hours>[0-9]{2}):?(?<minutes>[0-9]{2})?)?$"
)

# Takes the time of day off the end of each text.
split_clock <- function(text) {
  parts <- captures(clock_pattern, text)
  number <- function(name) {
    value <- as.double(parts[, name])
    replace(value, is.na(value), 0)
  }
  hour <- number("hour")
  halved <- parts[, "half"] != ""
  hour[halved] <- hour[halved] %% 12 + 12 * (parts[halved, "half"] == "p")
  hour[hour > 24] <- NA
  list(
    date = sub(clock_pattern, "", text, perl = TRUE),
    given = parts[, "hour"] != "",
    zoned = parts[, "utc"] != "" | parts[, "sign"] != "",
    seconds = 3600 * hour + 60 * number("minute") + number("second"),
    offset = ifelse(parts[, "sign"] == "-", -60, 60) *
      (60 * number("hours") + number("minutes"))
  )
}

# The `date` of each text, and the `reading` that gave it.
read_dates <- function(text, original, label, hint) {
  text <- sub("^([0-9]{4})([01][0-9])([0-3][0-9])$", "\\1-\\2-\\3", text)
  words <- read_date_words(text)
  digits <- captures(
    "^[^0-9]*([0-9]+)(?:[^0-9]+([0-9]+))?(?:[^0-9]+([0-9]+))?[^0-9]*$", text
  )
  digits[!words$known, ] <- ""
  count <- rowSums(digits != "") + !is.na(words$month)
  days <- count == 3 & is.na(words$period)
  periods <- !days & count >= 2 & count <= 3
  date <- .Date(rep(NA_real_, length(text)))
  found <- list()
  if (any(days)) {
    found <- read_days_of_month(
      digits[days, , drop = FALSE], words$month[days], original[days], label,
      hint
    )
    date[days] <- found$date
  }
  if (sum(periods) > sum(days)) {
    found <- read_periods(
      digits[periods, , drop = FALSE], lapply(words, `[`, periods),
      original[periods], label, hint
    )
    date[periods] <- found$date
  }
  list(date = date, reading = found$reading)
}

# Two-digit years fall in the shortest span that ends by 2068.
full_years <- function(digits) {
  year <- as.double(digits)
  short <- which(nchar(digits) == 2)
  year[!nchar(digits) %in% c(2, 4)] <- NA
  if (length(short) > 0) {
    used <- sort(unique(year[short]))
    last <- used[which.max(diff(c(used, used[1] + 100)))]
    year[short] <- last + (if (last > 68) 1900 else 2000) -
      (last - year[short]) %% 100
  }
  year
}

# A year of four digits in front settles the order. Otherwise the column must:
# by having only one valid reading, or only one that is not mostly gaps.
read_days_of_month <- function(digits, month, original, label, hint) {
  named <- !is.na(month)
  digits[named, 3] <- digits[named, 2]
  digits[named, 2] <- month[named]
  year_first <- nchar(digits[, 1]) == 4
  orders <- list(day = c(3, 2, 1), month = c(3, 1, 2), year = c(1, 2, 3))
  readings <- lapply(orders, function(order) {
    fields <- digits[, order, drop = FALSE]
    fields[named, ] <- digits[named, if (order[1] == 1) 1:3 else 3:1]
    fields[year_first, ] <- digits[year_first, ]
    date_of(
      full_years(fields[, 1]), as.double(fields[, 2]), as.double(fields[, 3])
    )
  })
  valid <- vapply(readings, function(date) sum(!is.na(date)), 0)
  readings <- readings[valid == max(valid)]
  if (isTRUE(hint$order %in% names(readings))) {
    readings <- readings[hint$order]
  }
  readings <- readings[!duplicated(readings)]
  if (length(readings) > 1) {
    spread <- vapply(readings, occasions_per_date, 0)
    even <- spread <= 1.25
    clear <- sum(even) == 1 && all(spread[!even] >= 3)
    readings <- readings[if (clear) even else names(readings) != "year"]
  }
  if (length(readings) > 1) {
    stop_ambiguous_order(original[!year_first & !named][1], label)
  }
  order <- names(readings)
  list(
    date = readings[[1]],
    reading = if (!all(year_first | (named & order != "year"))) {
      list(order = order, as = paste0(order, "-first dates"))
    }
  )
}

occasions_per_date <- function(date) {
  date <- sort(unique(date))
  rows <- seq_along(date)
  grid <- find_grid(
    list(time = date, wall = wall_seconds(date)), rows, rows == 1
  )
  (max(grid$position, 0) + 1) / length(date)
}

stop_ambiguous_order <- function(text, label) {
  parts <- captures("^([^0-9]*)[0-9]+([^0-9]+)[0-9]+([^0-9]+)([0-9]+)", text)
  year <- if (nchar(parts[4]) == 4) "%Y" else "%y"
  format <- function(first, second) {
    quoted(paste0(first, parts[2], second, parts[3], year))
  }
  convert <- function(first, second) {
    if (!grepl(":", text)) {
      return(paste0("as.Date(x, ", format(first, second), ")"))
    }
    clock <- paste0(
      if (grepl("m[.]?$", tolower(text))) " %I:%M" else " %H:%M",
      if (grepl(":.*:", text)) ":%S", if (grepl("m[.]?$", tolower(text))) " %p"
    )
    both <- sub("\"$", paste0(clock, "\""), format(first, second))
    paste0("as.POSIXct(x, format = ", both, ")")
  }
  stop_shortlag(
    "time", label, " holds the text ", quoted(text),
    ", where the order of day ",
    "and month is ambiguous. Convert the column with ", convert("%d", "%m"),
    " or ", convert("%m", "%d"), "."
  )
}
