#include "bridge/regression.h"
#include "bridge/routines.h"
#include "estimate/linearise.h"
#include "estimate/spreads.h"

// In all three, `values` has a column for each series.

SEXP linear_poisson(SEXP values, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  count_plan plan = {.points = Rf_nrows(values),
                     .terms = Rf_ncols(field(spec, "columns")),
                     .series = Rf_ncols(values),
                     .values = as_doubles(values, 1)};
  plan.columns =
      doubles_field(spec, "columns", (R_xlen_t)plan.points * plan.terms);
  plan.offset = doubles_field(spec, "offset", length_of(values));
  if (has_field(spec, "trials")) {
    plan.trials = doubles_field(spec, "trials", plan.points);
  }
  const linear_counts c = linearise_counts(&run, &plan);
  return pack_list(
      (part[]){{"response", c.response, plan.points, plan.series},
               {"weights", c.weights, plan.points, plan.series},
               {"events", c.events, plan.points, plan.series},
               {"coefficients", c.coefficients, plan.terms, plan.series},
               {"failed", c.failed, plan.series, VECTOR},
               {0}});
}

SEXP recorded_scales(SEXP values, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  const int points = Rf_nrows(values);
  const int series = Rf_ncols(values);
  const score_scales s =
      find_scales(&run, as_doubles(values, 1), points, series,
                  indices_field(&run, spec, "label", points, points));
  return pack_list((part[]){{"resolution", s.resolution, series, VECTOR},
                            {"span", s.span, series, VECTOR},
                            {"still", s.still, series, VECTOR},
                            {0}});
}

SEXP group_spreads(SEXP values, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  regression r = as_columns(spec);
  r.groups = length_of(field(spec, "df"));
  r.group = indices_field(&run, spec, "group", r.points, r.groups);
  spread_plan plan = {
      .model = &r,
      .series = length_of(values) / r.points,
      .values = as_doubles(values, r.points),
      .label = indices_field(&run, spec, "label", r.points, r.points),
      .df = doubles_field(spec, "df", 1),
      .pairs = length_of(field(spec, "from")),
      .lattice = double_field(spec, "lattice"),
      .steps = doubles_field(spec, "steps", length_of(values)),
      .steady_share = double_field(spec, "steady_share"),
      .floor_share = double_field(spec, "floor_share")};
  plan.from = indices_field(&run, spec, "from", plan.pairs, r.points);
  plan.to = indices_field(&run, spec, "to", plan.pairs, r.points);
  const found_spreads s = find_spreads(&run, &plan);
  return pack_list(
      (part[]){{"squares", s.squares, r.shapes, plan.series},
               {"residuals", s.residuals, r.points, plan.series},
               {"rounding_sd", s.rounding_sd, r.points, plan.series},
               {"centres", s.centres, r.groups, plan.series},
               {0}});
}
