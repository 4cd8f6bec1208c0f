/* The parts of multiscale that its source files, and the host's block call, share. */
#ifndef LIFTBEAT_MULTISCALE_TICK_H
#define LIFTBEAT_MULTISCALE_TICK_H

#include "fixed.h"
#include "generated/multiscale.h"
#include "generated/multiscale_features.h"
#include "generated/multiscale_judge.h"
#include "hints.h"
#include "liftbeat/multiscale.h"

/* The slope `age` ticks ago, for ages below MSF_RING_TICKS. */
static inline int32_t ms_slope(const lb_multiscale *s, uint32_t age) {
    return s->slopes[(s->tick - age) & (MSF_RING_TICKS - 1U)];
}

/* Rounds the magnitude, so that an inverted lead gives exactly the negated result. */
static inline int32_t ms_round_magnitude(int32_t value, unsigned bits) {
    return lb_round_shift(value - (value < 0), bits);
}

/* A change between the sums of two ticks, as a slope. This is ms_round_magnitude by shift + 1 bits,
 * in a form that needs no rounding constant. */
static inline int32_t ms_scaled_slope(int32_t change, unsigned shift) {
    const int32_t slope = lb_round_shift(lb_floor_shift(change - (change < 0), shift), 1);
    const bool fits = (uint32_t)(slope + INT16_MAX) <= 2 * (uint32_t)INT16_MAX;
    return fits ? slope : slope < 0 ? -INT16_MAX : INT16_MAX;
}

/* log2(value + 1) in Q4, linear between powers of two. For values below 2^27. */
int32_t lb_multiscale_log(uint32_t value);

/* Takes most features of the open peak, one tick before it is due, so that neither call is long. */
void lb_multiscale_prepare(lb_multiscale *s);

/* Judges the envelope peak that has come due. Returns true if that settled the held candidate as a
 * beat. It leaves `wait` above 1 in that case, so that a tick never yields two beats. */
bool lb_multiscale_judge(lb_multiscale *s, lb_beat *beat);

/* Settles the held candidate by its score. Returns true if it is a beat. */
bool lb_multiscale_release(lb_multiscale *s, lb_beat *beat);

#endif
