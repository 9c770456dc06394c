/* Threads that take chunks from their own range first, and then from the far end of the others'. */
#include "base/team.h"

#include "base/base.h"
#include "base/flush.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <time.h>

/* Times are in seconds. They decide who does a chunk, and never a result. */
/* An idle thread spins for longer than a solver takes between two products, and then sleeps. */
#define IDLE_BEFORE_SLEEP 200e-6
/* A chunk takes less than this, so whoever holds one for longer needs the waiting caller's core. */
#define WAIT_BEFORE_YIELD 100e-6
/* Sharing is judged over a few of the scheduler's time slices, */
#define TRIAL 10e-3
/* and has failed if the caller waited for more than this share of them. */
#define MOST_STALLED (1.0 / 3)
/* The caller then works alone for a time that doubles: at the longest, trials are 2% of a run. */
#define SHORTEST_BACKOFF 20e-3
#define LONGEST_BACKOFF 0.64

/* A cache line, so that counters which different threads write do not share one. */
enum { GAP_BYTES = 64 };

typedef struct member {
    _Atomic uint64_t range; /* the chunks still to take: first << 32 | end */
    char apart[GAP_BYTES];
    team *crew;
    pthread_t thread;
} member;

struct team {
    team_work *work;
    void *context;
    _Atomic size_t unfinished;
    char apart[GAP_BYTES];
    _Atomic int sleepers;
    _Atomic bool closing;
    pthread_mutex_t lock;
    pthread_cond_t wake;
    size_t size, running; /* both count the caller */
    bool started;
    double shared, stalled; /* time in shared runs during this trial, and the part spent waiting */
    double backoff, alone_until;
    member members[];
};

static double now(void)
{
    struct timespec time;
    (void)clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static void relax(void)
{
#ifdef __x86_64__
    __builtin_ia32_pause();
#endif
}

static bool has_chunks(uint64_t range)
{
    return range >> 32 < (uint32_t)range;
}

static bool take(member *owner, bool from_front, size_t *chunk)
{
    uint64_t range = atomic_load(&owner->range);
    while (has_chunks(range)) {
        uint64_t rest = from_front ? range + ((uint64_t)1 << 32) : range - 1;
        if (atomic_compare_exchange_weak(&owner->range, &range, rest)) {
            *chunk = from_front ? range >> 32 : (uint32_t)rest;
            return true;
        }
    }
    return false;
}

/* A run cannot end while a taken chunk is unreported, so `work` and `context` are this chunk's. */
static void drain(team *crew, size_t self)
{
    size_t done = 0, chunk;
    for (size_t step = 0; step < crew->size; step++) {
        member *owner = &crew->members[(self + step) % crew->size];
        for (; take(owner, step == 0, &chunk); done++)
            crew->work(crew->context, chunk);
    }
    if (done > 0)
        atomic_fetch_sub(&crew->unfinished, done);
}

static bool is_called(member *self)
{
    return has_chunks(atomic_load(&self->range)) || atomic_load(&self->crew->closing);
}

static void await_call(member *self)
{
    team *crew = self->crew;
    for (double start = now(); now() - start < IDLE_BEFORE_SLEEP; relax()) {
        if (is_called(self))
            return;
    }
    pthread_mutex_lock(&crew->lock);
    atomic_fetch_add(&crew->sleepers, 1);
    if (!is_called(self))
        pthread_cond_wait(&crew->wake, &crew->lock);
    atomic_fetch_sub(&crew->sleepers, 1);
    pthread_mutex_unlock(&crew->lock);
}

static void *serve(void *argument)
{
    member *self = argument;
    (void)flush_begin();
    while (!atomic_load(&self->crew->closing)) {
        await_call(self);
        drain(self->crew, (size_t)(self - self->crew->members));
    }
    return NULL;
}

static void wake_sleepers(team *crew)
{
    if (atomic_load(&crew->sleepers) > 0) {
        pthread_mutex_lock(&crew->lock);
        pthread_cond_broadcast(&crew->wake);
        pthread_mutex_unlock(&crew->lock);
    }
}

team *team_new(int threads)
{
    cpu_set_t cores;
    if (threads == 0 && sched_getaffinity(0, sizeof cores, &cores) == 0)
        threads = CPU_COUNT(&cores);
    if (threads <= 1)
        return NULL;
    team *crew = array_zeros(1, sizeof *crew + (size_t)threads * sizeof *crew->members);
    if (!crew)
        return NULL;
    crew->size = (size_t)threads;
    crew->running = 1;
    crew->backoff = SHORTEST_BACKOFF;
    pthread_mutex_init(&crew->lock, NULL);
    pthread_cond_init(&crew->wake, NULL);
    return crew;
}

size_t team_size(const team *crew)
{
    return crew ? crew->size : 1;
}

/* A thread that cannot be started is simply done without. */
static void start(team *crew)
{
    crew->started = true;
    for (; crew->running < crew->size; crew->running++) {
        member *next = &crew->members[crew->running];
        next->crew = crew;
        if (pthread_create(&next->thread, NULL, serve, next) != 0)
            break;
    }
}

void team_free(team *crew)
{
    if (!crew)
        return;
    atomic_store(&crew->closing, true);
    wake_sleepers(crew);
    for (size_t i = 1; i < crew->running; i++)
        pthread_join(crew->members[i].thread, NULL);
    pthread_cond_destroy(&crew->wake);
    pthread_mutex_destroy(&crew->lock);
    free(crew);
}

/* Doubles the backoff after a trial that failed, and halves it after one that did not. */
static void judge(team *crew, double began, double drained, double ended)
{
    crew->shared += ended - began;
    crew->stalled += ended - drained;
    if (crew->shared < TRIAL)
        return;
    if (crew->stalled > MOST_STALLED * crew->shared) {
        crew->alone_until = ended + crew->backoff;
        if (crew->backoff < LONGEST_BACKOFF)
            crew->backoff *= 2;
    } else if (crew->backoff > SHORTEST_BACKOFF) {
        crew->backoff /= 2;
    }
    crew->shared = crew->stalled = 0;
}

void team_run(team *crew, team_work *work, void *context, size_t chunks)
{
    double began = crew && chunks > 1 ? now() : 0;
    if (!crew || chunks <= 1 || began < crew->alone_until) {
        for (size_t chunk = 0; chunk < chunks; chunk++)
            work(context, chunk);
        return;
    }
    if (!crew->started)
        start(crew);
    ASSERT(chunks <= UINT32_MAX && atomic_load(&crew->unfinished) == 0);
    crew->work = work;
    crew->context = context;
    atomic_store(&crew->unfinished, chunks);
    size_t workers = crew->running < chunks ? crew->running : chunks;
    for (size_t i = workers; i-- > 0;)
        atomic_store(&crew->members[i].range,
                     (uint64_t)(i * chunks / workers) << 32 | (i + 1) * chunks / workers);
    wake_sleepers(crew);
    drain(crew, 0);
    double drained = now(), ended = drained;
    while (atomic_load(&crew->unfinished) > 0) {
        if (ended - drained > WAIT_BEFORE_YIELD)
            (void)sched_yield();
        else
            relax();
        ended = now();
    }
    judge(crew, began, drained, ended);
}
