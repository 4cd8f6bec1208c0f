/* The block transforms. Parameters: wavelet, levels, the length (low, high), and 1 to go back. */
#include "../subject.h"

static struct {
    lb_harness_block input;
    int32_t *coefficients;
    lb_wavelet wavelet;
    uint8_t levels;
    bool inverts;
} harness_transform;

static lb_status harness_wavedec_open(const uint16_t *parameters, size_t count) {
    if (count != 5 || parameters[0] > LB_DB6) {
        return LB_ERR_ARGUMENT;
    }
    uint32_t length = parameters[2] | (uint32_t)(parameters[3] & 0xFFu) << 16;
    harness_transform.wavelet = (lb_wavelet)parameters[0];
    harness_transform.levels = (uint8_t)parameters[1];
    harness_transform.inverts = parameters[4] != 0;
    harness_transform.coefficients = (int32_t *)lb_harness_allocate(length * 4);
    bool has_room = lb_harness_block_open(&harness_transform.input, length);
    return has_room && harness_transform.coefficients != NULL ? LB_OK : LB_ERR_MEMORY;
}

static void harness_wavedec_push(const int16_t *samples, size_t count, bool whole) {
    (void)whole;
    lb_harness_block_append(&harness_transform.input, samples, count);
}

static lb_status harness_wavedec_finish(void) {
    int16_t *samples = harness_transform.input.samples;
    int32_t *coefficients = harness_transform.coefficients;
    size_t count = harness_transform.input.count;
    lb_wavelet wavelet = harness_transform.wavelet;
    lb_status status = lb_wavedec(wavelet, harness_transform.levels, samples, coefficients, count);
    if (status == LB_OK && harness_transform.inverts) {
        /* Or an inverse that wrote nothing would pass. */
        for (size_t i = 0; i < count; i++) {
            samples[i] = (int16_t)(-1 - samples[i]);
        }
        status = lb_waverec(wavelet, harness_transform.levels, coefficients, samples, count);
    }
    for (size_t i = 0; status == LB_OK && i < count; i++) {
        lb_harness_output(harness_transform.inverts ? samples[i] : coefficients[i]);
    }
    return status;
}

const lb_harness_subject lb_harness_wavedec = {
    "wavedec", harness_wavedec_open, harness_wavedec_push, harness_wavedec_finish, NULL, NULL};
