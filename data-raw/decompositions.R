# Writes Unicode's canonical decompositions, for comparing labels: on each line
# a letter's code point and then its parts, in hexadecimal. Needs stringi.
codes <- c(0xc0:0x30ff)
parts <- lapply(
  stringi::stri_trans_nfd(intToUtf8(codes, multiple = TRUE)), utf8ToInt
)
lines <- mapply(function(code, parts) {
  if (!identical(code, parts)) {
    paste(sprintf("%x", c(code, parts)), collapse = " ")
  }
}, codes, parts)
writeLines(unlist(lines), "inst/unicode/decompositions.txt")
