#include "infer/between.h"

#include "base/weights.h"

#include <math.h>
#include <string.h>

// The weighted columns, made orthonormal, and the residuals on that scale.
typedef struct {
  int terms, clusters;
  double *solve;       // [terms][terms]: each coefficient from the projections
  double *projections; // [terms]
  // For each cluster, the sums of the orthonormal columns' products:
  double *leverage; // [clusters][terms][terms], with each other
  double *scores;   // [clusters][terms], with the residuals
} between_sums;

// Takes q[cases] out of x[cases], and returns how much of it there was.
static double take_out(const double *q, double *x, const int cases) {
  const double overlap = weighted_total(q, x, cases);
  for (int i = 0; i < cases; i++) {
    x[i] -= overlap * q[i];
  }
  return overlap;
}

// By Gram-Schmidt, into q[terms][cases]. Returns false if collinear.
static bool orthonormalise(const between_model *m, double *q, double *solve) {
  const ptrdiff_t terms = m->terms;
  for (ptrdiff_t term = 0; term < terms; term++) {
    double *own = q + term * m->cases;
    for (int i = 0; i < m->cases; i++) {
      own[i] = sqrt(m->weights[i]) *
               (m->columns ? m->columns[term * m->cases + i] : 1);
    }
    const double whole = weighted_total(own, own, m->cases);
    solve[term * terms + term] = 1;
    for (ptrdiff_t other = 0; other < term; other++) {
      const double overlap = take_out(q + other * m->cases, own, m->cases);
      for (ptrdiff_t row = 0; row <= other; row++) {
        solve[row * terms + term] -= overlap * solve[row * terms + other];
      }
    }
    const double norm = sqrt(weighted_total(own, own, m->cases));
    if (!(norm > 1e-7 * sqrt(whole))) {
      return false;
    }
    for (int i = 0; i < m->cases; i++) {
      own[i] /= norm;
    }
    for (ptrdiff_t row = 0; row <= term; row++) {
      solve[row * terms + term] /= norm;
    }
  }
  return true;
}

static void sum_clusters(const between_model *m, const double *q,
                         double *residuals, const between_sums *s) {
  const ptrdiff_t terms = m->terms;
  for (int i = 0; i < m->cases; i++) {
    residuals[i] =
        m->weights[i] > 0 ? sqrt(m->weights[i]) * m->estimates[i] : 0;
  }
  for (ptrdiff_t term = 0; term < terms; term++) {
    s->projections[term] = take_out(q + term * m->cases, residuals, m->cases);
  }
  for (int i = 0; i < m->cases; i++) {
    const ptrdiff_t first = (m->cluster ? m->cluster[i] : i) * terms;
    for (ptrdiff_t row = 0; row < terms; row++) {
      const double own = q[row * m->cases + i];
      s->scores[first + row] += own * residuals[i];
      for (ptrdiff_t term = 0; term < terms; term++) {
        s->leverage[(first + row) * terms + term] +=
            own * q[term * m->cases + i];
      }
    }
  }
}

static void multiply(const double *matrix, const double *x, const int terms,
                     double *product) {
  for (ptrdiff_t row = 0; row < terms; row++) {
    product[row] = weighted_total(matrix + row * terms, x, terms);
  }
}

// Writes (I - leverage)^(-1/2) x by the binomial series, which stays finite
// where one cluster alone decides a coefficient. `work` holds 2 * terms.
static void stretch(const double *leverage, const double *x, const int terms,
                    double *stretched, double *work) {
  double *next = work + terms;
  memcpy(stretched, x, (size_t)terms * sizeof *x);
  memcpy(work, x, (size_t)terms * sizeof *x);
  const double least = 1e-34 * weighted_total(x, x, terms);
  for (int k = 1; k <= 2000 && weighted_total(work, work, terms) > least; k++) {
    multiply(leverage, work, terms, next);
    for (int row = 0; row < terms; row++) {
      work[row] = next[row] * (1 - 0.5 / k);
      stretched[row] += work[row];
    }
  }
}

// The variance is a sum of the clusters' squares. Its mean and variance under
// the weights' own model give its scale and its degrees of freedom. `work`
// holds (4 + terms) * terms.
static between_fit fit_term(const between_sums *s, const double *solve,
                            double *work) {
  const ptrdiff_t terms = s->terms;
  double *moved = work + terms;
  double *outer =
      memset(work + 4 * terms, 0, (size_t)(terms * terms) * sizeof *work);
  double squares = 0;
  double mean = 0;
  double spread = 0;
  for (ptrdiff_t g = 0; g < s->clusters; g++) {
    const double *leverage = s->leverage + g * terms * terms;
    stretch(leverage, solve, s->terms, work, work + 2 * terms);
    multiply(leverage, work, s->terms, moved);
    const double fitted = weighted_total(moved, moved, terms);
    const double own = weighted_total(work, moved, terms) - fitted;
    squares += pow(weighted_total(work, s->scores + g * terms, terms), 2);
    mean += own;
    spread += own * own - fitted * fitted;
    for (ptrdiff_t k = 0; k < terms * terms; k++) {
      outer[k] += moved[k / terms] * moved[k % terms];
    }
  }
  spread += weighted_total(outer, outer, terms * terms);
  const double exact = weighted_total(solve, solve, terms);
  const double known = mean > 1e-6 * exact ? mean : NAN;
  return (between_fit){weighted_total(solve, s->projections, terms),
                       squares * exact / known, known * known / spread};
}

between_fit *fit_between(const runner *run, const between_model *m) {
  const ptrdiff_t terms = m->terms;
  const int clusters = m->cluster ? m->clusters : m->cases;
  const between_sums s = {m->terms,
                          clusters,
                          new_doubles(run, terms * terms),
                          new_doubles(run, terms),
                          new_doubles(run, clusters * terms * terms),
                          new_doubles(run, clusters * terms)};
  double *q = new_doubles(run, (terms + 1) * m->cases);
  double *work = new_doubles(run, (4 + terms) * terms);
  between_fit *fits = run->allocate((size_t)terms, sizeof *fits);
  const bool sound = orthonormalise(m, q, s.solve);
  if (sound) {
    sum_clusters(m, q, q + terms * m->cases, &s);
  }
  for (ptrdiff_t term = 0; term < terms; term++) {
    fits[term] = sound ? fit_term(&s, s.solve + term * terms, work)
                       : (between_fit){NAN, NAN, NAN};
  }
  return fits;
}
