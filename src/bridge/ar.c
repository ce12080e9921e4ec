#include "bridge/routines.h"
#include "bridge/simulate.h"
#include "estimate/ar2_interval.h"
#include "estimate/skew_normal.h"
#include "infer/ar1_distribution.h"
#include "infer/calibrate.h"
#include "infer/inversion.h"
#include "simulate/ar_study.h"

#include <limits.h>
#include <string.h>

static name_list METHOD_NAMES = {
    [AR_MLE] = "mle", [AR_BURG] = "burg", [AR_YULE_WALKER] = "yw", NULL};

// For each order.
static const char *const SURFACE_NAMES[][MAX_SURFACES + 1] = {
    {"phi", "mean", "sd", "log_xi"},
    {"psi1", "psi2", "mean1", "sd1", "log_xi1", "mean2", "sd2", "log_xi2",
     "logit_cor"}};

static name_list CORRECTED_NAMES = {"phi1", "phi2", "corrected1", "corrected2",
                                    NULL};

// Its field `gaps` is any series with NA in the right places.
static ar_design as_ar_design(const runner *run, SEXP design) {
  SEXP gaps = field(design, "gaps");
  ar_design made = {
      .series = pattern_of(run, as_doubles(gaps, 4), length_of(gaps)),
      .order = int_field(design, "order", 1, 2),
      .trend = flag_field(design, "trend"),
      .method = (ar_method)choice_field(design, "estimator", METHOD_NAMES)};
  const pattern *p = &made.series;
  if (p->observed < 4 || p->length > LONGEST_AR || p->times[0] != 0 ||
      p->times[p->observed - 1] != p->length - 1) {
    Rf_error("shortlag: the series must start and end with a value");
  }
  prepare_ar_design(run, &made, int_field(design, "burst", 2, INT_MAX));
  return made;
}

static calibration as_calibration(SEXP surfaces) {
  calibration c = {.order = Rf_nrows(surfaces) == term_count(1) ? 1 : 2};
  const ptrdiff_t terms = term_count(c.order);
  const double *values = as_doubles(surfaces, terms * surface_count(c.order));
  SEXP names = Rf_GetColNames(Rf_getAttrib(surfaces, R_DimNamesSymbol));
  for (int k = 0; k < surface_count(c.order); k++) {
    memcpy(c.surfaces[name_index(names, k, SURFACE_NAMES[c.order - 1])],
           values + k * terms, (size_t)terms * sizeof(double));
  }
  return c;
}

typedef struct {
  instruction_set isa;
  ar_design design;
  cutoff_table table;
  const double *values;
  int count;
  scratch work;
  double *out;
} series_job;

static series_job as_series_job(const runner *run, SEXP values, SEXP design) {
  series_job job = {.isa = run->isa, .design = as_ar_design(run, design)};
  const int length = job.design.series.length;
  job.count = length_of(values) / length;
  job.values = as_doubles(values, length);
  job.work = new_scratch(run, 2 * (ptrdiff_t)length);
  return job;
}

static void fit_task(const void *data, const task current) {
  const series_job *job = data;
  const block b = nth_block(0, current.index, 1, job->count);
  DISPATCH(job->isa, ar_fit_series)
  (&job->design, job->values + b.first * job->design.series.length, b.count,
   scratch_of(&job->work, current.thread), job->out + b.first * FIT_FIELDS);
}

SEXP ar_fit(SEXP values, SEXP design, SEXP engine) {
  const runner run = as_runner(engine);
  series_job job = as_series_job(&run, values, design);
  job.out = new_doubles(&run, (ptrdiff_t)job.count * FIT_FIELDS);
  run_loop(&run, &(loop){.run_task = fit_task,
                         .job = &job,
                         .count = block_count(job.count, 1),
                         .nanoseconds = 80 * ar_nanoseconds(&job.design)});
  static name_list names = {[FIT_PSI1] = "psi1",
                            [FIT_PSI2] = "psi2",
                            [FIT_ON_LINE] = "on_line",
                            [FIT_FIELDS] = NULL};
  return pack_records(job.out, job.count, names);
}

static void profile_task(const void *data, const task current) {
  const series_job *job = data;
  DISPATCH(job->isa, ar2_interval_series)
  (&job->design, &job->table,
   job->values + current.index * job->design.series.length,
   scratch_of(&job->work, current.thread),
   job->out + current.index * 2 * AR2_FIELDS);
}

SEXP ar2_interval(SEXP values, SEXP design, SEXP table, SEXP engine) {
  const runner run = as_runner(engine);
  series_job job = as_series_job(&run, values, design);
  const int nodes = length_of(field(table, "psi"));
  job.table = (cutoff_table){
      nodes, doubles_field(table, "psi", 2),
      doubles_field(table, "cutoffs", (R_xlen_t)nodes * nodes * 2)};
  job.out = new_doubles(&run, (ptrdiff_t)job.count * 2 * AR2_FIELDS);
  run_loop(&run, &(loop){.run_task = profile_task,
                         .job = &job,
                         .count = job.count,
                         .nanoseconds = 300 * ar_nanoseconds(&job.design)});
  static name_list names = {[AR2_ESTIMATE] = "estimate",
                            [AR2_LOWER] = "lower",
                            [AR2_UPPER] = "upper",
                            [AR2_AT_ROOT] = "at_root",
                            [AR2_FIELDS] = NULL};
  return pack_records(job.out, 2 * (R_xlen_t)job.count, names);
}

SEXP ar1_exact_quantile(SEXP design, SEXP spec, SEXP engine) {
  const runner run = as_runner(engine);
  const ar_design made = as_ar_design(&run, design);
  return Rf_ScalarReal(ar1_quantile(&run, &made, double_field(spec, "phi"),
                                    double_field(spec, "p")));
}

