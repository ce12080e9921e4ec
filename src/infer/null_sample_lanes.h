#ifndef SHORTLAG_NULL_SAMPLE_LANES_H
#define SHORTLAG_NULL_SAMPLE_LANES_H

#include "base/normal.h"
#include "base/single_lanes.h"
#include "base/variates_lanes.h"
#include "infer/contrast_test_lanes.h"
#include "infer/null_sample.h"

// Likelihoods stay within this many powers of 2 of a series' largest, and their
// products with tails within half as many again, clear of subnormal numbers.
static const float LOG_RANGE = 60;

// The series in the lanes at one node's neighbours.
typedef struct {
  const null_sample *sample;
  const regression *r;
  int count;
  const int *node;      // [count]
  float *series;        // [bundles][points][BUNDLE]
  vsingle *white;       // [points]
  vsingle *projections; // [count][column_count()]
  // [count] each. In the first shape: the residual sum of squares, and the
  // likelihood, summing to 1, with its log.
  vsingle *squares, *weight, *log_weight;
  // For one contrast: its estimate over its standard error at unit innovations;
  // the likelihood over all shapes, and its products with the two tails.
  vsingle *z, *shaped, *tails[2];
} neighbourhood;

// Draws `bundles` of series at a node.
static neighbourhood draw_series_at(const null_sample *s, const int node,
                                    const int bundles, double *work) {
  const regression *r = s->tests.model;
  const ptrdiff_t points = r->points;
  vdouble *y = (vdouble *)work;
  neighbourhood n = {s, r, s->counts[node],
                     s->neighbours + (ptrdiff_t)node * r->nodes,
                     .series = (float *)(work + (points + 2) * MAX_LANES)};
  n.white = (vsingle *)(n.series + bundles * points * BUNDLE);
  n.projections = n.white + points;
  n.squares = n.projections + n.count * column_count(r);
  n.weight = n.squares + n.count;
  n.log_weight = n.weight + n.count;
  n.z = n.log_weight + n.count;
  n.shaped = n.z + n.count;
  n.tails[0] = n.shaped + n.count;
  n.tails[1] = n.tails[0] + n.count;
  const block b = {s->seed, (int64_t)node * s->series, 2 * bundles,
                   bundles * BUNDLE};
  for (cursor c = open_cursor(&b); c.at < b.count; advance_cursor(&c, &b)) {
    fill_normal(&c.rng, r->points, y);
    colour_errors(r, node, y, y);
    float *out = n.series + c.at / BUNDLE * points * BUNDLE + c.at % BUNDLE;
    for (ptrdiff_t i = 0; i < points; i++) {
      const vhalf value = __builtin_convertvector(y[i], vhalf);
      memcpy(out + i * BUNDLE, &value, sizeof value);
    }
  }
  return n;
}

// Projects the whitened series on `count` columns at once, for their chains of
// sums to overlap.
INLINE void project_on(const float *q, const vsingle *white,
                       const ptrdiff_t points, const int count,
                       vsingle *projections) {
  vsingle sums[8] = {{0}};
  for (ptrdiff_t i = 0; i < points; i++) {
    UNROLL
    for (int k = 0; k < count; k++) {
      sums[k] += q[k * points + i] * white[i];
    }
  }
  UNROLL
  for (int k = 0; k < count; k++) {
    projections[k] = sums[k];
  }
}

// Whitens y, projects it on the first `count` columns on the way, and returns
// its sum of squares. `echoes` is NULL for AR(1).
INLINE vsingle whiten_singles(const point_filter *filter,
                              const echo_filter *echoes, const float *q,
                              const float *y, const ptrdiff_t points,
                              const int count, vsingle *white,
                              vsingle *projections) {
  vsingle sums[4] = {{0}};
  vsingle state = {0};
  vsingle echo = {0};
  vsingle total = {0};
  for (ptrdiff_t i = 0; i < points; i++) {
    const vsingle value = *(const vsingle *)(y + i * BUNDLE);
    vsingle own = filter[i].of_value * value - filter[i].of_state * state;
    vsingle moved = filter[i].gain * value;
    if (echoes) {
      own -= echoes[i].in_white * echo;
      moved += echoes[i].in_state * echo;
      echo = echoes[i].of_value * value + echoes[i].of_echo * echo +
             echoes[i].of_state * state;
    }
    state = moved + filter[i].keep * state;
    total += own * own;
    white[i] = own;
    UNROLL
    for (int k = 0; k < count; k++) {
      sums[k] += q[k * points + i] * own;
    }
  }
  UNROLL
  for (int k = 0; k < count; k++) {
    projections[k] = sums[k];
  }
  return total;
}

