# Everything is built and installed under .build/.
LIBRARY := $(CURDIR)/.build/library
export R_LIBS := $(LIBRARY)$(if $(R_LIBS),:$(R_LIBS))

C_FILES := $(wildcard src/*.c src/*/*.c)
C_HEADERS := $(wildcard src/*/*.h)
C_FLAGS = -std=c11 -Isrc -isystem $(shell Rscript -e 'cat(R.home("include"))')
WARNINGS := -Wall -Wextra -Wconversion -Werror -pedantic

.PHONY: demo test install dependencies document format lint check \
  check-documented check-variants check-windows check-install check-arm64 \
  coverage validation trials originals bench site clean

test check check-variants: export TESTTHAT_PARALLEL ?= true

demo: install
	Rscript tools/demo.R

test: dependencies install
	Rscript tools/test.R

$(LIBRARY):
	mkdir -p $@

install: | $(LIBRARY)
	Rscript tools/dependencies.R Imports
	MAKEFLAGS=-j2 R CMD INSTALL --library="$(LIBRARY)" .

dependencies: | $(LIBRARY)
	Rscript tools/dependencies.R Suggests

document:
	Rscript tools/document.R

format:
	clang-format -i $(C_FILES) $(C_HEADERS)

lint: install
	bash tools/check-layers.sh
	Rscript tools/lint.R
	clang-format --dry-run --Werror $(C_FILES) $(C_HEADERS)
	printf '%s\n' $(C_FILES) | xargs -P 2 -I {} \
	  clang-tidy --quiet {} -- $(C_FLAGS)
	printf '%s\n' $(C_FILES) | xargs -P 2 -I {} \
	  $(CC) $(C_FLAGS) $(WARNINGS) -O2 -c {} -o /dev/null

check-documented:
	bash tools/check-documented.sh
	Rscript tools/check-site.R

check:
	bash tools/check.sh

check-variants:
	bash tools/check-variants.sh

check-windows:
	bash tools/check-windows.sh $(C_FLAGS) $(WARNINGS)

check-install:
	bash tools/check-install.sh

check-arm64: install
	bash tools/check-arm64.sh

site: dependencies install
	Rscript tools/dependencies.R Config/Needs/website
	Rscript -e 'options(pkgdown.internet = FALSE)' \
	  -e 'pkgdown::build_site(install = FALSE, preview = FALSE)'

coverage: | $(LIBRARY)
	Rscript tools/dependencies.R Suggests Config/Needs/coverage
	Rscript tools/coverage.R

validation: dependencies install
	Rscript tools/dependencies.R Config/Needs/validation
	Rscript bench/validation.R $(JOBS)
	$(if $(JOBS),,Rscript bench/speed.R)

trials: dependencies install
	Rscript bench/trials.R $(JOBS)

originals: install
	Rscript tools/dependencies.R Config/Needs/development
	Rscript data-raw/use-originals.R
	Rscript tools/document.R

bench: dependencies install
	Rscript bench/speed.R $(JOBS)

clean:
	rm -rf .build src/*.o src/*/*.o src/*.so
