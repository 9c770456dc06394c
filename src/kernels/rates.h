/* The range of uniformization rates. */
#ifndef KERNELS_RATES_H
#define KERNELS_RATES_H

/* Keeps 1 / rate, and the difference of two rates, clear of overflow and underflow. */
#define SMALLEST_RATE 0x1p-900

#endif