// Returns the residual sum of squares in the first shape.
INLINE vsingle fit_singles(const neighbourhood *n, const ptrdiff_t node,
                           const echo_filter *echoes, const float *y,
                           vsingle *projections) {
  const ptrdiff_t points = n->r->points;
  const ptrdiff_t width = column_count(n->r);
  const point_filter *filter = n->sample->filters + node * points;
  const float *q = n->sample->q + node * width * points;
  // Each constant count is compiled apart. What is left comes in fours.
  ptrdiff_t done = (width - 1) % 4 + 1;
  const vsingle total =
      done == 1   ? whiten_singles(filter, echoes, q, y, points, 1, n->white,
                                   projections)
      : done == 2 ? whiten_singles(filter, echoes, q, y, points, 2, n->white,
                                   projections)
      : done == 3 ? whiten_singles(filter, echoes, q, y, points, 3, n->white,
                                   projections)
                  : whiten_singles(filter, echoes, q, y, points, 4, n->white,
                                   projections);
  for (; done + 8 <= width; done += 8) {
    project_on(q + done * points, n->white, points, 8, projections + done);
  }
  if (done < width) {
    project_on(q + done * points, n->white, points, 4, projections + done);
  }
  vsingle squares = total;
  for (int term = 0; term < n->r->terms; term++) {
    squares -= projections[term] * projections[term];
  }
  return max_single(squares, 1e-6F * total);
}

static void fit_neighbours(const neighbourhood *n, const float *y) {
  const float power = -0.5F * (float)residual_df(n->r);
  vsingle best = splat_single(-INFINITY);
  for (int k = 0; k < n->count; k++) {
    const ptrdiff_t node = n->node[k];
    vsingle *projections = n->projections + k * column_count(n->r);
    n->squares[k] =
        n->r->partial && n->r->partial[node] != 0
            ? fit_singles(n, node, n->sample->echoes + node * n->r->points, y,
                          projections)
            : fit_singles(n, node, NULL, y, projections);
  }
  const vsingle unit = 1 / n->squares[0];
  for (int k = 0; k < n->count; k++) {
    const float spread =
        n->sample->fits[(ptrdiff_t)n->node[k] * n->r->shapes].spread;
    n->log_weight[k] = power * log2_single(n->squares[k] * unit * spread);
    best = max_single(best, n->log_weight[k]);
  }
  vsingle total = {0};
  for (int k = 0; k < n->count; k++) {
    n->weight[k] = exp2_single(
        max_single(n->log_weight[k] - best, splat_single(-LOG_RANGE)));
    total += n->weight[k];
  }
  const vsingle inverse = 1 / total;
  best += log2_single(total);
  for (int k = 0; k < n->count; k++) {
    n->weight[k] *= inverse;
    n->log_weight[k] -= best;
  }
}

// How far a series' estimates are put from the truth, in standard errors, and
// the inverse of the density of that distance.
typedef struct {
  vdouble errors, spacing;
} distance;

// A t distribution with 2 df about the usual critical value, cut off at zero.
// Steps of the golden ratio cover it evenly, wherever they stop.
INLINE distance nth_distance(const int64_t first, const int df) {
  const double middle = 2.1 + 4.0 / df;
  const double width = 0.9 * middle;
  const double least = -middle / sqrt(middle * middle + width * width);
  vbits bits = {0};
  for (int lane = 0; lane < LANES; lane++) {
    bits[lane] = (uint64_t)(first + lane + 1) * 0x9e3779b97f4a7c15U;
  }
  const vdouble share = (vdouble)((bits >> 12) | ONE_BITS) - 1;
  const vdouble w = least + (1 - least) * share;
  const vdouble stretch = 1 / vsqrt(1 - w * w);
  return (distance){middle + width * w * stretch,
                    (1 - least) * width * stretch * stretch * stretch};
}

