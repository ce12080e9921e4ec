# Rewrites man/ and NAMESPACE from the roxygen comments.
roxygen2::roxygenise(load_code = roxygen2::load_source)
