#include "estimate/prediction.h"
#include "bridge/routines.h"
#include "estimate/ar_orders.h"
#include "infer/ar_mean.h"
#include "infer/forecast.h"

#include <limits.h>

static prediction_plan as_plan(SEXP series, const int order, SEXP spec) {
  prediction_plan plan = {.length = length_of(field(series, "x")),
                          .line = int_field(spec, "terms", 0, 2),
                          .order = order,
                          .kept = int_field(spec, "kept", 0, INT_MAX)};
  plan.values = doubles_field(series, "x", plan.kept > 0 ? plan.kept : 1);
  plan.burst = int_field(series, "burst", 1, INT_MAX);
  plan.covariates = doubles_field(series, "covariates", 0);
  plan.terms = plan.line + length_of(field(series, "covariates")) / plan.length;
  return plan;
}

// Every model, a column of `psi` each, on every one of a list of `series`. Only
// a lone series may have occasions kept.
SEXP ar_predictions(SEXP series, SEXP psi, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  const int count = TYPEOF(series) == VECSXP ? length_of(series) : 0;
  const int order = Rf_nrows(psi);
  const int models = Rf_ncols(psi);
  const int kept = int_field(spec, "kept", 0, count == 1 ? INT_MAX : 0);
  prediction_plan *plans = run.allocate((size_t)count + 1, sizeof *plans);
  for (int i = 0; i < count; i++) {
    plans[i] = as_plan(VECTOR_ELT(series, i), order, spec);
  }
  const ptrdiff_t columns = (ptrdiff_t)count * models;
  const int terms = kept > 0 ? plans->terms : 0;
  const ar_models all =
      new_ar_models(&run, plans, count, models, as_doubles(psi, 1),
                    doubles_field(spec, "noise", models));
  predict_all(&run, plans, count, &all);
  return pack_list((part[]){{"likelihood", all.likelihood, columns, VECTOR},
                            {"variance", all.variance, columns, VECTOR},
                            {"coefficients", all.coefficients, terms, models},
                            {"predictions", all.predictions, kept, models},
                            {"variances", all.variances, kept, models},
                            {0}});
}

SEXP ar_order_squares(SEXP series, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  prediction_plan plan =
      as_plan(series, int_field(spec, "order", 1, 100), spec);
  plan.kept = plan.length;
  plan.line = plan.terms = 0;
  double *squares = new_doubles(&run, plan.order);
  fit_ar_orders(&run, plan, squares);
  return pack_doubles(squares, plan.order);
}

// `psi` has a column for each model.
SEXP noise_variances(SEXP psi, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  const int order = Rf_nrows(psi);
  const double *models = as_doubles(psi, 1);
  const double reliability = double_field(spec, "reliability");
  double *noise = new_doubles(&run, Rf_ncols(psi));
  for (ptrdiff_t k = 0; k < Rf_ncols(psi); k++) {
    noise[k] = noise_variance(models + k * order, order, reliability);
  }
  return pack_doubles(noise, Rf_ncols(psi));
}

static surface_plan as_surface_plan(SEXP series, SEXP spec) {
  return (surface_plan){
      .series = as_plan(series, int_field(spec, "order", 1, 2), spec),
      .side = int_field(spec, "side", 9, 1000),
      .reliabilities = length_of(field(spec, "reliability")),
      .reliability = doubles_field(spec, "reliability", 1),
      .likely = double_field(spec, "likely")};
}

