// Prints the rate of the host's time-stamp counter, which QEMU passes on. A guest on a busy host fails to measure it.
#include <stdio.h>
#include <time.h>
#include <unistd.h>
#include <x86intrin.h>

static double milliseconds(void)
{
	struct timespec now;
	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

int main(void)
{
	double start = milliseconds();
	unsigned long long ticks = __rdtsc();
	usleep(500000);
	ticks = __rdtsc() - ticks;
	printf("%.0f\n", ticks / (milliseconds() - start));
}
