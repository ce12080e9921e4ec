# Dates and times written as text; see as_moments().
moments_of_text <- function(text, label, hint) {
  text[text %in% c("", "NA")] <- NA
  distinct <- unique(text[!is.na(text)])
  at <- match(text, distinct)
  numbers <- numbers_in_text(distinct)
  if (mean(is.na(numbers)) <= 0.5 || length(distinct) == 0) {
    moments <- parse_moments(numbers[at], label, hint)
    unread <- which(!is.na(text) & is.na(numbers[at]))
    if (length(unread) > 0) {
      moments[c("unread", "fault", "explain")] <- list(
        unread, "type", function(row) explain_text(text, label, row)
      )
    }
    return(moments)
  }
  moments <- fiscal_times(fold_case(distinct)) %||%
    dates_and_clocks(distinct, label, hint)
  moments$time <- moments$time[at]
  moments$wall <- moments$wall[at]
  c(moments, list(
    unread = which(!is.na(text) & is.na(moments$time)),
    explain = function(row) {
      paste0(
        label, " holds the text ", quoted(text[row]), " (position ", row, "), ",
        "which is not a valid date",
        if (!is.null(moments$reading$as)) paste(" among", moments$reading$as),
        if (grepl("[0-9]", text[row])) {
          ". Correct it, or write the dates year-first, as \"2021-04-03\"."
        } else {
          paste(
            ". Correct it or, if words name the times, list them in time order",
            "in `ordered(x, levels = c(...))`."
          )
        }
      )
    }
  ))
}

dates_and_clocks <- function(text, label, hint) {
  clock <- split_clock(plain_dates(text))
  offset <- clock$offset %||% zone_offsets(clock$zone, label)
  if (all(clock$date == "")) {
    return(list(time = clock$seconds, of_day = TRUE))
  }
  dates <- read_dates(clock$date, text, label, hint)
  wall <- 86400 * as.double(dates$date) + clock$seconds
  if (!any(clock$given)) {
    return(c(list(time = dates$date, wall = wall), dates[-1]))
  }
  list(
    time = .POSIXct(wall - (offset %||% 0), "UTC"), wall = wall,
    floating = is.null(offset), reading = dates$reading
  )
}

# In small letters, and with English names for the months that Chinese,
# Japanese, Korean and Vietnamese write as numbers.
plain_dates <- function(text) {
  text <- fold_case(text)
  numbered <- "(?:([0-9]{1,2}) ?[\u6708\uc6d4]|th(?:g|\u00e1ng) ?([0-9]{1,2}))"
  parts <- captures(numbered, text)
  month <- month.abb[match(as.double(paste0(parts[, 1], parts[, 2])), 1:12)]
  for (name in unique(month[!is.na(month)])) {
    own <- month %in% name
    text[own] <- sub(numbered, paste("", name, ""), text[own], perl = TRUE)
  }
  fold_case(gsub("[\u5e74\u65e5\ub144\uc77c]", " ", text))
}

# Numbers, bare or after one and the same word, as in "Session 12".
numbers_in_text <- function(text) {
  word <- unique(fold_case(sub("[ ._#]*[0-9]{1,3}$", "", text)))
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
  "(?:^|[\\st,]\\s*)(?<hour>[0-9]{1,2})",
  "(?:[:h](?<minute>[0-5][0-9])|(?=\\s*[ap][.]?m\\b))",
  "(?::(?<second>[0-6][0-9](?:[.][0-9]+)?))?\\s*",
  "(?:(?<half>[ap])[.]?m[.]?)?\\s*(?<zone>z|[a-z]{3,5})?\\s*",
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
  # The small hours of a late evening may be written as 24:30 or 25:10.
  hour[hour > 29] <- NA
  list(
    date = sub(clock_pattern, "", text, perl = TRUE),
    given = parts[, "hour"] != "",
    zone = parts[, "zone"],
    seconds = 3600 * hour + 60 * number("minute") + number("second"),
    offset = if (any(parts[, "sign"] != "")) {
      ifelse(parts[, "sign"] == "-", -60, 60) *
        (60 * number("hours") + number("minutes"))
    }
  )
}

