#include "infer/between.h"
#include "bridge/routines.h"
#include "infer/ar_between.h"
#include "infer/covariance.h"

SEXP between_cases(SEXP estimates, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  const int cases = length_of(estimates);
  const int terms = Rf_ncols(field(spec, "columns"));
  const between_model model = {
      cases,
      terms,
      cases,
      as_doubles(estimates, 1),
      doubles_field(spec, "weights", cases),
      doubles_field(spec, "columns", (R_xlen_t)cases * terms),
      indices_field(&run, spec, "cluster", cases, cases)};
  const between_fit *fits = fit_between(&run, &model);
  double *rows = new_doubles(&run, 3 * (ptrdiff_t)terms);
  for (ptrdiff_t term = 0; term < terms; term++) {
    rows[3 * term] = fits[term].estimate;
    rows[3 * term + 1] = fits[term].variance;
    rows[3 * term + 2] = fits[term].degrees;
  }
  static name_list names = {"estimate", "variance", "df", NULL};
  return pack_records(rows, terms, names);
}

SEXP shared_variances(SEXP shocks, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  panel_shocks p = {.points = length_of(shocks),
                    .sums = Rf_ncols(field(spec, "weights")),
                    .shocks = as_doubles(shocks, 1)};
  p.cases = int_field(spec, "cases", 1, p.points);
  p.slots = int_field(spec, "slots", 1, p.points);
  p.of_case = indices_field(&run, spec, "case", p.points, p.cases);
  p.of_slot = indices_field(&run, spec, "slot", p.points, p.slots);
  p.weights = doubles_field(spec, "weights", (R_xlen_t)p.points * p.sums);
  double *variances = new_doubles(&run, p.sums);
  add_covariances(&run, &p, variances);
  return pack_doubles(variances, p.sums);
}

SEXP ar_working_values(SEXP likelihoods, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  const int cases = length_of(field(spec, "points"));
  const int values = length_of(field(spec, "psi"));
  const int terms = Rf_ncols(field(spec, "columns"));
  const working_values found = fit_ar_between(
      &run, &(ar_between_plan){
                cases, values, terms, doubles_field(spec, "psi", 2),
                as_doubles(likelihoods, (R_xlen_t)cases * values),
                doubles_field(spec, "points", 1),
                doubles_field(spec, "columns", (R_xlen_t)cases * terms)});
  return pack_list((part[]){{"fitted", found.fitted, cases, VECTOR},
                            {"estimates", found.estimates, cases, VECTOR},
                            {"weights", found.weights, cases, VECTOR},
                            {0}});
}
