// The schedules that a randomised experiment could have had, as the paths
// through a chain of sessions. A path starts in state 1. At each session it is
// untreated or treated, which moves it to a state of the next session, and it
// ends in state 1 again. All paths are equally likely.
//
// In a multiple baseline the starts are dealt out instead: each case begins in
// the state that stands for its start, and has one path from there.
#ifndef SHORTLAG_SCHEDULES_H
#define SHORTLAG_SCHEDULES_H

#include "base/parallel.h"
#include "base/random.h"

typedef struct {
  int states;
  const int *moves; // [2][states], untreated then treated; 0 if not allowed
  double value;     // NaN if the session was missed
  bool treated;     // in the schedule that was drawn
  bool ends_case;
} session;

typedef struct {
  int length, cases;
  const session *sessions; // [length]
  int starts;              // the different ones to deal out, or 0
  const double *copies;    // [starts], adding up to `cases`
} schedules;

// Infinite beyond the range of a double.
double count_schedules(const runner *run, const schedules *space);

// A path is treated if what is left of its number, or a uniform draw, reaches
// the cut of its state.
typedef struct {
  double cut;
  uint64_t moves; // the treated one in the upper half
} junction;

// How to walk them: by their number, or at random.
typedef struct {
  const schedules *space;
  double numbered;            // how many there are; 0 to draw them
  const junction **junctions; // [length][1 + states]
} schedule_walk;

schedule_walk plan_walk(const runner *run, const schedules *space, bool exact);

enum { WALK_ROUNDS = 16 };

// For each schedule of a block, and averaged over the cases: the treated
// sessions' mean less the others', of the values and of `treated`. Both are NaN
// if a case has no value in one of the conditions.
//   work                 [WALK_ROUNDS * starts] vectors
//   difference, overlap  [block_size(WALK_ROUNDS)]
DECLARE_KERNEL(void, walk_schedules, const schedule_walk *walk, const block *b,
               double *work, double *difference, double *overlap);

#endif
