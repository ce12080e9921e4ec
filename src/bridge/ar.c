#include "bridge/routines.h"
#include "bridge/simulate.h"
#include "estimate/ar_profile.h"
#include "resample/inversion.h"
#include "simulate/ar_study.h"
#include "simulate/calibrate.h"

#include <limits.h>
#include <string.h>

// Its field `gaps` is any series with NA in the right places.
static ar_design as_ar_design(const runner *run, SEXP design) {
  SEXP gaps = field(design, "gaps");
  const ar_design made = {
      .series = pattern_of(run, as_doubles(gaps, 6), length_of(gaps)),
      .order = int_field(design, "order", 1, 2),
      .trend = flag_field(design, "trend"),
      .method = (ar_method)int_field(design, "code", 0, AR_YULE_WALKER)};
  const pattern *p = &made.series;
  if (p->observed < 6 || p->times[0] != 0 ||
      p->times[p->observed - 1] != p->length - 1) {
    Rf_error("shortlag: the series must start and end with a value");
  }
  return made;
}

static calibration as_calibration(SEXP surfaces) {
  calibration c = {.order = Rf_nrows(surfaces) == term_count(1) ? 1 : 2};
  const ptrdiff_t terms = term_count(c.order);
  const double *values = as_doubles(surfaces, terms * surface_count(c.order));
  for (int k = 0; k < surface_count(c.order); k++) {
    memcpy(c.surfaces[k], values + k * terms, (size_t)terms * sizeof(double));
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
  SEXP out = PROTECT(Rf_allocMatrix(REALSXP, FIT_FIELDS, job.count));
  job.out = REAL(out);
  run_loop(&run, &(loop){.run_task = fit_task,
                         .job = &job,
                         .count = block_count(job.count, 1),
                         .nanoseconds = 80 * ar_nanoseconds(&job.design)});
  UNPROTECT(1);
  return out;
}

static void profile_task(const void *data, const task current) {
  const series_job *job = data;
  DISPATCH(job->isa, ar_profile_series)
  (&job->design, &job->table,
   job->values + current.index * job->design.series.length,
   scratch_of(&job->work, current.thread),
   job->out + current.index * 2 * PROFILE_FIELDS);
}

SEXP ar_profile(SEXP values, SEXP design, SEXP table, SEXP engine) {
  const runner run = as_runner(engine);
  series_job job = as_series_job(&run, values, design);
  const int nodes = length_of(field(table, "psi"));
  job.table = (cutoff_table){
      nodes, doubles_field(table, "psi", 2),
      doubles_field(table, "cutoffs", (R_xlen_t)nodes * nodes * 2)};
  SEXP out = PROTECT(Rf_allocMatrix(REALSXP, PROFILE_FIELDS, 2 * job.count));
  job.out = REAL(out);
  run_loop(&run, &(loop){.run_task = profile_task,
                         .job = &job,
                         .count = job.count,
                         .nanoseconds = 300 * ar_nanoseconds(&job.design)});
  UNPROTECT(1);
  return out;
}

SEXP ar_invert(SEXP estimates, SEXP table) {
  const int nodes = length_of(field(table, "angles"));
  const quantile_curves curves = {
      int_field(table, "n", 1, INT_MAX), nodes,
      doubles_field(table, "angles", 2),
      doubles_field(table, "quantiles", 3 * (R_xlen_t)nodes)};
  const double *values = as_doubles(estimates, 1);
  SEXP out = Rf_allocMatrix(REALSXP, 3, length_of(estimates));
  for (R_xlen_t i = 0; i < length_of(estimates); i++) {
    invert_estimate(&curves, values[i], REAL(out) + 3 * i);
  }
  return out;
}

SEXP ar_correct(SEXP psi, SEXP surfaces, SEXP level, SEXP engine) {
  const runner run = as_runner(engine);
  const calibration c = as_calibration(surfaces);
  const int count = length_of(psi) / 2;
  SEXP out =
      PROTECT(Rf_allocMatrix(REALSXP, CORRECTION_FIELDS, c.order * count));
  correct_estimates(&run, &c, Rf_asReal(level), as_doubles(psi, 2), count,
                    REAL(out));
  UNPROTECT(1);
  return out;
}

SEXP ar_distribution(SEXP psi, SEXP surfaces, SEXP tail, SEXP engine) {
  const runner run = as_runner(engine);
  const calibration c = as_calibration(surfaces);
  const lattice points = new_lattice(&run, Rf_asReal(tail));
  const ptrdiff_t stride = padded(points.count);
  double *columns = new_doubles(&run, 4 * stride);
  sampling_distribution(run.isa, &c, &points, as_doubles(psi, 2), columns);
  SEXP out = Rf_allocMatrix(REALSXP, points.count, 4);
  for (ptrdiff_t k = 0; k < 4; k++) {
    memcpy(REAL(out) + k * points.count, columns + k * stride,
           (size_t)points.count * sizeof(double));
  }
  return out;
}

SEXP ar_replicates(SEXP design, SEXP process, SEXP spec, SEXP keep, SEXP seed,
                   SEXP engine) {
  const runner run = as_runner(engine);
  const ar_design made = as_ar_design(&run, design);
  const model m = as_model(process);
  ar_source source = {
      &made, &m, (ar_statistic)int_field(spec, "statistic", 0, AR_DEVIANCES),
      NULL};
  calibration c;
  if (source.statistic == AR_CORRECTED) {
    c = as_calibration(field(spec, "surfaces"));
    source.correction = &c;
  }
  const study plan =
      ar_study(&source, as_seed(seed), count_field(spec, "nsim"));
  return tally_study(&run, &plan, keep);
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
      .replicates = int_field(spec, "nsim", 2, INT_MAX / 2),
      .ridge = double_field(spec, "ridge"),
      .seed = as_seed(seed)};
  calibration c;
  double objective = 0;
  if (!calibrate(&run, &plan, &c, &objective)) {
    return R_NilValue;
  }
  const char *names[] = {"surfaces", "objective", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  const ptrdiff_t terms = term_count(c.order);
  double *surfaces = add_doubles(out, 0, terms * surface_count(c.order));
  for (int k = 0; k < surface_count(c.order); k++) {
    memcpy(surfaces + k * terms, c.surfaces[k], (size_t)terms * sizeof(double));
  }
  *add_doubles(out, 1, 1) = objective;
  UNPROTECT(1);
  return out;
}
