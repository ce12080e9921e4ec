#include "infer/ar1_distribution.h"

#include "base/normal.h"

#include <complex.h>
#include <math.h>

static const double PI = 3.14159265358979323846;

// Each term of the mean borders the matrix twice: once to hold the residual
// orthogonal to it, and once for its coefficient.
enum { MAX_BORDERS = 4 };

// What one value adds to a symmetric tridiagonal matrix.
typedef struct {
  double diagonal, before;
} band;

typedef struct {
  const ar_design *design;
  int terms;
  band *truth, *tried, *form;     // [observed]: T(phi), T(r) and B
  double (*borders)[MAX_BORDERS]; // [observed]: T(r) X, then T(phi) X
  double corner[2][2];            // X' T(phi) X
} quadratic_form;

static int interval_before(const ar_design *design, const int i) {
  return design->interval_count > 0 ? design->intervals[design->class_of[i]]
                                    : i > 0;
}

// Writes T at r and its `slope`, for unit variance. Returns L'(r).
static double fill_precision(const ar_design *design, const double r,
                             band *precision, band *slope) {
  double log_slope = 0;
  for (int i = 0; i < design->series.observed; i++) {
    const int apart = interval_before(design, i);
    const double power = apart > 1 ? pow(r, apart - 1) : apart;
    const double carry = power * r;
    const double weight = 1 / (1 - carry * carry);
    const double rate = apart * power * weight * weight;
    precision[i] = (band){weight, -carry * weight};
    slope[i] = (band){2 * carry * rate, -(1 + carry * carry) * rate};
    if (i > 0) {
      precision[i - 1].diagonal += weight - 1;
      slope[i - 1].diagonal += slope[i].diagonal;
    }
    log_slope -= slope[i].diagonal / weight;
  }
  return log_slope;
}

static double term_at(const pattern *p, const int term, const int i) {
  return term == 0 ? 1 : (double)p->times[i] / p->length - 0.5;
}

static double times_term(const pattern *p, const band *matrix, const int term,
                         const int i) {
  const int last = p->observed - 1;
  return matrix[i].diagonal * term_at(p, term, i) +
         (i > 0 ? matrix[i].before * term_at(p, term, i - 1) : 0) +
         (i < last ? matrix[i + 1].before * term_at(p, term, i + 1) : 0);
}

static void try_estimate(quadratic_form *q, const double r) {
  const pattern *p = &q->design->series;
  const double log_slope = fill_precision(q->design, r, q->tried, q->form);
  for (int i = 0; i < p->observed; i++) {
    const band t = q->tried[i];
    const band slope = q->form[i];
    q->form[i] = (band){p->observed * slope.diagonal + log_slope * t.diagonal,
                        p->observed * slope.before + log_slope * t.before};
    for (int k = 0; k < q->terms; k++) {
      q->borders[i][k] = times_term(p, q->tried, k, i);
    }
  }
}

// A product of factors with positive real parts, and the `turns` that its angle
// has made about zero.
typedef struct {
  double complex value;
  double log_scale;
  int turns;
} product;

// Returns the factor's inverse.
static inline double complex multiply(product *p, const double complex factor) {
  const double complex next = p->value * factor;
  // The angle has wrapped if it moved the other way than the factor's.
  const int crossed = (cimag(p->value) >= 0) - (cimag(next) >= 0);
  if (crossed * cimag(factor) > 0 && (creal(p->value) < 0 || creal(next) < 0)) {
    p->turns += crossed;
  }
  p->value = next;
  const double size = fabs(creal(next)) + fabs(cimag(next));
  if (size > 1e100 || size < 1e-100) {
    p->value /= size;
    p->log_scale += log(size);
  }
  return conj(factor) /
         (creal(factor) * creal(factor) + cimag(factor) * cimag(factor));
}

// Of T(phi) - 2 i s B with its borders, by elimination.
static double complex log_determinant(const quadratic_form *q, const double s) {
  const int count = 2 * q->terms;
  product pivots = {.value = 1};
  double complex inverse = 0;
  double complex row[MAX_BORDERS] = {0};
  double complex rest[MAX_BORDERS][MAX_BORDERS] = {{0}};
  for (int i = 0; i < q->design->series.observed; i++) {
    const double complex before =
        q->truth[i].before - 2 * s * q->form[i].before * I;
    const double complex ratio = before * inverse;
    inverse = multiply(&pivots, q->truth[i].diagonal - ratio * before -
                                    2 * s * q->form[i].diagonal * I);
    for (int j = 0; j < count; j++) {
      row[j] = q->borders[i][j] * (j < q->terms ? I : 1) - ratio * row[j];
      const double complex scaled = row[j] * inverse;
      for (int k = 0; k <= j; k++) {
        rest[j][k] -= scaled * row[k];
      }
    }
  }
  for (int j = q->terms; j < count; j++) {
    for (int k = q->terms; k <= j; k++) {
      rest[j][k] += q->corner[j - q->terms][k - q->terms];
    }
  }
  for (int pivot = 0; pivot < count; pivot++) {
    inverse = multiply(&pivots, rest[pivot][pivot]);
    for (int j = pivot + 1; j < count; j++) {
      for (int k = pivot + 1; k <= j; k++) {
        rest[j][k] -= rest[j][pivot] * inverse * rest[k][pivot];
      }
    }
  }
  return clog(pivots.value) + pivots.log_scale + 2 * PI * pivots.turns * I;
}

