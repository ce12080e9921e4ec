#include "bridge/regression.h"
#include "bridge/routines.h"
#include "infer/averaged_test.h"

static averaging as_averaging(const runner *run, SEXP model, SEXP contrasts) {
  SEXP processes = field(model, "processes");
  SEXP patterns = field(model, "patterns");
  SEXP seasons = field(model, "seasons");
  averaging a = {.model = as_columns(model),
                 .processes = length_of(field(processes, "prior")),
                 .patterns = length_of(field(patterns, "prior")),
                 .waves = Rf_ncols(field(seasons, "waves")),
                 .seasons = length_of(field(seasons, "prior")),
                 .contrasts = Rf_ncols(contrasts),
                 .process_prior = doubles_field(processes, "prior", 1),
                 .pattern_prior = doubles_field(patterns, "prior", 1),
                 .season_prior = doubles_field(seasons, "prior", 1)};
  regression *r = &a.model;
  r->groups = Rf_nrows(field(patterns, "spread"));
  r->group = indices_field(run, model, "group", r->points, r->groups);
  a.rho = doubles_field(processes, "rho", a.processes);
  a.partial = doubles_field(processes, "partial", a.processes);
  a.noise = doubles_field(processes, "noise", a.processes);
  a.unit = doubles_field(processes, "unit", a.processes);
  a.whole = doubles_field(processes, "whole", a.processes);
  a.spread =
      doubles_field(patterns, "spread", (R_xlen_t)a.patterns * r->groups);
  a.wave = doubles_field(seasons, "waves", (R_xlen_t)a.waves * r->points);
  a.variance =
      doubles_field(seasons, "variance", (R_xlen_t)a.seasons * a.waves);
  a.vectors = as_doubles(contrasts, a.contrasts * column_count(r));
  return a;
}

// `values` has a column for each series.
SEXP averaged_fit(SEXP values, SEXP model, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  const averaging a = as_averaging(&run, model, field(spec, "contrasts"));
  const int series = Rf_ncols(values);
  const R_xlen_t cells = (R_xlen_t)series * a.model.points;
  const R_xlen_t tests = (R_xlen_t)series * a.contrasts;
  const averaged_plan plan = {series,
                              as_doubles(values, cells),
                              doubles_field(spec, "weights", cells),
                              doubles_field(spec, "rounding_sd", cells),
                              doubles_field(spec, "offsets", tests),
                              double_field(spec, "level"),
                              double_field(spec, "slight")};
  const averaged_results found = test_averaged(&run, &a, &plan);
  SEXP out = PROTECT(
      pack_list((part[]){{"effects", found.effects, effect_count(&a), series},
                         {"shapes", found.shapes, a.model.shapes, series},
                         {"seasons", found.seasons, a.seasons, series},
                         {"processes", found.processes, a.processes, series},
                         {"patterns", found.patterns, a.patterns, series},
                         {0}}));
  out = with_tests(out, found.contrasts, tests);
  UNPROTECT(1);
  return out;
}
