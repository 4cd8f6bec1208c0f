version: "@VERSION@"
description: "Wavelet ECG analysis in fixed-point C99. Not a medical device."
license: "MIT"