// Moves the contrast's estimates to the distance of the series from `first`.
// Returns what turns a node's density there into its importance. The t
// distribution is symmetric, so only positive estimates are needed.
static vsingle place_estimates(const neighbourhood *n, const contrast *c,
                               const int64_t first) {
  const regression *r = n->r;
  const int df = residual_df(r);
  vsingle mean = {0};
  vsingle second = {0};
  for (int k = 0; k < n->count; k++) {
    const ptrdiff_t fit = (ptrdiff_t)n->node[k] * r->shapes;
    const vsingle *projections = n->projections + k * column_count(r);
    const double inverse = 1 / c->se[fit];
    vsingle z = {0};
    for (int term = 0; term < r->terms; term++) {
      z += (float)(c->loadings[fit * r->terms + term] * inverse) *
           projections[term];
    }
    n->z[k] = z;
    const float se = (float)(c->se[fit] / c->se[0]);
    mean += n->weight[k] * se * z;
    second +=
        n->weight[k] * (se * se) * (n->squares[k] * (1.0F / (float)df) + z * z);
  }
  const vsingle se =
      sqrt_single(max_single(second - mean * mean, 1e-6F * second));
  const distance low = nth_distance(first, df);
  const distance high = nth_distance(first + LANES, df);
  const vsingle shift = narrow(low.errors, high.errors) * se - mean;
  for (int k = 0; k < n->count; k++) {
    n->z[k] +=
        shift * (float)(c->se[0] / c->se[(ptrdiff_t)n->node[k] * r->shapes]);
  }
  return (float)(2 * student_density(0, df) * sqrt(df)) * se *
         narrow(low.spacing, high.spacing);
}

// The likelihood and the tails of t_tail() in each shape of neighbour k,
// summed. With S its sum of squares without the contrast, the likelihood times
// the smaller tail is S^(-(df - 1) / 2) over a simple function of z. `common`
// is that power, which shapes share unless other columns vary with them. The
// mean estimate is added to `lean`.
INLINE void add_shapes(const neighbourhood *n, const contrast *c, const int k,
                       const vsingle common, vsingle *lean) {
  const regression *r = n->r;
  const ptrdiff_t first = (ptrdiff_t)n->node[k] * r->shapes;
  const float df = (float)residual_df(r);
  const float root = (float)MILLS_ROOT / sqrtf(df);
  const ptrdiff_t last = r->varying - 1;
  const vsingle *own = n->projections + k * column_count(r) + fixed_terms(r);
  const float *cosines = n->sample->cosines + first * r->varying;
  vsingle whole = n->squares[k] + n->z[k] * n->z[k];
  for (ptrdiff_t other = 0; other < last; other++) {
    whole += own[other] * own[other];
  }
  const vsingle inverse = 1 / n->squares[k];
  vsingle sum = {0};
  vsingle above = {0};
  vsingle below = {0};
  vsingle estimates = {0};
  for (int shape = 0; shape < r->shapes; shape++) {
    const fit_terms terms = n->sample->fits[first + shape];
    vsingle z = n->z[k];
    vsingle squares = n->squares[k];
    vsingle weight = n->weight[k];
    if (shape > 0) {
      const ptrdiff_t at = (ptrdiff_t)shape * r->varying;
      squares = whole;
      for (ptrdiff_t column = at; column <= at + last; column++) {
        z = own[column] + cosines[column] * (n->z[k] - own[last]);
        squares -= z * z;
      }
      squares = max_single(squares, 1e-6F * whole);
      const vsingle log = n->log_weight[k] + terms.log_prior -
                          0.5F * df * log2_single(squares * inverse);
      weight = exp2_single(clamp_single(log, -LOG_RANGE, LOG_RANGE));
    }
    vsingle power = terms.prior * common;
    if (shape > 0 && last > 0) {
      const vsingle share = squares / (squares + z * z);
      power = weight * sqrt_single(squares) *
              exp2_single(max_single(0.5F * (df - 1) * log2_single(share),
                                     splat_single(-0.5F * LOG_RANGE)));
    }
    const vsingle beyond =
        (0.5F * root) * power /
        (abs_single(z) + sqrt_single(z * z + root * root * squares));
    const vsingle within = max_single(weight - beyond, beyond);
    sum += weight;
    above += choose_single(z > 0, beyond, within);
    below += choose_single(z > 0, within, beyond);
    estimates += weight * z * (float)(c->se[first + shape] / c->se[0]);
  }
  n->shaped[k] = sum;
  n->tails[0][k] = above;
  n->tails[1][k] = below;
  *lean += (float)n->sample->tests.leaning[first] * estimates;
}

