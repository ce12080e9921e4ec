#include "simulate/its.h"

#include "base/interpolate.h"
#include "base/normal.h"
#include "resample/inversion.h"

#include <math.h>

static double fit_nanoseconds(const segmented *s) {
  return s->nodes * (3 + segment_points(s) * (3 + segment_terms(s)) / 30.0);
}

static void fill(const instruction_set isa, const void *plan, const block *b,
                 double *work, double *columns, const ptrdiff_t stride) {
  DISPATCH(isa, its_null_block)(plan, b, work, columns, stride);
}

study its_null_study(const its_source *source, const uint64_t seed,
                     const int64_t replicates) {
  const segmented *s = source->regression;
  const int length = s->design->series.length;
  return (study){.fill = fill,
                 .plan = source,
                 .columns = NULL_STATISTICS + classical_count(s->design),
                 .work_vectors =
                     its_vectors(s) + model_vectors(source->errors, length),
                 .rounds = series_rounds(length),
                 .nanoseconds = 5.0 * length +
                                (source->with_angle ? fit_nanoseconds(s) : 0),
                 .seed = seed,
                 .replicates = replicates};
}

typedef struct {
  instruction_set isa;
  const its_plan *plan;
  quantile_curves curves;
  place critical; // the level, among the tabled scores
  const double *values;
  int count;
  scratch work;
  double *out;
} its_job;

static ptrdiff_t node_stride(const its_plan *plan) {
  return (ptrdiff_t)(1 + classical_count(plan->regression.design)) *
         plan->tables.count;
}

// Sween and Campbell's correction: take the null distribution under the rho
// whose mean residual autocorrelation is the observed one.
static void correct_classical(const its_job *job, double *work, double *out) {
  const segmented *s = &job->plan->regression;
  const null_tables *tables = &job->plan->tables;
  const double *classical = out + classical_offset(s);
  const place matched =
      locate(tables->mean_r1, s->nodes, 1, classical[RESIDUAL_LAGS]);
  out[RHO_MATCHED] = sin(value_at(s->angles, 1, matched));
  for (ptrdiff_t k = 0; k < classical_count(s->design); k++) {
    const double *test = classical + classical_column(0, (int)k, 0);
    for (int i = 0; i < tables->count; i++) {
      work[i] = value_at(tables->quantiles + (1 + k) * tables->count + i,
                         node_stride(job->plan), matched);
    }
    const double t = fabs(test[CLASSICAL_ESTIMATE] / test[CLASSICAL_SE]);
    const place at = locate(work, tables->count, 1, t);
    double *corrected = out + corrected_offset(s) + k * CORRECTED_FIELDS;
    corrected[CORRECTED_P] =
        isnan(work[0]) ? NAN : normal_cdf(-value_at(tables->scores, 1, at));
    corrected[CORRECTED_CRITICAL] = value_at(work, 1, job->critical);
  }
}

static void its_task(const void *data, const task current) {
  const its_job *job = data;
  const segmented *s = &job->plan->regression;
  const block b = nth_block(0, current.index, 1, job->count);
  double *work = scratch_of(&job->work, current.thread);
  double *out = job->out + b.first * its_fields(s);
  DISPATCH(job->isa, its_fit_series)
  (job->plan, job->values + b.first * s->design->series.length, b.count, work,
   out);
  for (int i = 0; i < b.count; i++, out += its_fields(s)) {
    invert_estimate(&job->curves, out[RHO_ESTIMATE], out + RHO_ESTIMATE);
    for (int term = terms_per_phase(s); term < segment_terms(s); term++) {
      double *p = out + ITS_TERMS + (ptrdiff_t)term * TERM_FIELDS + TERM_P;
      *p = score_to_p(job->plan->tests + (term - terms_per_phase(s)), *p);
    }
    correct_classical(job, work, out);
  }
}

static quantile_curves angle_curves(const runner *run, const its_plan *plan) {
  const segmented *s = &plan->regression;
  double *quantiles = new_doubles(run, 3 * (ptrdiff_t)s->nodes);
  const double z = normal_quantile((1 + plan->level) / 2);
  for (int curve = 0; curve < 3; curve++) {
    const place at =
        locate(plan->tables.scores, plan->tables.count, 1, (curve - 1) * z);
    for (int node = 0; node < s->nodes; node++) {
      quantiles[curve * s->nodes + node] =
          value_at(plan->tables.quantiles + node * node_stride(plan), 1, at);
    }
  }
  return (quantile_curves){segment_points(s), s->nodes, s->angles, quantiles};
}

void analyse_its(const runner *run, const its_plan *plan, const double *values,
                 const int count, double *out) {
  const segmented *s = &plan->regression;
  its_job job = {.isa = run->isa,
                 .plan = plan,
                 .curves = angle_curves(run, plan),
                 .critical = locate(plan->tables.scores, plan->tables.count, 1,
                                    normal_quantile(plan->level)),
                 .values = values,
                 .count = count,
                 .work = new_scratch(run, its_vectors(s) + plan->tables.count)};
  job.out = out;
  run_loop(run, &(loop){.run_task = its_task,
                        .job = &job,
                        .count = block_count(count, 1),
                        .nanoseconds = MAX_LANES * fit_nanoseconds(s) +
                                       500.0 * s->nodes * segment_terms(s)});
}
