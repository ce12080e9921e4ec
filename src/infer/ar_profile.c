#include "infer/ar_profile.h"

#include "base/interpolate.h"
#include "base/weights.h"

#include <math.h>

static const double UNIT_ROOT = 1 - 1e-4;

// Past this a psi is held: the variance of the process grows without bound
// there, while a short series shows ever less of it.
static const double HELD_PSI = 0.95;

// A corrected estimate stays this far inside the stationary models.
static const double FURTHEST_PSI = 0.99;

double noise_variance(const double *psi, const int order,
                      const double reliability) {
  double variance = 1 / reliability - 1;
  for (int k = 0; k < order; k++) {
    variance /= 1 - fmin(psi[k] * psi[k], HELD_PSI * HELD_PSI);
  }
  return variance;
}

typedef struct {
  double low, high;
} range;

static const range EMPTY = {INFINITY, -INFINITY};

static void widen(range *r, const double x) {
  *r = (range){fmin(r->low, x), fmax(r->high, x)};
}

static double clamp(const double x, const range r) {
  return fmin(fmax(x, r.low), r.high);
}

static double grid_step(const range window, const int side) {
  return (window.high - window.low) / (side - 1);
}

static int place_along(const ptrdiff_t cell, const int axis, const int side) {
  return (int)(axis == 0 ? cell % side : cell / side);
}

static void fill_surface(const runner *run, const surface_plan *plan,
                         const range *windows, const ar_surface *s) {
  const ar_models *models = &s->fits;
  const int order = plan->series.order;
  for (ptrdiff_t at = 0; at < (ptrdiff_t)s->cells * order; at++) {
    const int axis = (int)(at % order);
    s->angles[at] = windows[axis].low + place_along(at / order, axis, s->side) *
                                            grid_step(windows[axis], s->side);
    s->psi[at] = sin(s->angles[at]);
  }
  for (ptrdiff_t k = 0; k < models->count; k++) {
    const double *psi = s->psi + k % s->cells * order;
    for (int axis = 0; axis < order; axis++) {
      s->psi[k * order + axis] = psi[axis];
    }
    s->noise[k] = noise_variance(psi, order, plan->reliability[k / s->cells]);
  }
  predict_all(run, &plan->series, 1, models);
  const double peak = largest(models->likelihood, models->count);
  for (ptrdiff_t k = 0; k < models->count; k++) {
    double *least = s->profile + k % s->cells;
    s->deviance[k] = 2 * (peak - models->likelihood[k]);
    *least = k < s->cells ? s->deviance[k] : fmin(*least, s->deviance[k]);
  }
}

// Returns whether the likely models filled less than half of some window.
static bool close_in(const surface_plan *plan, const ar_surface *s,
                     range *windows) {
  const int order = plan->series.order;
  const range whole = {-asin(UNIT_ROOT), asin(UNIT_ROOT)};
  bool narrower = false;
  for (int axis = 0; axis < 2 && axis < order; axis++) {
    range likely = EMPTY;
    for (ptrdiff_t cell = 0; cell < s->cells; cell++) {
      if (s->profile[cell] < plan->likely) {
        widen(&likely, s->angles[cell * order + axis]);
      }
    }
    const double step = grid_step(windows[axis], s->side);
    windows[axis] = (range){clamp(likely.low - 2 * step, whole),
                            clamp(likely.high + 2 * step, whole)};
    narrower |= grid_step(windows[axis], s->side) > 0 &&
                grid_step(windows[axis], s->side) <= step / 2 * (1 + 1e-9);
  }
  return narrower;
}

ar_surface find_surface(const runner *run, const surface_plan *plan) {
  const ptrdiff_t order = plan->series.order;
  const int cells = order == 2 ? plan->side * plan->side : plan->side;
  const int count = cells * plan->reliabilities;
  ar_surface s = {.side = plan->side,
                  .cells = cells,
                  .angles = new_doubles(run, cells * order),
                  .profile = new_doubles(run, cells),
                  .psi = new_doubles(run, count * order),
                  .noise = new_doubles(run, count),
                  .deviance = new_doubles(run, count)};
  s.fits = new_ar_models(run, &plan->series, 1, count, s.psi, s.noise);
  const range whole = {-asin(UNIT_ROOT), asin(UNIT_ROOT)};
  range windows[] = {whole, whole};
  do {
    fill_surface(run, plan, windows, &s);
  } while (close_in(plan, &s, windows));
  return s;
}

typedef struct {
  range phi[2], angle;
  bool at_root;
} region;

