// For pthread_sigmask(), which C11 lacks.
#define _POSIX_C_SOURCE 200809L // NOLINT

#include "base/helpers.h"

#include <pthread.h>
#include <signal.h>
#include <stdbool.h>

// Some systems give a new thread only half a megabyte.
static const size_t STACK_BYTES = (size_t)4 << 20;

// The lock guards all that follows it.
static struct {
  pthread_cond_t offered, finished;
  pthread_mutex_t lock;
  void (*work)(void *data);
  void *data;
  int seats, working; // helpers that may still join in, and those that have
  bool dismissed;
  int count;
  pthread_t threads[MAX_THREADS];
} team = {.offered = PTHREAD_COND_INITIALIZER,
          .finished = PTHREAD_COND_INITIALIZER,
          .lock = PTHREAD_MUTEX_INITIALIZER};

static void *help(void *unused) {
  pthread_mutex_lock(&team.lock);
  while (!team.dismissed) {
    if (team.seats == 0) {
      pthread_cond_wait(&team.offered, &team.lock);
      continue;
    }
    team.seats--;
    team.working++;
    pthread_mutex_unlock(&team.lock);
    team.work(team.data);
    pthread_mutex_lock(&team.lock);
    team.seats = 0;
    if (--team.working == 0) {
      pthread_cond_signal(&team.finished);
    }
  }
  pthread_mutex_unlock(&team.lock);
  return unused;
}

// R's signal handlers expect its own thread, so a helper starts with signals
// blocked. Those of its own faults stay open, since POSIX leaves a blocked one
// undefined. Windows has no such masks.
static bool start_helper(pthread_t *thread, const pthread_attr_t *attributes) {
#ifndef _WIN32
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  const int faults[] = {SIGBUS, SIGFPE, SIGILL, SIGSEGV};
  for (size_t k = 0; k < sizeof faults / sizeof *faults; k++) {
    sigdelset(&all, faults[k]);
  }
  pthread_sigmask(SIG_SETMASK, &all, &before);
#endif
  const bool started = pthread_create(thread, attributes, help, NULL) == 0;
#ifndef _WIN32
  pthread_sigmask(SIG_SETMASK, &before, NULL);
#endif
  return started;
}

// If a thread cannot start, the others do its part.
static void hire_helpers(const int wanted) {
  pthread_attr_t attributes;
  if (team.count < wanted && pthread_attr_init(&attributes) == 0) {
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    while (team.count < wanted &&
           start_helper(team.threads + team.count, &attributes)) {
      team.count++;
    }
    pthread_attr_destroy(&attributes);
  }
}

void share_work(void (*work)(void *data), void *data, const int threads) {
  if (threads == 1) {
    work(data);
    return;
  }
  pthread_mutex_lock(&team.lock);
  hire_helpers(threads - 1);
  team.work = work;
  team.data = data;
  team.seats = threads - 1;
  pthread_mutex_unlock(&team.lock);
  pthread_cond_broadcast(&team.offered);
  work(data);
  pthread_mutex_lock(&team.lock);
  team.seats = 0;
  while (team.working > 0) {
    pthread_cond_wait(&team.finished, &team.lock);
  }
  pthread_mutex_unlock(&team.lock);
}

void dismiss_helpers(void) {
  pthread_mutex_lock(&team.lock);
  team.dismissed = true;
  pthread_mutex_unlock(&team.lock);
  pthread_cond_broadcast(&team.offered);
  while (team.count > 0) {
    pthread_join(team.threads[--team.count], NULL);
  }
  team.dismissed = false;
}
