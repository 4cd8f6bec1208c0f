/* The measurements. Parameters: the rate and the history's length. The host feeds the rows. */
#include "../subject.h"

static lb_measure *harness_measurer;

static lb_status harness_measure_open(const uint16_t *parameters, size_t count) {
    if (count != 2) {
        return LB_ERR_ARGUMENT;
    }
    harness_measurer = (lb_measure *)lb_harness_allocate(sizeof(lb_measure));
    int16_t *history = (int16_t *)lb_harness_allocate((uint32_t)parameters[1] * sizeof(int16_t));
    if (harness_measurer == NULL || history == NULL) {
        return LB_ERR_MEMORY;
    }
    return lb_measure_init(harness_measurer, parameters[0], history, parameters[1]);
}

static void harness_measure_push(const int16_t *samples, size_t count, bool whole) {
    if (whole) {
        lb_measure_push_block(harness_measurer, samples, count);
        return;
    }
    for (size_t i = 0; i < count; i++) {
        lb_measure_push(harness_measurer, samples[i]);
    }
}

static void harness_measure_gap(uint32_t missing) {
    lb_measure_gap(harness_measurer, missing);
}

static lb_status harness_measure_feed(const uint16_t *words, size_t count) {
    lb_waves row;
    lb_measured measured;
    if (count != LB_HARNESS_WAVES_WORDS) {
        return LB_ERR_ARGUMENT;
    }
    lb_harness_read_waves(words, &row);
    lb_measure_beat(harness_measurer, &row, &measured);
    for (int quantity = 0; quantity < LB_QUANTITY_COUNT; quantity++) {
        lb_harness_output(measured.value[quantity]);
    }
    return LB_OK;
}

const lb_harness_subject lb_harness_measure = {
    "measure", harness_measure_open, harness_measure_push,
    NULL,      harness_measure_gap,  harness_measure_feed};
