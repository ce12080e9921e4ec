#include "estimate/correction.h"

#include "base/normal.h"
#include "base/summary.h"
#include "estimate/ar.h"
#include "estimate/skew_normal.h"

#include <math.h>

// A skew-normal quantile is nearly linear in its normal score, so a coarse
// table of it will do.
enum { SCORE_NODES = 49, NODES_PER_UNIT = 4 };

typedef struct {
  double logits[2];
  skew_normal margins[2];
  double correlation;
} sampling_shape;

static double logit(const double r) {
  const double inside = fmax(fmin(r, AR_LIMIT), -AR_LIMIT);
  return log((1 + inside) / (1 - inside));
}

// Equations 9 and 13, evaluated at the estimate.
static sampling_shape shape_at(const instruction_set isa, const calibration *c,
                               const double *psi) {
  sampling_shape shape = {.logits = {logit(psi[0]), logit(psi[1])}};
  double terms[MAX_TERMS];
  DISPATCH(isa, hermite_terms)(c->order, shape.logits, terms);
  double values[MAX_SURFACES] = {0};
  for (int surface = c->order; surface < surface_count(c->order); surface++) {
    for (int k = 0; k < MAX_TERMS; k++) {
      values[surface] += c->surfaces[surface][k] * terms[k];
    }
  }
  for (int which = 0; which < 2; which++) {
    const double *own = values + shape_surface(c->order, which);
    const double z = shape.logits[which];
    const double beyond = z - fmax(fmin(z, LOGIT_REACH), -LOGIT_REACH);
    // An extrapolated cubic can dip to a spread of zero or less.
    shape.margins[which] =
        (skew_normal){own[0] + beyond, fmax(own[1], 0.01), own[2]};
  }
  shape.correlation = tanh(values[MAX_SURFACES - 1] / 2);
  return shape;
}

lattice new_lattice(const runner *run, const double tail) {
  int step = 610;
  lattice points = {.count = 987};
  while (points.count * tail < 24 && points.count < 100000) {
    points.count += step;
    step = points.count - step;
  }
  points.scores[0] = new_doubles(run, points.count);
  points.scores[1] = new_doubles(run, points.count);
  for (int i = 0, mirror = points.count - 1; i <= mirror; i++, mirror--) {
    points.scores[0][i] = normal_quantile((i + 0.5) / points.count);
    points.scores[0][mirror] = -points.scores[0][i];
  }
  for (int i = 0, j = step / 2; i < points.count; i++) {
    points.scores[1][i] = points.scores[0][j];
    j += j + step < points.count ? step : step - points.count;
  }
  points.tails = new_doubles(run, SCORE_NODES);
  for (int node = 0; node < SCORE_NODES; node++) {
    const double score = (node - (SCORE_NODES - 1) / 2.0) / NODES_PER_UNIT;
    points.tails[node] = copysign(normal_cdf(-fabs(score)), score);
  }
  return points;
}

void sampling_distribution(const instruction_set isa, const calibration *c,
                           const lattice *points, const double *psi,
                           double *columns) {
  const sampling_shape shape = shape_at(isa, c, psi);
  const ptrdiff_t stride = padded(points->count);
  for (int which = 0; which < c->order; which++) {
    double table[SCORE_NODES];
    skew_normal_quantiles(shape.margins + which, points->tails, SCORE_NODES,
                          table);
    // The Gaussian copula: the second score leans on the first.
    const double shared = which == 0 ? 1 : shape.correlation;
    const double own = sqrt(1 - shared * shared);
    for (int i = 0; i < points->count; i++) {
      const double score =
          shared * points->scores[0][i] + own * points->scores[1][i];
      const double position = score * NODES_PER_UNIT + (SCORE_NODES - 1) / 2.0;
      const int node =
          position > 0
              ? (position < SCORE_NODES - 2 ? (int)position : SCORE_NODES - 2)
              : 0;
      columns[which * stride + i] =
          table[node] + (position - node) * (table[node + 1] - table[node]);
    }
  }
  DISPATCH(isa, correct_columns)(c, points->count, stride, columns);
}

typedef struct {
  instruction_set isa;
  const calibration *c;
  double tail;
  lattice points;
  const double *psi;
  scratch work;
  double *out;
} correction_job;

static void correction_task(const void *data, const task current) {
  const correction_job *job = data;
  const int order = job->c->order;
  const double *psi = job->psi + 2 * current.index;
  double *out = job->out + current.index * order * CORRECTION_FIELDS;

  // The estimate, then the bounds of AR(1), which a monotone map carries over.
  const sampling_shape shape = shape_at(job->isa, job->c, psi);
  double points[4][MAX_LANES] = {{shape.logits[0]}, {shape.logits[1]}};
  skew_normal_quantiles(shape.margins, (double[]){-job->tail, job->tail}, 2,
                        points[0] + 1);
  DISPATCH(job->isa, correct_columns)(job->c, 3, MAX_LANES, (double *)points);
  out[CORRECTED] = points[2][0];
  if (order == 1) {
    for (int side = 0; side < 2; side++) {
      out[ORIGINAL_LOWER + side] = points[0][1 + side];
      out[CORRECTED_LOWER + side] = points[2][1 + side];
    }
    return;
  }
  out[CORRECTION_FIELDS + CORRECTED] = points[3][0];

  double *columns = scratch_of(&job->work, current.thread);
  const ptrdiff_t stride = padded(job->points.count);
  sampling_distribution(job->isa, job->c, &job->points, psi, columns);
  // Type 7 puts a probability p at rank (n - 1) p; point i stands at i + 1/2.
  const double n = job->points.count;
  const double lower = fmax(n * job->tail - 0.5, 0) / (n - 1);
  for (int column = 0; column < 4; column++) {
    DISPATCH(job->isa, quantiles)
    (columns + column * stride, job->points.count, (double[]){lower, 1 - lower},
     2, columns + 4 * stride,
     out + (ptrdiff_t)(column % 2) * CORRECTION_FIELDS +
         (column < 2 ? ORIGINAL_LOWER : CORRECTED_LOWER));
  }
}

void correct_estimates(const runner *run, const calibration *c,
                       const double level, const double *psi, const int count,
                       double *out) {
  correction_job job = {
      .isa = run->isa, .c = c, .tail = (1 - level) / 2, .psi = psi};
  job.out = out;
  if (c->order == 2) {
    job.points = new_lattice(run, job.tail);
    job.work = new_scratch(run, 3 * quantile_vectors(job.points.count));
  }
  run_loop(run, &(loop){.run_task = correction_task,
                        .job = &job,
                        .count = count,
                        .nanoseconds = 500 + 20.0 * job.points.count});
}
