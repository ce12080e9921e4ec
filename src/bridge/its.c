#include "simulate/its.h"
#include "bridge/routines.h"
#include "bridge/simulate.h"

#include <string.h>

static phases as_phases(const runner *run, SEXP design) {
  SEXP gaps = field(design, "gaps");
  phases made = {.series =
                     pattern_of(run, as_doubles(gaps, 2), length_of(gaps)),
                 .count = length_of(field(design, "sizes"))};
  const double *sizes = doubles_field(design, "sizes", 2);
  bool valid = made.count <= MAX_PHASES;
  for (int k = 0; valid && k < made.count; k++) {
    valid = sizes[k] >= 1 && sizes[k] <= made.series.observed;
    made.start[k + 1] = valid ? made.start[k] + (int)sizes[k] : 0;
  }
  if (!valid || made.start[made.count] != made.series.observed) {
    Rf_error("shortlag: the phases do not fit the series");
  }
  return made;
}

// The basis is left for the caller to set.
static segmented as_segmented(SEXP design, const phases *layout) {
  return (segmented){.design = layout,
                     .modelled =
                         int_field(design, "modelled", 1, layout->count),
                     .trend = flag_field(design, "trend"),
                     .nodes = length_of(field(design, "angles")),
                     .angles = doubles_field(design, "angles", 2)};
}

static int tested_terms(const segmented *s) {
  return segment_terms(s) - terms_per_phase(s);
}

static change_test *as_change_tests(const runner *run, const segmented *s,
                                    SEXP design, SEXP tuned) {
  const ptrdiff_t count = tested_terms(s);
  change_test *tests = run->allocate((size_t)count + 1, sizeof *tests);
  for (ptrdiff_t k = 0; k < count; k++) {
    tests[k] = (change_test){
        doubles_field(design, "interest", s->nodes),
        doubles_field(tuned, "guards", count * s->nodes) + k * s->nodes,
        doubles_field(tuned, "log_p", count * TABLED_SCORES) +
            k * TABLED_SCORES};
  }
  return tests;
}

SEXP its_tune(SEXP design, SEXP seed, SEXP engine) {
  const runner run = as_runner(engine);
  const phases layout = as_phases(&run, design);
  segmented s = as_segmented(design, &layout);
  const char *names[] = {"basis", "guards", "log_p", ""};
  SEXP tuned = PROTECT(Rf_mkNamed(VECSXP, names));
  s.basis = add_doubles(tuned, 0, s.nodes * basis_length(&s));
  add_doubles(tuned, 1, (R_xlen_t)tested_terms(&s) * s.nodes);
  add_doubles(tuned, 2, (R_xlen_t)tested_terms(&s) * TABLED_SCORES);
  fill_basis(&s);
  calibrate_change_tests(&run, &s, as_change_tests(&run, &s, design, tuned),
                         as_seed(seed));
  UNPROTECT(1);
  return tuned;
}

SEXP its_replicates(SEXP design, SEXP process, SEXP spec, SEXP keep, SEXP seed,
                    SEXP engine) {
  const runner run = as_runner(engine);
  const phases layout = as_phases(&run, design);
  segmented s = as_segmented(design, &layout);
  const model errors = as_model(process);
  const its_source source = {&s, &errors, !Rf_isNull(field(spec, "basis"))};
  if (source.with_angle) {
    s.basis = doubles_field(spec, "basis", s.nodes * basis_length(&s));
  }
  const study plan =
      its_null_study(&source, as_seed(seed), count_field(spec, "nsim"));
  return tally_study(&run, &plan, keep);
}

SEXP its_analyse(SEXP values, SEXP design, SEXP level, SEXP engine) {
  const runner run = as_runner(engine);
  const phases layout = as_phases(&run, design);
  its_plan plan = {.regression = as_segmented(design, &layout),
                   .level = Rf_asReal(level)};
  segmented *s = &plan.regression;
  s->basis = doubles_field(design, "basis", s->nodes * basis_length(s));
  plan.tests = as_change_tests(&run, s, design, design);
  const int tabled = length_of(field(design, "scores"));
  plan.tables = (null_tables){tabled, doubles_field(design, "scores", 2),
                              doubles_field(design, "quantiles",
                                            (R_xlen_t)tabled * s->nodes *
                                                (1 + classical_count(&layout))),
                              doubles_field(design, "mean_r1", s->nodes)};
  const int count = length_of(values) / layout.series.length;
  SEXP out = PROTECT(Rf_allocMatrix(REALSXP, its_fields(s), count));
  analyse_its(&run, &plan, as_doubles(values, layout.series.length), count,
              REAL(out));
  UNPROTECT(1);
  return mark_missing(out);
}
