/* Generated from liftbeat/reference/wave_search.py by `make generate`. */
/* clang-format off */
#ifndef LIFTBEAT_GENERATED_WAVE_SEARCH_H
#define LIFTBEAT_GENERATED_WAVE_SEARCH_H

#define WAVE_WIDTHS {3, 3, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 3, 4, 6, 3, 2, 1, 1, 1, \
    1, 1, 1, 1, 1, 1, 1, 1, 2, 3, 3, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 3, 6, 5, 4, 3, 3, 2, \
    2, 1, 2, 2, 3, 3, 4, 5, 6, 4, 4, 3, 2, 2, 2, 2, 2, 2, 2, 2, 2, 3, 4, 5, 4, 3, 2, 2, 1, 1, 1, \
    2, 3, 4, 5, 4, 3, 2, 2, 2, 2, 2, 2, 2, 2, 3, 4, 3, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2, 3}
#define WAVE_CENTRES {{0, 0}, {-20, -1}, {1, 26}, {9, 75}, {9, 84}, {9, 75}, {-50, -3}, {-50, \
    -3}}
#define WAVE_SHAPES {{-16, 20, 0, 1, 12, 5}, {-10, 15, 20, 2, 8, 6}, {-10, 15, 35, 2, 8, 6}, \
    {-25, 15, 50, 3, 16, 5}, {-18, 14, 65, 3, 12, 6}, {-17, 12, 79, 5, 8, 5}, {-14, 12, 91, 10, \
    16, 5}, {-12, 15, 103, 6, 16, 6}}
#define WAVE_QRS_FROM (-30)
#define WAVE_QRS_TO 37
#define WAVE_T_FROM (-16)
#define WAVE_T_TO 102
#define WAVE_P_FROM (-64)
#define WAVE_P_TO 13
#define WAVE_QRS_EARLIEST (-20)
#define WAVE_QRS_LATEST 26
#define WAVE_PLACES 23
#define WAVE_T_FIRST 9
#define WAVE_T_STEP 3
#define WAVE_T_LOBE 9
#define WAVE_T_HOME 36
#define WAVE_P_FIRST (-50)
#define WAVE_P_STEP 2
#define WAVE_P_LOBE 5
#define WAVE_P_HOME (-22)
#define WAVE_USUAL_RR 100
#define WAVE_LONGEST_RR 160
#define WAVE_PEAK_CLEARANCE 3
#define WAVE_P_OVERLAP 4
#define WAVE_BEFORE_CLEARANCE 10
#define WAVE_CANDIDATES 3
#define WAVE_WEAKEST 5
#define WAVE_FOLLOW_BITS 2
#define WAVE_SETTLED_BEATS 3
#define WAVE_LEAST_DIP 20
#define WAVE_LEAST_T_BUMP 36
#define WAVE_LEAST_P_BUMP 20
#define WAVE_HEIGHT_SCALE 8
#define WAVE_SURE_T 32
#define WAVE_SURE_P 64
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
