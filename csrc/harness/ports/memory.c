#include "memory.h"

#define LB_HARNESS_REQUEST_WORDS 4096
#define HARNESS_LOSSLESS

/* One translation unit, so that the two byte functions are inlined: emulated calls are slow. */
#include "../harness.c"

static struct {
    const uint8_t *next;
    const uint8_t *end;
    uint8_t *replies;
    size_t capacity;
    size_t written;
} harness_link;

int lb_harness_read_byte(void) {
    return harness_link.next == harness_link.end ? -1 : *harness_link.next++;
}

void lb_harness_write_byte(uint8_t byte) {
    size_t at = harness_link.written++;
    if (at < harness_link.capacity) {
        harness_link.replies[at] = byte;
    }
}

size_t lb_harness_run(const lb_harness_job *job) {
    harness_link.next = job->requests;
    harness_link.end = job->requests + job->request_bytes;
    harness_link.replies = job->replies;
    harness_link.capacity = job->reply_capacity;
    harness_link.written = 0;
    lb_harness_serve(job->memory, job->memory_bytes);
    return harness_link.written;
}
