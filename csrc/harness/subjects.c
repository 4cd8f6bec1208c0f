/* The table of subjects. The list is read twice: for the definitions, then for the table. */
#include "streams.h"

#define LB_STREAM(NAME, ROW) HARNESS_STREAM(NAME, ROW)
#define LB_PUBLISHED(NAME, ROW, OPTIONS, WORDS) HARNESS_PUBLISHED(NAME, ROW, OPTIONS, WORDS)
#define LB_PART(NAME) extern const lb_harness_subject lb_harness_##NAME;
#include LB_HARNESS_SUBJECTS
#undef LB_STREAM
#undef LB_PUBLISHED
#undef LB_PART

#define LB_STREAM(NAME, ROW) &harness_##NAME,
#define LB_PUBLISHED(NAME, ROW, OPTIONS, WORDS) &harness_##NAME,
#define LB_PART(NAME) &lb_harness_##NAME,
const lb_harness_subject *const lb_harness_subjects[] = {
#include LB_HARNESS_SUBJECTS
    NULL};
