/* A port whose link is two buffers, for the Python module and for emulated processors. */
#ifndef LIFTBEAT_HARNESS_MEMORY_H
#define LIFTBEAT_HARNESS_MEMORY_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    const uint8_t *requests;
    size_t request_bytes;
    uint8_t *replies;
    size_t reply_capacity;
    void *memory;
    size_t memory_bytes;
} lb_harness_job;

/* Returns the length of the replies. Bytes beyond the capacity are counted but not stored. */
size_t lb_harness_run(const lb_harness_job *job);

#ifdef __cplusplus
}
#endif

#endif