SEXP ar_mean(SEXP series, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  const mean_plan plan = {
      .models = as_surface_plan(series, spec),
      .prior_power = double_field(spec, "prior_power"),
      .level = double_field(spec, "level"),
      .lags = int_field(spec, "lags", 0, length_of(field(series, "x")) - 1)};
  if (plan.models.series.kept == 0) {
    Rf_error("shortlag: the mean's terms need an occasion kept");
  }
  const averaged_mean m = average_mean(&run, &plan);
  const int terms = plan.models.series.terms;
  return pack_list((part[]){{"estimate", m.estimate, terms, VECTOR},
                            {"lower", m.lower, terms, VECTOR},
                            {"upper", m.upper, terms, VECTOR},
                            {"p", m.p, terms, VECTOR},
                            {"evidence", &m.evidence, 1, VECTOR},
                            {"acf", m.acf, plan.lags, VECTOR},
                            {"used", m.used + 1, plan.lags, VECTOR},
                            {0}});
}

// The limits at a `cutoff`, or if that is NA the whole surface.
SEXP ar_profile(SEXP series, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  const surface_plan plan = as_surface_plan(series, spec);
  const int order = plan.series.order;
  const ar_surface s = find_surface(&run, &plan);
  const double cutoff = double_field(spec, "cutoff");
  if (ISNAN(cutoff)) {
    const int models = s.cells * plan.reliabilities;
    return pack_list((part[]){{"angles", s.angles, order, s.cells},
                              {"profile", s.profile, s.cells, VECTOR},
                              {"psi", s.psi, order, models},
                              {"noise", s.noise, models, VECTOR},
                              {"deviance", s.deviance, models, VECTOR},
                              {"variance", s.fits.variance, models, VECTOR},
                              {0}});
  }
  const profile_limits p =
      find_limits(&plan, &s, cutoff, double_field(spec, "n"));
  return pack_list(
      (part[]){{"estimate", p.estimate, order, VECTOR},
               {"lower", p.lower, order, VECTOR},
               {"upper", p.upper, order, VECTOR},
               {"at_root", (double[]){p.at_root, p.at_root}, order, VECTOR},
               {"corrected", p.corrected, order, VECTOR},
               {"reliability", p.reliability, 2, VECTOR},
               {order == 2 ? "angle" : NULL, p.angle, 2, VECTOR},
               {0}});
}

// `quantiles` has a column for each reliability tried.
SEXP profiled_quantiles(SEXP quantiles, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  quantile_layers layers = {.scores = length_of(field(spec, "scores")),
                            .tried = Rf_ncols(quantiles),
                            .between = length_of(field(spec, "deviance")),
                            .score = doubles_field(spec, "scores", 2),
                            .deviance = doubles_field(spec, "deviance", 2)};
  layers.quantiles =
      as_doubles(quantiles, (R_xlen_t)layers.scores *
                                (layers.tried > 2 ? layers.tried : 2));
  double *out = new_doubles(&run, layers.scores);
  profile_quantiles(&layers, out);
  return pack_doubles(out, layers.scores);
}

// `found` is from ar_predictions(), with the steps ahead kept.
SEXP forecast_mixture(SEXP found, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  forecast_plan plan = {.models = length_of(field(spec, "likelihood")),
                        .steps = Rf_nrows(field(found, "predictions")),
                        .df = double_field(spec, "df"),
                        .likelihood = doubles_field(spec, "likelihood", 1),
                        .wanted = length_of(field(spec, "ahead")),
                        .levels = length_of(field(spec, "probabilities")),
                        .probabilities =
                            doubles_field(spec, "probabilities", 1)};
  const R_xlen_t cells = (R_xlen_t)plan.models * plan.steps;
  plan.variance = doubles_field(found, "variance", plan.models);
  plan.predictions = doubles_field(found, "predictions", cells);
  plan.variances = doubles_field(found, "variances", cells);
  plan.ahead = indices_field(&run, spec, "ahead", plan.wanted, plan.steps);
  const forecast f = mix_forecasts(&run, &plan);
  return pack_list(
      (part[]){{"weight", f.weight, plan.models, VECTOR},
               {"quantiles", f.quantiles, plan.wanted, plan.levels},
               {"spread", f.spread, plan.steps, VECTOR},
               {"growth", f.growth, plan.steps, VECTOR},
               {0}});
}
