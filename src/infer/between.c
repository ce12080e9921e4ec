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
  double *stretch;  // [clusters][terms][terms]: from find_stretch()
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

// Turns two columns, or rows, of a matrix[terms][terms] by an angle.
static void rotate(double *first, double *second, const ptrdiff_t stride,
                   const ptrdiff_t terms, const double angle) {
  for (ptrdiff_t k = 0; k < terms * stride; k += stride) {
    const double before = first[k];
    first[k] = cos(angle) * before - sin(angle) * second[k];
    second[k] = sin(angle) * before + cos(angle) * second[k];
  }
}

// By Jacobi's rotations, leaves the eigenvalues of a symmetric matrix on its
// diagonal, and writes the eigenvectors as the rows of `vectors`.
static void diagonalise(double *a, const ptrdiff_t terms, double *vectors) {
  for (ptrdiff_t k = 0; k < terms * terms; k++) {
    vectors[k] = k / terms == k % terms;
  }
  bool turned = true;
  for (int sweep = 0; turned && sweep < 50; sweep++) {
    turned = false;
    for (ptrdiff_t k = 0; k < terms * terms; k++) {
      const ptrdiff_t p = k / terms;
      const ptrdiff_t q = k % terms;
      if (p < q && fabs(a[k]) > 1e-16) {
        const double angle =
            0.5 * atan(2 * a[k] / (a[q * terms + q] - a[p * terms + p]));
        rotate(a + p, a + q, terms, terms, angle);
        rotate(a + p * terms, a + q * terms, 1, terms, angle);
        rotate(vectors + p * terms, vectors + q * terms, 1, terms, angle);
        turned = true;
      }
    }
  }
}

// A cluster alone decides a direction whose leverage is this close to 1, and
// its residuals then say nothing of it.
static const double FULL_LEVERAGE = 1e-12;

// Writes (I - leverage)^(-1/2) to `stretch`. `work` holds 2 * terms * terms.
static void find_stretch(const double *leverage, const ptrdiff_t terms,
                         double *stretch, double *work) {
  double *vectors = work + terms * terms;
  memcpy(work, leverage, (size_t)(terms * terms) * sizeof *work);
  diagonalise(work, terms, vectors);
  for (ptrdiff_t own = 0; own < terms; own++) {
    const double left = 1 - work[own * terms + own];
    const double factor = left > FULL_LEVERAGE ? 1 / sqrt(left) : 0;
    const double *vector = vectors + own * terms;
    for (ptrdiff_t k = 0; k < terms * terms; k++) {
      stretch[k] += factor * vector[k / terms] * vector[k % terms];
    }
  }
}

// The variance is a sum of the clusters' squares. Its mean and variance under
// the weights' own model give its scale and its degrees of freedom. `work`
// holds (2 + terms) * terms.
static between_fit fit_term(const between_sums *s, const double *solve,
                            double *work) {
  const ptrdiff_t terms = s->terms;
  double *moved = work + terms;
  double *outer =
      memset(work + 2 * terms, 0, (size_t)(terms * terms) * sizeof *work);
  double squares = 0;
  double mean = 0;
  double spread = 0;
  for (ptrdiff_t g = 0; g < s->clusters; g++) {
    const double *leverage = s->leverage + g * terms * terms;
    multiply(s->stretch + g * terms * terms, solve, s->terms, work);
    multiply(leverage, work, s->terms, moved);
    const double own = weighted_total(work, moved, terms) -
                       weighted_total(moved, moved, terms);
    squares += pow(weighted_total(work, s->scores + g * terms, terms), 2);
    mean += own;
    // With each earlier cluster alone, so that no large terms have to cancel.
    multiply(outer, moved, s->terms, work);
    spread += own * own + 2 * weighted_total(work, moved, terms);
    for (ptrdiff_t k = 0; k < terms * terms; k++) {
      outer[k] += moved[k / terms] * moved[k % terms];
    }
  }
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
                          new_doubles(run, clusters * terms),
                          new_doubles(run, clusters * terms * terms)};
  double *q = new_doubles(run, (terms + 1) * m->cases);
  double *work = new_doubles(run, (2 + 2 * terms) * terms);
  between_fit *fits = run->allocate((size_t)terms, sizeof *fits);
  const bool sound = orthonormalise(m, q, s.solve);
  if (sound) {
    sum_clusters(m, q, q + terms * m->cases, &s);
    for (ptrdiff_t at = 0; at < clusters * terms * terms; at += terms * terms) {
      find_stretch(s.leverage + at, terms, s.stretch + at, work);
    }
  }
  for (ptrdiff_t term = 0; term < terms; term++) {
    fits[term] = sound ? fit_term(&s, s.solve + term * terms, work)
                       : (between_fit){NAN, NAN, NAN};
  }
  return fits;
}
