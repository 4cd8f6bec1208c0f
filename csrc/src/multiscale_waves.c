/* The stream: samples become cells in a ring, and beats wait in a queue until their T wave is in.
 */
#include "generated/multiscale_waves.h"
#include "generated/wave_points.h"
#include "tap.h"
#include "wave.h"

#define WAVES_CELL_TICKS (1 << WAVE_CELL_BITS)

/* A sample completes at most two cells, and one more may be open. */
typedef char waves_ring_holds_a_beat[WAVES_DELAY_CELLS + 2 + WAVE_CELLS_BEFORE <= WAVE_COUNT(cells)
                                         ? 1
                                         : -1];
/* A cell lasts 7.9 to 8.1 ms, as the ticks in a sample are rounded. */
typedef char waves_next_beat_is_known
    [(WAVES_DELAY_CELLS - WAVE_CELLS_AFTER - 2) * 79 >= LB_MULTISCALE_MAX_DELAY_MS * 10 ? 1 : -1];
typedef char waves_queue_has_room
    [WAVE_COUNT(queue) >= LB_MULTISCALE_WAVES_MAX_DELAY_MS / LB_MULTISCALE_MIN_RR_MS + 2 ? 1 : -1];

static void waves_note_first(lb_multiscale_waves *s) {
    s->own = (uint8_t)(wave_r_ticks(s) >> WAVE_CELL_BITS);
}

/* The detector has written a beat after those in the queue. */
static void waves_enqueue(lb_multiscale_waves *s) {
    s->queued++;
    waves_note_first(s);
}

static void waves_dequeue(lb_multiscale_waves *s, lb_waves *row) {
    lb_wave_points(s, row);
    s->queued--;
    for (uint8_t i = 0; i < s->queued; i++) {
        s->queue[i] = s->queue[i + 1];
    }
    waves_note_first(s);
}

static void waves_restart(lb_multiscale_waves *s) {
    s->head = 0;
    s->queued = 0;
    s->wrapped = false;
    s->seen = 0;
    s->room = WAVES_CELL_TICKS;
    s->area = 0;
    s->start = s->now;
    s->before_reach = 0;
    s->uneven = 0;
    s->restless = 0;
    s->cells[WAVE_COUNT(cells) - 1] = 0; /* all that a run shorter than a cell reads */
}

lb_status lb_multiscale_waves_init(lb_multiscale_waves *s, uint16_t fs_hz) {
    lb_status status = lb_multiscale_init(&s->detector, fs_hz);
    if (status == LB_OK) {
        uint32_t ticks = ((uint32_t)WAVE_CELL_RATE_HZ * WAVES_CELL_TICKS + fs_hz / 2u) / fs_hz;
        s->ticks = (int32_t)ticks;
        s->reciprocal = (int32_t)(((uint32_t)1 << WAVE_RECIPROCAL_BITS) / ticks);
        s->now = 0;
        waves_restart(s);
    }
    return status;
}

bool lb_multiscale_waves_push(lb_multiscale_waves *s, int16_t sample, lb_waves *row) {
    /* The queue is never full here: its beats are a least RR apart, and the delay is bounded. */
    if (lb_multiscale_push(&s->detector, sample, &s->queue[s->queued])) {
        waves_enqueue(s);
    }
    s->now++;
    int32_t room = s->room - s->ticks;
    int32_t area = s->area + sample * s->ticks;
    if (room > 0) {
        s->room = room;
        s->area = area;
        return false;
    }
    do {
        /* -room of this sample's ticks belong to later cells. */
        int32_t cell = area + sample * room;
        LB_TAP(WAVES_STAGE_CELL, cell);
        s->cells[s->head] = cell;
        if (++s->head == 0) {
            s->wrapped = true;
        }
        area -= cell;
        room += WAVES_CELL_TICKS;
    } while (room <= 0);
    s->room = room;
    s->area = area;
    if (s->queued == 0 || (uint8_t)(s->head - s->own) < WAVES_DELAY_CELLS) {
        return false;
    }
    waves_dequeue(s, row);
    return true;
}

size_t lb_multiscale_waves_push_block(lb_multiscale_waves *s, const int16_t *samples, size_t count,
                                      lb_waves *rows, size_t capacity, size_t *consumed) {
    size_t taken = 0;
    size_t written = 0;
    while (taken < count && written < capacity) {
        written += lb_multiscale_waves_push(s, samples[taken++], &rows[written]);
    }
    *consumed = taken;
    return written;
}

bool lb_multiscale_waves_finish(lb_multiscale_waves *s, lb_waves *row) {
    while (s->queued < 2 && lb_multiscale_finish(&s->detector, &s->queue[s->queued])) {
        waves_enqueue(s);
    }
    if (s->queued == 0) {
        return false;
    }
    waves_dequeue(s, row);
    return true;
}

void lb_multiscale_waves_gap(lb_multiscale_waves *s, uint32_t missing) {
    lb_multiscale_gap(&s->detector, missing);
    s->now += missing;
    waves_restart(s);
}
