#include "resample/randomisation.h"
#include "bridge/routines.h"

#include <limits.h>

static void stop_unless(const bool sound) {
  if (!sound) {
    Rf_error("shortlag: the schedules do not fit together");
  }
}

static schedules as_schedules(const runner *run, SEXP list) {
  SEXP moves = field(list, "moves");
  const int length = length_of(moves);
  stop_unless(TYPEOF(moves) == VECSXP && length > 0);
  const double *values = doubles_field(list, "values", length);
  const double *treated = doubles_field(list, "treated", length);
  const double *cases = doubles_field(list, "case", length);
  session *sessions = run->allocate((size_t)length, sizeof *sessions);
  schedules space = {length, 0, sessions, length_of(field(list, "copies")),
                     doubles_field(list, "copies", 0)};
  for (int t = length - 1, later = 1; t >= 0; later = sessions[t--].states) {
    SEXP table = VECTOR_ELT(moves, t);
    stop_unless(TYPEOF(table) == INTSXP && length_of(table) >= 2);
    const session now = {length_of(table) / 2, INTEGER(table), values[t],
                         treated[t] == 1,
                         t == length - 1 || cases[t] != cases[t + 1]};
    for (int k = 0; k < 2 * now.states; k++) {
      stop_unless(now.moves[k] >= 0 && now.moves[k] <= later);
    }
    stop_unless(now.states >= space.starts);
    space.cases += now.ends_case;
    sessions[t] = now;
  }
  return space;
}

SEXP count_assignments(SEXP list, SEXP engine) {
  const runner run = as_runner(engine);
  const schedules space = as_schedules(&run, list);
  return Rf_ScalarReal(count_schedules(&run, &space));
}

SEXP randomisation_tests(SEXP list, SEXP spec, SEXP seed, SEXP engine) {
  const runner run = as_runner(engine);
  const schedules space = as_schedules(&run, list);
  const randomisation_plan plan = {
      double_field(spec, "observed"), double_field(spec, "tolerance"),
      double_field(spec, "alpha"),    flag_field(spec, "two_sided"),
      count_field(spec, "draws"),     as_seed(seed)};
  const double count = count_schedules(&run, &space);
  stop_unless(count >= 1 && (plan.draws > 0 || count < INT_MAX / 2.0) &&
              plan.alpha >= 0);
  const randomisation found = test_randomisation(&run, &space, &plan);
  SEXP counts = PROTECT(
      pack_list((part[]){{"defined", &found.defined, 1, VECTOR},
                         {"extreme", &found.extreme, 1, VECTOR},
                         {"always_extreme", &found.always_extreme, 1, VECTOR},
                         {"lower", &found.lower, 1, VECTOR},
                         {"upper", &found.upper, 1, VECTOR},
                         {0}}));
  static name_list names = {[CELL_COUNT] = "count",
                            [CELL_EXTREME] = "extreme",
                            [CELL_SUM] = "sum",
                            [CELL_FIELDS] = NULL};
  SEXP cells = PROTECT(pack_records(found.cells, DIFFERENCE_CELLS, names));
  SEXP result = with_element(counts, "cells", cells);
  UNPROTECT(2);
  return result;
}