# Hours ahead of UTC. IST is Ireland's summer beside GMT, and Israel's winter
# beside IDT.
zone_hours <- c(
  z = 0, utc = 0, gmt = 0, bst = 1, ist = 1, idt = 3, wet = 0, west = 1,
  cet = 1, cest = 2, mez = 1, mesz = 2, eet = 2, eest = 3, msk = 3, msd = 4,
  nst = -3.5, ndt = -2.5, ast = -4, adt = -3, est = -5, edt = -4, cst = -6,
  cdt = -5, mst = -7, mdt = -6, pst = -8, pdt = -7, akst = -9, akdt = -8,
  hst = -10, hdt = -9, awst = 8, acst = 9.5, acdt = 10.5, aest = 10, aedt = 11,
  nzst = 12, nzdt = 13, jst = 9, kst = 9
)

# The seconds ahead of UTC. A name can mean several zones, so one that the whole
# column shares is left as the local clock: NULL.
zone_offsets <- function(zone, label) {
  names <- setdiff(zone, "")
  if (length(names) < 2) {
    return(if (any(names %in% c("z", "utc", "gmt"))) 0)
  }
  hours <- replace(zone_hours, "ist", 1 + "idt" %in% names)
  if (!all(zone %in% names(hours))) {
    stop_shortlag(
      "time", label, " mixes the time zones ",
      enumerate(quoted(toupper(unique(zone)))), ", which are not all known. ",
      "Convert it with as.POSIXct(x, tz = ), naming the place."
    )
  }
  3600 * unname(hours[zone])
}

# The `date` of each text, the `reading` that gave it and the `period` it names.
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
  list(date = date, reading = found$reading, period = found$period %||% "day")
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

# The spellings of a day, by what comes first, once dashes part its numbers.
day_formats <- c(day = "%d-%m-%Y.", month = "%m-%d-%Y.", year = "%Y-%m-%d.")

# Each row of `digits` in its `format`. The full stop keeps strptime() from
# ignoring what follows two digits.
read_in_format <- function(digits, format) {
  year <- cbind(seq_along(format), ifelse(startsWith(format, "%Y"), 1, 3))
  digits[year] <- full_years(digits[year])
  text <- sprintf("%s-%s-%s.", digits[, 1], digits[, 2], digits[, 3])
  as.Date(strptime(text, format, "UTC"))
}

# A year of four digits in front settles the order. Otherwise the column must:
# by having only one valid reading, or only one that is not mostly gaps.
read_days_of_month <- function(digits, month, original, label, hint) {
  named <- !is.na(month)
  digits[named, 2:3] <- c(month[named], digits[named, 2])
  year_first <- nchar(digits[, 1]) == 4
  readings <- lapply(stats::setNames(nm = names(day_formats)), function(first) {
    first <- ifelse(named & first == "month", "day", first)
    read_in_format(digits, day_formats[replace(first, year_first, "year")])
  })
  valid <- vapply(readings, function(date) sum(!is.na(date)), 0)
  readings <- readings[valid == max(valid)]
  if (isTRUE(hint$order %in% names(readings))) {
    readings <- readings[hint$order]
  }
  readings <- readings[!duplicated(readings)]
  if (length(readings) > 1) {
    spread <- vapply(readings, occasions_per_time, 0)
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

stop_ambiguous_order <- function(text, label) {
  parts <- captures("^[^0-9]*[0-9]+([^0-9]+)[0-9]+[^0-9]+([0-9]+)", text)
  formats <- gsub("-", parts[1], substr(day_formats[1:2], 1, 8), fixed = TRUE)
  formats <- if (nchar(parts[2]) == 4) formats else chartr("Y", "y", formats)
  calls <- if (grepl(":", text)) {
    halved <- grepl("m[.]?$", fold_case(text))
    sprintf("as.POSIXct(x, format = %s)", quoted(paste0(
      formats, if (halved) " %I:%M" else " %H:%M",
      if (grepl(":.*:", text)) ":%S", if (halved) " %p"
    )))
  } else {
    sprintf("as.Date(x, %s)", quoted(formats))
  }
  stop_shortlag(
    "time", label, " holds the text ", quoted(text), ", where the order of ",
    "day and month is ambiguous. Convert the column with ",
    enumerate(calls, "or"), "."
  )
}
