# Rewrites man/ and NAMESPACE from the roxygen comments, without compiling.
roxygen2::roxygenise(load_code = function(path) {
  code <- roxygen2::load_source(path)
  for (file in list.files(file.path(path, "data"), full.names = TRUE)) {
    load(file, code)
  }
  code
})
