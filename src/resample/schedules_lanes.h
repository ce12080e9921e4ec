#ifndef SHORTLAG_SCHEDULES_LANES_H
#define SHORTLAG_SCHEDULES_LANES_H

#include "base/random_lanes.h"
#include "resample/schedules.h"

// Sums over some sessions of a case that have a value.
typedef struct {
  vdouble sessions, values, treated;
} session_sums;

// A schedule in each lane, on its way.
typedef struct {
  vmask state;
  vdouble number, deals; // what is left of its number, and of the deals
  session_sums sums;     // over its treated sessions
  vdouble difference, overlap;
} walker;

// Gives a case one of the starts that are `left` for it and the `later` cases.
INLINE void deal_start(const schedule_walk *walk, const int later,
                       vdouble *left, streams *rng, walker *w) {
  if (walk->numbered == 0) {
    w->deals = splat(later + 1);
    w->number = draw_uniform(rng) * w->deals;
  }
  const vdouble deals = w->deals;
  vmask open = deals > 0;
  for (int j = 0; j < walk->space->starts; j++) {
    const vdouble share = deals * left[j] / (double)(later + 1);
    const vmask taken = open & (w->number < share);
    open &= ~taken;
    w->state = (taken & (j + 1)) | (~taken & w->state);
    w->deals = choose(taken, share, w->deals);
    w->number -= zero_unless(open, share);
    left[j] -= indicator(taken);
  }
}

INLINE void add_session(const session *now, const vmask counted,
                        session_sums *sums) {
  if (!isnan(now->value)) {
    sums->sessions += indicator(counted);
    sums->values += zero_unless(counted, splat(now->value));
    sums->treated += zero_unless(counted, splat(now->treated));
  }
}

INLINE void pass_session(const session *now, const junction *junctions,
                         const vdouble place, walker *w) {
  vdouble cut = {0};
  vbits moves = {0};
  UNROLL
  for (int lane = 0; lane < LANES; lane++) {
    const junction *own = junctions + w->state[lane];
    cut[lane] = own->cut;
    moves[lane] = own->moves;
  }
  const vmask treated = place >= cut;
  w->state = (vmask)choose(treated, (vdouble)(moves >> 32),
                           (vdouble)(moves & 0xffffffffU));
  w->number -= zero_unless(treated, cut);
  add_session(now, treated, &w->sums);
}

INLINE void end_case(const session_sums *all, walker *w) {
  const session_sums *own = &w->sums;
  const vdouble others = all->sessions - own->sessions;
  const vmask defined = own->sessions * others > 0;
  w->difference +=
      nan_unless(defined, own->values / own->sessions -
                              (all->values - own->values) / others);
  w->overlap +=
      own->treated / own->sessions - (all->treated - own->treated) / others;
  w->sums = (session_sums){0};
}

// Whether the numbers of a block, from this walker's on, part at its junction.
INLINE bool paths_part(const walker *first, const junction *junctions) {
  const double ahead = junctions[first->state[0]].cut - first->number[0];
  return ahead > 0 && ahead < block_size(WALK_ROUNDS);
}

INLINE void spread_rounds(walker *walkers) {
  for (int r = 1; r < WALK_ROUNDS; r++) {
    walkers[r] = walkers[0];
    walkers[r].number += (double)(r * MAX_LANES);
  }
}

// The rounds take each session together, as one alone would wait on its loads.
// Close numbers share most of their path, which the first walks for them all.
static void walk_rounds(const schedule_walk *walk, streams *rng, vdouble *left,
                        walker *walkers) {
  const schedules *space = walk->space;
  const bool dealt = space->starts > 0;
  const bool drawn = walk->numbered == 0 && !dealt;
  session_sums all = {0};
  int later = space->cases;
  int rounds = 1;
  for (int t = 0; t < space->length; t++) {
    const session now = space->sessions[t];
    if (rounds == 1 && (dealt || drawn || t == space->length - 1 ||
                        paths_part(walkers, walk->junctions[t]))) {
      spread_rounds(walkers);
      rounds = WALK_ROUNDS;
    }
    if (dealt && (t == 0 || space->sessions[t - 1].ends_case)) {
      later--;
      for (ptrdiff_t r = 0; r < rounds; r++) {
        deal_start(walk, later, left + r * space->starts, rng, walkers + r);
      }
    }
    for (walker *w = walkers; w < walkers + rounds; w++) {
      pass_session(&now, walk->junctions[t],
                   drawn ? draw_uniform(rng) : w->number, w);
    }
    add_session(&now, splat(1) > 0, &all);
    if (now.ends_case) {
      for (int r = 0; r < rounds; r++) {
        end_case(&all, walkers + r);
      }
      all = (session_sums){0};
    }
  }
}

void KERNEL(walk_schedules)(const schedule_walk *walk, const block *b,
                            double *work, double *difference, double *overlap) {
  const schedules *space = walk->space;
  vdouble *left = (vdouble *)work;
  for (int lane = 0; lane < MAX_LANES; lane += LANES) {
    walker walkers[WALK_ROUNDS];
    walkers[0] = (walker){.state = (vmask){0} + 1,
                          .number = lane_numbers() + (double)(b->first + lane),
                          .deals = splat(walk->numbered)};
    for (ptrdiff_t r = 0; r < WALK_ROUNDS; r++) {
      broadcast(space->copies, space->starts, left + r * space->starts);
    }
    streams rng = open_streams(b, lane);
    walk_rounds(walk, &rng, left, walkers);
    for (ptrdiff_t r = 0; r < WALK_ROUNDS; r++) {
      const ptrdiff_t at = r * MAX_LANES + lane;
      vstore(difference + at, walkers[r].difference / (double)space->cases);
      vstore(overlap + at, walkers[r].overlap / (double)space->cases);
    }
  }
}

#endif
