/* The denoiser, with its defaults. Parameters: the rate and the length (low, high). */
#include "../subject.h"

static struct {
    lb_harness_block input;
    int32_t *work;
    uint16_t fs_hz;
} harness_denoiser;

static lb_status harness_denoise_open(const uint16_t *parameters, size_t count) {
    if (count != 3) {
        return LB_ERR_ARGUMENT;
    }
    uint32_t length = parameters[1] | (uint32_t)(parameters[2] & 0xFFu) << 16;
    harness_denoiser.fs_hz = parameters[0];
    harness_denoiser.work = (int32_t *)lb_harness_allocate(LB_DENOISE_WORDS(length) * 4);
    bool has_room = lb_harness_block_open(&harness_denoiser.input, length);
    return has_room && harness_denoiser.work != NULL ? LB_OK : LB_ERR_MEMORY;
}

static void harness_denoise_push(const int16_t *samples, size_t count, bool whole) {
    (void)whole;
    lb_harness_block_append(&harness_denoiser.input, samples, count);
}

static lb_status harness_denoise_finish(void) {
    const lb_harness_block *block = &harness_denoiser.input;
    lb_status status = lb_denoise(block->samples, block->count, harness_denoiser.fs_hz, NULL,
                                  harness_denoiser.work, LB_DENOISE_WORDS(block->count));
    for (size_t i = 0; status == LB_OK && i < block->count; i++) {
        lb_harness_output(block->samples[i]);
    }
    return status;
}

const lb_harness_subject lb_harness_denoise = {
    "denoise", harness_denoise_open, harness_denoise_push, harness_denoise_finish, NULL, NULL};
