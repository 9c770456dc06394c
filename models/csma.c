/* The CSMA/CD network of the UltraSAN thesis, chapter 7, with like stations counted together.
 *
 * N stations each queue up to two messages, which arrive at rate load / N. A station with a message
 * tries the channel; a try before another's signal has propagated is a collision. */
#include "models/builtin.h"

#include <float.h>

enum { STATIONS, LOAD };
enum { QUEUE, BLOCKED, FIRST_LABEL };
enum { IDLE, UNPROPAGATED, PROPAGATED, COLLISION };
enum { FULL = 2, COUNT_BITS = 20, CHANNEL_AT = 3 * COUNT_BITS, SENDER_AT = CHANNEL_AT + 2 };
enum { TRY_RATE = 10, PROPAGATION_RATE = 20, SEND_RATE = 1, JAM_RATE = 5 };

#define COUNT_MASK (((uint64_t)1 << COUNT_BITS) - 1)

typedef struct csma {
    uint64_t stations;
    double arrival;
} csma;

/* What one waiting station with this many messages adds to a packed state. */
static uint64_t station(unsigned length)
{
    return (uint64_t)1 << (length * COUNT_BITS);
}

/* `waiting` counts the stations that are not sending; `sender` is the sender's queue length. */
static void emit(jensen_explorer *explorer, uint64_t waiting, uint64_t channel, uint64_t sender,
                 double rate)
{
    uint64_t state = waiting | channel << CHANNEL_AT | sender << SENDER_AT;
    jensen_emit(explorer, &state, rate);
}

static jensen_status initial(void *model, jensen_explorer *explorer, jensen_error *error)
{
    (void)error;
    const csma *network = model;
    emit(explorer, network->stations * station(1), IDLE, 0, 1);
    return JENSEN_OK;
}

static jensen_status expand(void *model, const uint64_t *state, double *values,
                            jensen_explorer *explorer, jensen_error *error)
{
    (void)error;
    const csma *network = model;
    uint64_t waiting = *state & (((uint64_t)1 << CHANNEL_AT) - 1);
    unsigned channel = *state >> CHANNEL_AT & 3, sender = *state >> SENDER_AT;
    double count[FULL + 1];
    for (unsigned length = 0; length <= FULL; length++)
        count[length] = (double)(waiting >> (length * COUNT_BITS) & COUNT_MASK);
    values[QUEUE] = count[1] + 2 * count[FULL] + sender;
    values[BLOCKED] = count[FULL] + (sender == FULL);
    values[FIRST_LABEL + channel] = 1;

    for (unsigned length = 0; length < FULL; length++) {
        emit(explorer, waiting - station(length) + station(length + 1), channel, sender,
             count[length] * network->arrival);
        if (channel == IDLE)
            emit(explorer, waiting - station(length + 1), UNPROPAGATED, length,
                 count[length + 1] * TRY_RATE);
    }
    if (channel != IDLE && sender < FULL)
        emit(explorer, waiting, channel, sender + 1, network->arrival);
    if (channel == UNPROPAGATED) {
        emit(explorer, waiting, COLLISION, sender, (count[1] + count[FULL]) * TRY_RATE);
        emit(explorer, waiting, PROPAGATED, sender, PROPAGATION_RATE);
    } else if (channel != IDLE) {
        emit(explorer, waiting + station(sender), IDLE, 0,
             channel == PROPAGATED ? SEND_RATE : JAM_RATE);
    }
    return JENSEN_OK;
}

static jensen_status build(const double *values, builtin_explorer *explore, size_t max_states,
                           jensen_chain **chain, jensen_error *error)
{
    static const jensen_measure_spec measures[] = {{"queue", false},     {"blocked", false},
                                                   {"idle", true},       {"unpropagated", true},
                                                   {"propagated", true}, {"collision", true}};
    static const jensen_variable variables[] = {{"empty", 0, COUNT_BITS, 0, false},
                                                {"single", COUNT_BITS, COUNT_BITS, 0, false},
                                                {"full", 2 * COUNT_BITS, COUNT_BITS, 0, false},
                                                {"channel", CHANNEL_AT, 2, 0, false},
                                                {"sender", SENDER_AT, 2, 0, false}};
    csma network = {(uint64_t)values[STATIONS], values[LOAD] / values[STATIONS]};
    if (values[LOAD] > 0 && network.arrival < DBL_MIN)
        return jensen_fail(error, JENSEN_BAD_ARGUMENT,
                           "csma: each station's share of the load %g is too small for a double",
                           values[LOAD]);
    jensen_generator generator = {
        .words = 1,
        .model = &network,
        .initial = initial,
        .expand = expand,
        .measures = measures,
        .measure_count = sizeof measures / sizeof *measures,
        .variables = variables,
        .variable_count = sizeof variables / sizeof *variables,
    };
    return explore(&generator, max_states, chain, error);
}

const builtin_model builtin_csma = {
    .name = "csma",
    .parameters =
        {
            [STATIONS] = {"N", 10, 1, COUNT_MASK, true},
            [LOAD] = {"load", 0.3, 0, DBL_MAX, false},
        },
    .build = build,
};
