/* The vote. Parameters: the rate, leads, quorum, and the most rows that a lead will have.
 * The host feeds a lead's number and a row, or else `until` (low, high) to have the vote taken. */
#include "../subject.h"

static struct {
    lb_vote *state;
    lb_ballot *ballots;
    lb_waves *rows;
    uint8_t leads;
    uint8_t capacity;
    bool taken;
} harness_vote;

static lb_status harness_vote_open(const uint16_t *parameters, size_t count) {
    if (count != 4) {
        return LB_ERR_ARGUMENT;
    }
    uint8_t leads = (uint8_t)parameters[1];
    uint8_t capacity = (uint8_t)parameters[3];
    harness_vote.leads = leads;
    harness_vote.capacity = capacity;
    harness_vote.taken = false;
    harness_vote.state = (lb_vote *)lb_harness_allocate(sizeof(lb_vote));
    harness_vote.ballots = (lb_ballot *)lb_harness_allocate(leads * (uint32_t)sizeof(lb_ballot));
    harness_vote.rows =
        (lb_waves *)lb_harness_allocate((uint32_t)sizeof(lb_waves) * leads * capacity);
    if (harness_vote.state == NULL || harness_vote.ballots == NULL || harness_vote.rows == NULL) {
        return LB_ERR_MEMORY;
    }
    for (size_t lead = 0; lead < leads; lead++) {
        harness_vote.ballots[lead].rows = harness_vote.rows + lead * capacity;
        harness_vote.ballots[lead].count = 0;
    }
    return lb_vote_init(harness_vote.state, parameters[0], leads, (uint8_t)parameters[2]);
}

static lb_status harness_vote_feed(const uint16_t *words, size_t count) {
    if (count == 2) {
        lb_waves row;
        uint32_t until = words[0] | (uint32_t)words[1] << 16;
        harness_vote.taken = true;
        while (lb_vote_next(harness_vote.state, harness_vote.ballots, until, &row)) {
            lb_harness_output_lb_waves(&row);
        }
        return LB_OK;
    }
    if (harness_vote.taken || count != 1 + LB_HARNESS_WAVES_WORDS ||
        words[0] >= harness_vote.leads) {
        return LB_ERR_ARGUMENT;
    }
    lb_ballot *ballot = &harness_vote.ballots[words[0]];
    if (ballot->count == harness_vote.capacity) {
        return LB_ERR_ARGUMENT;
    }
    size_t at = (size_t)words[0] * harness_vote.capacity + ballot->count++;
    lb_harness_read_waves(words + 1, &harness_vote.rows[at]);
    return LB_OK;
}

const lb_harness_subject lb_harness_vote = {"vote", harness_vote_open, NULL, NULL,
                                            NULL,   harness_vote_feed};