// Fills `shaped` and the `tails`, and returns where the estimate is positive.
// `importance` is a bundle's rows for it, or NULL.
static vword weigh_tails(const neighbourhood *n, const int which,
                         const int64_t first, brief *importance) {
  const regression *r = n->r;
  const contrast *c = n->sample->tests.contrasts + which;
  const vsingle unit = place_estimates(n, c, first);
  const float power = 0.5F * (float)(residual_df(r) - 1);
  vsingle lean = {0};
  for (ptrdiff_t k = 0; k < n->count; k++) {
    const vsingle inverse = 1 / (n->squares[k] + n->z[k] * n->z[k]);
    const vsingle log =
        n->log_weight[k] + power * log2_single(n->squares[k] * inverse);
    const vsingle common =
        sqrt_single(n->squares[k]) *
        exp2_single(max_single(log, splat_single(-1.5F * LOG_RANGE)));
    add_shapes(n, c, (int)k, common, &lean);
    if (importance) {
      const float precision =
          (float)(c->se[0] / c->se[(ptrdiff_t)n->node[k] * r->shapes]);
      store_briefs(importance + k * BUNDLE,
                   common * (inverse * unit * precision));
    }
  }
  return lean >= 0;
}

INLINE vsingle sum_neighbours(const neighbourhood *n, const double *by_fit,
                              const vsingle *values) {
  vsingle sum = {0};
  for (int k = 0; k < n->count; k++) {
    sum += (float)by_fit[(ptrdiff_t)n->node[k] * n->r->shapes] * values[k];
  }
  return sum;
}

void KERNEL(find_shares)(const null_sample *sample, const int node,
                         double *work, double *shares) {
  const neighbourhood n = draw_series_at(sample, node, 1, work);
  const double *interest = sample->tests.interest;
  const int shapes = n.r->shapes;
  memset(shares, 0, (size_t)n.count * sizeof *shares);
  for (int lane = 0; lane < BUNDLE; lane += SINGLE_LANES) {
    fit_neighbours(&n, n.series + lane);
    if (shapes > 1) {
      weigh_tails(&n, 0, (int64_t)node * sample->series + lane, NULL);
    }
    const vsingle *weight = shapes > 1 ? n.shaped : n.weight;
    const vsingle inverse = 1 / sum_neighbours(&n, interest, weight);
    for (ptrdiff_t k = 0; k < n.count; k++) {
      const float own = (float)interest[k * shapes];
      const vsingle share = max_single(n.weight[k], own * weight[k] * inverse);
      for (int i = 0; i < SINGLE_LANES; i++) {
        shares[k] = share[i] > shares[k] ? share[i] : shares[k];
      }
    }
  }
}

void KERNEL(draw_bundles)(const null_sample *sample, const int node,
                          double *work) {
  const contrast_tests *tests = &sample->tests;
  const neighbourhood n = draw_series_at(sample, node, sample->bundles, work);
  const vsingle *weight = n.r->shapes > 1 ? n.shaped : n.weight;
  double *mass = sample->mass + (ptrdiff_t)node * n.r->nodes;
  memset(mass, 0, (size_t)n.count * sizeof *mass);
  const int series = sample->bundles * BUNDLE;
  for (ptrdiff_t at = 0; at < series; at += SINGLE_LANES) {
    const ptrdiff_t before = at / BUNDLE * BUNDLE;
    brief *out = sample->values + sample_offset(sample, node) +
                 before * bundle_rows(sample, node) + at % BUNDLE;
    fit_neighbours(&n, n.series + before * n.r->points + at % BUNDLE);
    for (int which = 0; which < tests->count; which++) {
      brief *tails = out + tails_row(n.count, which) * BUNDLE;
      const vword positive =
          weigh_tails(&n, which, (int64_t)node * sample->series + at,
                      tails + (ptrdiff_t)n.count * BUNDLE);
      for (ptrdiff_t k = 0; k < n.count; k++) {
        store_briefs(tails + k * BUNDLE,
                     choose_single(positive, n.tails[0][k], n.tails[1][k]));
      }
    }
    store_briefs(out + (ptrdiff_t)ROW_ANGLE * BUNDLE,
                 sum_neighbours(&n, tests->angles, n.weight));
    store_briefs(out + (ptrdiff_t)ROW_INTEREST * BUNDLE,
                 sum_neighbours(&n, tests->interest, weight));
    for (ptrdiff_t k = 0; k < n.count; k++) {
      store_briefs(out + (ROW_WEIGHTS + k) * BUNDLE, weight[k]);
      mass[k] += sum_singles(n.weight[k]);
    }
  }
}

#endif