// Beyond so many of its sds from zero, the form's sign is taken as certain.
static const double CERTAIN = 12;

// The normal score of the chance that the estimate is at most r.
static double score_at(quadratic_form *q, const double r) {
  try_estimate(q, r);
  const double complex at_zero = log_determinant(q, 0);
  // Near zero the log of the function is i s mean - (s sd)^2 / 2.
  double reach = 0;
  for (int i = 0; i < q->design->series.observed; i++) {
    reach += fabs(q->form[i].before) + fabs(q->form[i].diagonal);
  }
  double s = 0.05 / reach;
  double complex logs = 0;
  while (creal(logs) > -1e-4 && s < 1e6) {
    s *= 4;
    logs = (at_zero - log_determinant(q, s)) / 2;
  }
  const double spread = sqrt(-2 * creal(logs));
  const double z = cimag(logs) / spread;
  if (!(fabs(z) < CERTAIN)) {
    return z;
  }
  // The trapezoid rule in log s. Below its start the sum is a geometric series.
  const double step = 1 / (2.5 + fabs(z));
  const double growth = exp(step);
  s *= 0.04 / (1 + fabs(z)) / spread;
  double complex value = cexp((at_zero - log_determinant(q, s)) / 2);
  double sum = cimag(value) / (1 - 1 / growth);
  for (int point = 0; point < 500 && cabs(value) > 1e-7; point++) {
    s *= growth;
    value = cexp((at_zero - log_determinant(q, s)) / 2);
    sum += cimag(value);
  }
  const double tail = 0.5 - fabs(sum) * step / PI;
  return copysign(tail > 1e-6 ? normal_quantile(tail) : fmax(fabs(z), 4.8),
                  sum);
}

static quadratic_form new_form(const runner *run, const ar_design *design,
                               const double phi) {
  const pattern *p = &design->series;
  const size_t count = (size_t)p->observed;
  quadratic_form q = {.design = design,
                      .terms = 1 + design->trend,
                      .truth = run->allocate(count, sizeof(band)),
                      .tried = run->allocate(count, sizeof(band)),
                      .form = run->allocate(count, sizeof(band)),
                      .borders = run->allocate(count, sizeof *q.borders)};
  fill_precision(design, phi, q.truth, q.form);
  for (int i = 0; i < p->observed; i++) {
    for (int j = 0; j < q.terms; j++) {
      q.borders[i][q.terms + j] = times_term(p, q.truth, j, i);
      for (int k = 0; k <= j; k++) {
        q.corner[j][k] += q.borders[i][q.terms + j] * term_at(p, k, i);
      }
    }
  }
  return q;
}

// The secant method on atanh(r), held within what is known to bracket the root.
double ar1_quantile(const runner *run, const ar_design *design,
                    const double phi, const double p) {
  quadratic_form q = new_form(run, design, phi);
  const double wanted = normal_quantile(p);
  const double n = design->series.observed;
  double low = -atanh(AR_LIMIT);
  double high = -low;
  const double start = phi - q.terms * (1 + phi) * (1 + 0.5 * phi) / (n + 2);
  double slope = sqrt(n * (1 - start * start) + 1);
  double x = fmax(atanh(start) + wanted / slope, low);
  double last_x = NAN;
  double last_excess = NAN;
  for (int round = 0; round < 60 && high - low > 1e-6; round++) {
    const double excess = score_at(&q, tanh(x)) - wanted;
    const double secant = (excess - last_excess) / (x - last_x);
    slope = secant > 0 ? secant : slope;
    *(excess < 0 ? &low : &high) = last_x = x;
    last_excess = excess;
    x -= fmax(fmin(excess / slope, 1), -1);
    if (round > 0 && fabs(excess) < 3e-3) {
      break;
    }
    x = x > low && x < high ? x : (low + high) / 2;
  }
  return tanh(x);
}