// Adds the model that lies a `share` of the way from one cell to another.
static void add_model(const ar_surface *s, const int order,
                      const ptrdiff_t from, const ptrdiff_t to,
                      const double share, region *r) {
  double psi[2] = {0};
  for (int k = 0; k < 2 && k < order; k++) {
    psi[k] = sin(value_at(s->angles + from * order + k, (to - from) * order,
                          (place){0, share}));
    if (fabs(psi[k]) > UNIT_ROOT - 1e-9) {
      psi[k] = copysign(1, psi[k]);
      r->at_root = true;
    }
  }
  const double phi1 = psi[0] * (1 - psi[1]);
  widen(r->phi, phi1);
  widen(r->phi + 1, psi[1]);
  widen(&r->angle, atan2(sqrt(fmax(-phi1 * phi1 - 4 * psi[1], 0)), phi1));
}

// The cells within the cut-off, and where it is crossed between two of them.
static region likely_region(const ar_surface *s, const int order,
                            const double cutoff) {
  region r = {{EMPTY, EMPTY}, EMPTY, false};
  for (ptrdiff_t cell = 0; cell < s->cells; cell++) {
    const double excess = sqrt(s->profile[cell]) - sqrt(cutoff);
    if (excess <= 0) {
      add_model(s, order, cell, cell, 0, &r);
    }
    for (int axis = 0; axis < order; axis++) {
      const ptrdiff_t next = cell + (axis == 0 ? 1 : s->side);
      if (place_along(cell, axis, s->side) < s->side - 1) {
        const double beyond = sqrt(s->profile[next]) - sqrt(cutoff);
        if ((excess <= 0) != (beyond <= 0)) {
          add_model(s, order, cell, next, excess / (excess - beyond), &r);
        }
      }
    }
  }
  return r;
}

// Writes phi[2]. Under the likelihood's fourth power the mean is near the peak,
// but unlike it does not jump about where the likelihood is flat.
static void central_model(const surface_plan *plan, const ar_surface *s,
                          double *phi) {
  const int order = plan->series.order;
  double total = 0;
  double psi[2] = {0};
  for (ptrdiff_t cell = 0; cell < s->cells; cell++) {
    double likelihood = 0;
    for (ptrdiff_t k = 0; k < plan->reliabilities; k++) {
      likelihood += exp(-s->deviance[k * s->cells + cell] / 2);
    }
    const double weight = pow(likelihood, 4);
    total += weight;
    for (int k = 0; k < 2 && k < order; k++) {
      psi[k] += weight * s->psi[cell * order + k];
    }
  }
  phi[1] = psi[1] / total;
  phi[0] = psi[0] / total * (1 - phi[1]);
}

profile_limits find_limits(const surface_plan *plan, const ar_surface *s,
                           const double cutoff, const double points) {
  const int order = plan->series.order;
  const region r = likely_region(s, order, cutoff);
  double phi[2];
  central_model(plan, s, phi);
  // The restricted likelihood has removed the bias from the mean's terms. This
  // takes off what is left, to first order.
  const range inside = {-FURTHEST_PSI, FURTHEST_PSI};
  const double phi2 = clamp(phi[1] + (1 + 3 * phi[1]) / points, r.phi[1]);
  const double phi1 = clamp(phi[0] * (1 + (3 - order) / points), r.phi[0]);
  const double corrected[] = {clamp(phi1 / (1 - phi2), inside) *
                                  (1 - clamp(phi2, inside)),
                              clamp(phi2, inside)};
  range reliability = EMPTY;
  for (ptrdiff_t k = 0; k < (ptrdiff_t)s->cells * plan->reliabilities; k++) {
    if (s->deviance[k] <= cutoff) {
      widen(&reliability, plan->reliability[k / s->cells]);
    }
  }
  profile_limits out = {.angle = {r.angle.low, r.angle.high},
                        .reliability = {reliability.low, reliability.high},
                        .at_root = r.at_root};
  for (int k = 0; k < 2; k++) {
    out.estimate[k] = clamp(phi[k], r.phi[k]);
    out.corrected[k] = clamp(corrected[k], r.phi[k]);
    out.lower[k] = r.phi[k].low;
    out.upper[k] = r.phi[k].high;
  }
  return out;
}

void profile_quantiles(const quantile_layers *layers, double *out) {
  const ptrdiff_t scores = layers->scores;
  for (int i = 0; i < scores; i++) {
    const double score = layers->score[i];
    range reached = EMPTY;
    for (int k = 0; k < layers->between; k++) {
      const double left = score * score - layers->deviance[k];
      if (left < 0) {
        continue;
      }
      const place across =
          locate(layers->score, layers->scores, 1, copysign(sqrt(left), score));
      const double along = k * (layers->tried - 1.0) / (layers->between - 1);
      const ptrdiff_t below = (ptrdiff_t)fmin(along, layers->tried - 2);
      const double *layer = layers->quantiles + below * scores;
      const double ends[] = {value_at(layer, 1, across),
                             value_at(layer + scores, 1, across)};
      widen(&reached, value_at(ends, 1, (place){0, along - (double)below}));
    }
    out[i] = score < 0 ? reached.low : reached.high;
  }
}
