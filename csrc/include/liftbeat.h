/* liftbeat: wavelet ECG analysis in freestanding C99. Not a medical device. */
#ifndef LIFTBEAT_H
#define LIFTBEAT_H

#include "liftbeat/bands.h"
#include "liftbeat/common.h"
#include "liftbeat/denoise.h"
#include "liftbeat/lifting.h"
#include "liftbeat/measure.h"
#include "liftbeat/vote.h"

#endif
