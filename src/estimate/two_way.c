#include "estimate/two_way.h"

#include <math.h>
#include <string.h>

enum { MOST_ROUNDS = 10000 };

// One of the two ways: its effects, each point's place among them, and room for
// two sums over each effect's points.
typedef struct {
  int count;
  const int *of_point;
  double *effect, *total, *weight;
} way;

static way new_way(const runner *run, int count, const int *of_point,
                   double start) {
  const way w = {count, of_point, new_doubles(run, count),
                 new_doubles(run, count), new_doubles(run, count)};
  for (int k = 0; k < count; k++) {
    w.effect[k] = start;
  }
  return w;
}

static double clamp(double x, double bound) {
  return fmin(fmax(x, -bound), bound);
}

// Fits the effects of `own` given those of `other`: exactly, or for the logit
// by one step of Newton's method. Returns whether they have stopped moving.
static bool update(const two_way_model *m, const way *own, const way *other) {
  memset(own->total, 0, (size_t)own->count * sizeof *own->total);
  memset(own->weight, 0, (size_t)own->count * sizeof *own->weight);
  for (int i = 0; i < m->points; i++) {
    const int k = own->of_point[i];
    const double given = other->effect[other->of_point[i]];
    if (m->link == LINK_LOGIT) {
      const double p = 1 / (1 + exp(-own->effect[k] - given));
      own->total[k] += m->values[i] - m->exposure[i] * p;
      own->weight[k] += m->exposure[i] * p * (1 - p);
    } else {
      const bool multiplies = m->link == LINK_LOG;
      own->total[k] += multiplies ? m->values[i] : m->values[i] - given;
      own->weight[k] += multiplies ? m->exposure[i] * given : 1;
    }
  }
  double moved = 0, size = 0;
  for (int k = 0; k < own->count; k++) {
    const double ratio = own->total[k] / fmax(own->weight[k], 1e-300);
    const double next = m->link == LINK_LOGIT
                            ? clamp(own->effect[k] + clamp(ratio, 1), 30)
                            : ratio;
    moved = fmax(moved, fabs(next - own->effect[k]));
    size = fmax(size, fabs(next));
    own->effect[k] = next;
  }
  return moved <= 1e-10 * size;
}

two_way_fit fit_two_way(const runner *run, const two_way_model *m) {
  const way cases = new_way(run, m->cases, m->of_case, m->link == LINK_LOG);
  const way times = new_way(run, m->times, m->of_time, 0);
  bool settled = false;
  for (int round = 0; round < MOST_ROUNDS && !settled; round++) {
    settled = update(m, &times, &cases);
    settled &= update(m, &cases, &times);
  }
  return (two_way_fit){cases.effect, times.effect};
}