SEXP invert_estimates(SEXP estimates, SEXP table, SEXP engine) {
  const runner run = as_runner(engine);
  const int nodes = length_of(field(table, "angles"));
  const quantile_curves curves = {
      .length = int_field(table, "n", 1, INT_MAX),
      .nodes = nodes,
      .angles = doubles_field(table, "angles", 2),
      .lower = doubles_field(table, "lower", nodes),
      .middle = doubles_field(table, "middle", nodes),
      .upper = doubles_field(table, "upper", nodes)};
  const double *values = as_doubles(estimates, 1);
  const R_xlen_t count = length_of(estimates);
  double *out = new_doubles(&run, count * INVERTED_FIELDS);
  for (R_xlen_t i = 0; i < count; i++) {
    invert_estimate(&curves, values[i], out + i * INVERTED_FIELDS);
  }
  static name_list names = {[INVERTED_ESTIMATE] = "estimate",
                            [INVERTED_LOWER] = "lower",
                            [INVERTED_UPPER] = "upper",
                            [INVERTED_FIELDS] = NULL};
  return pack_records(out, count, names);
}

SEXP ar_correct(SEXP psi, SEXP surfaces, SEXP level, SEXP engine) {
  const runner run = as_runner(engine);
  const calibration c = as_calibration(surfaces);
  const int count = length_of(psi) / 2;
  const R_xlen_t records = (R_xlen_t)c.order * count;
  double *out = new_doubles(&run, records * CORRECTION_FIELDS);
  correct_estimates(&run, &c, Rf_asReal(level), as_doubles(psi, 2), count, out);
  static name_list names = {[CORRECTED] = "corrected",
                            [ORIGINAL_LOWER] = "original_lower",
                            [ORIGINAL_UPPER] = "original_upper",
                            [CORRECTED_LOWER] = "corrected_lower",
                            [CORRECTED_UPPER] = "corrected_upper",
                            [CORRECTION_FIELDS] = NULL};
  return pack_records(out, records, names);
}

SEXP ar_distribution(SEXP psi, SEXP surfaces, SEXP tail, SEXP engine) {
  const runner run = as_runner(engine);
  const calibration c = as_calibration(surfaces);
  const lattice points = new_lattice(&run, Rf_asReal(tail));
  const ptrdiff_t stride = padded(points.count);
  double *columns = new_doubles(&run, 4 * stride);
  sampling_distribution(run.isa, &c, &points, as_doubles(psi, 2), columns);
  return pack_columns(columns, points.count, stride, CORRECTED_NAMES);
}

SEXP skew_normal_fit(SEXP values, SEXP tails, SEXP engine) {
  const runner run = as_runner(engine);
  const int count = length_of(values);
  const int wanted = length_of(tails);
  double *column = new_doubles(&run, padded(count));
  memcpy(column, as_doubles(values, count), (size_t)count * sizeof(double));
  const skew_normal fit = fit_skew_normal(run.isa, column, count);
  double *quantiles = new_doubles(&run, wanted);
  skew_normal_quantiles(&fit, as_doubles(tails, wanted), wanted, quantiles);
  const double shape[] = {fit.mean, fit.sd, fit.log_xi};
  return pack_list((part[]){{"shape", shape, 3, VECTOR},
                            {"quantiles", quantiles, wanted, VECTOR},
                            {0}});
}

SEXP ar_replicates(SEXP design, SEXP process, SEXP spec, SEXP keep, SEXP seed,
                   SEXP engine) {
  const runner run = as_runner(engine);
  const ar_design made = as_ar_design(&run, design);
  const model m = as_model(process);
  static name_list statistics = {[AR_LOGITS] = "logits",
                                 [AR_CORRECTED] = "corrected",
                                 [AR_DEVIANCES] = "deviances",
                                 NULL};
  ar_source source = {&made, &m,
                      (ar_statistic)choice_field(spec, "statistic", statistics),
                      NULL};
  calibration c;
  if (source.statistic == AR_CORRECTED) {
    c = as_calibration(field(spec, "surfaces"));
    source.correction = &c;
  }
  const study plan =
      ar_study(&source, as_seed(seed), count_field(spec, "nsim"));
  return tally_study(&run, &plan, CORRECTED_NAMES, keep);
}

SEXP ar_calibration(SEXP design, SEXP spec, SEXP seed, SEXP engine) {
  const runner run = as_runner(engine);
  const ar_design made = as_ar_design(&run, design);
  const int nodes = length_of(field(spec, "corrects"));
  const calibration_plan plan = {
      .design = &made,
      .nodes = nodes,
      .psi = doubles_field(spec, "psi", 2 * (R_xlen_t)nodes),
      .corrects = doubles_field(spec, "corrects", 1),
      .noise = doubles_field(spec, "noise", nodes),
      .replicates = int_field(spec, "nsim", 2, INT_MAX / 2),
      .ridge = double_field(spec, "ridge"),
      .seed = as_seed(seed)};
  calibration c;
  double objective = 0;
  if (!calibrate(&run, &plan, &c, &objective)) {
    return R_NilValue;
  }
  const ptrdiff_t terms = term_count(c.order);
  double surfaces[MAX_SURFACES * MAX_TERMS];
  for (int k = 0; k < surface_count(c.order); k++) {
    memcpy(surfaces + k * terms, c.surfaces[k], (size_t)terms * sizeof(double));
  }
  const char *const *names[] = {SURFACE_NAMES[c.order - 1]};
  SEXP out =
      PROTECT(pack_list((part[]){{"objective", &objective, 1, VECTOR}, {0}}));
  out = with_element(
      out, "surfaces",
      name_dimensions(pack_doubles(surfaces, terms * surface_count(c.order)),
                      terms, names, 1));
  UNPROTECT(1);
  return out;
}
