/* Generated from liftbeat/reference/wave_search.py by `make generate`. */
/* clang-format off */
#ifndef LIFTBEAT_GENERATED_WAVE_SEARCH_H
#define LIFTBEAT_GENERATED_WAVE_SEARCH_H

#define WAVE_WIDTHS {3, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 3, 5, 3, 2, \
    1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 3, 3, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 3, 6, 5, 4, 3, 3, \
    3, 3, 3, 3, 3, 4, 5, 6, 4, 4, 3, 2, 2, 2, 2, 2, 2, 2, 3, 4, 6, 4, 3, 2, 2, 1, 2, 2, 3, 4, 4, \
    3, 2, 2, 2, 3, 2, 2, 2, 3, 4, 3, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 3}
#define WAVE_SHAPES {{-16, 23, 0, 12, 6}, {-10, 14, 23, 8, 7}, {-10, 14, 37, 8, 7}, {-25, 13, \
    51, 16, 6}, {-17, 12, 64, 12, 7}, {-17, 10, 76, 8, 7}, {-14, 11, 86, 12, 6}, {-12, 17, 97, \
    16, 7}}
#define WAVE_QRS_FROM (-30)
#define WAVE_QRS_TO 36
#define WAVE_T_FROM (-17)
#define WAVE_T_TO 102
#define WAVE_P_FROM (-64)
#define WAVE_P_TO 12
#define WAVE_QRS_EARLIEST (-20)
#define WAVE_QRS_LATEST 26
#define WAVE_T_FIRST 8
#define WAVE_T_STEP 2
#define WAVE_T_COUNT 35
#define WAVE_T_LOBE 9
#define WAVE_T_LATEST 86
#define WAVE_T_HOME 36
#define WAVE_P_FIRST (-50)
#define WAVE_P_STEP 1
#define WAVE_P_COUNT 45
#define WAVE_P_LOBE 5
#define WAVE_P_HOME (-22)
#define WAVE_USUAL_RR 100
#define WAVE_LONGEST_RR 160
#define WAVE_PEAK_CLEARANCE 3
#define WAVE_P_OVERLAP 4
#define WAVE_BEFORE_CLEARANCE 10
#define WAVE_CANDIDATES 3
#define WAVE_WEAKEST 8
#define WAVE_FOLLOW_BITS 2
#define WAVE_SETTLED_BEATS 3
#define WAVE_LEAST_DIP 20
#define WAVE_NOWHERE (-16384)
#define WAVE_STAGE_QRS 56
#define WAVE_STAGE_QRS_ON 57
#define WAVE_STAGE_QRS_OFF 58
#define WAVE_STAGE_T_WAVE 59
#define WAVE_STAGE_T_OFF 60
#define WAVE_STAGE_T_PEAK 61
#define WAVE_STAGE_P_WAVE 62
#define WAVE_STAGE_P_POINTS 63

#endif
