#!/usr/bin/env bash
# Installs the last commit into empty libraries, from a tarball and from a git
# URL, and runs the README's examples in each with only utf8 in reach.
set -euo pipefail
export MAKEFLAGS=-j2
package=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/tools"
export R_LIBS=$work/tools
Rscript tools/dependencies.R Imports Config/Needs/install
utf8=$(Rscript -e 'cat(find.package("utf8"))')
cd "$work"
git clone -q "$package" source
mkdir tarball git
cp -r "$utf8" tarball
cp -r "$utf8" git
R CMD build --no-build-vignettes source >/dev/null
R CMD INSTALL --library=tarball shortlag_*.tar.gz >tarball.log 2>&1 ||
  { cat tarball.log && exit 1; }
Rscript -e "remotes::install_git('file://$work/source', lib = 'git',
  git = 'external', upgrade = FALSE, force = TRUE, quiet = TRUE)"
sed -n '/^```r$/,/^```$/{/^```/!p}' source/README.md >example.R
for library in tarball git; do
  Rscript -e ".libPaths('$work/$library', include.site = FALSE); pdf(NULL)" \
    -e "invisible(capture.output(source('example.R', print.eval = TRUE)))"
  echo "The README's examples ran from the $library installation."
done
