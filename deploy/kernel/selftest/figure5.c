// Figure 5 of the AnKerDB paper: one write to each page of a column, with snapshots in between.
// Rewiring is the paper's: a signal handler copies the page, and a snapshot is an mmap for each run of pages.
#include "guest.h"

#include <signal.h>
#include <time.h>

enum { PAGES = 51200, RUNS = 3 };

static char *column;
static int pool;
static long page_in_pool[PAGES], pool_used = PAGES;

static double microseconds(void)
{
	struct timespec now;
	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1e6 + now.tv_nsec / 1e3;
}

static void rewire(char *address, long pages, int protection, long first_in_pool)
{
	CHECK(mmap(address, pages * PAGE, protection, MAP_SHARED | MAP_FIXED, pool, first_in_pool * PAGE) == address);
}

static void copy_on_write(int, siginfo_t *fault, void *)
{
	long page = ((char *)fault->si_addr - column) / PAGE;
	CHECK(page >= 0 && page < PAGES);
	page_in_pool[page] = pool_used++;
	CHECK(pwrite(pool, column + page * PAGE, PAGE, page_in_pool[page] * PAGE) == PAGE);
	rewire(column + page * PAGE, 1, READ_WRITE, page_in_pool[page]);
}

static long runs_in_pool;

static char *snapshot_by_rewiring(void)
{
	char *copy = map(PAGES);
	runs_in_pool = 0;
	for (long first = 0, end = 1; first < PAGES; first = end++, runs_in_pool++) {
		while (end < PAGES && page_in_pool[end] == page_in_pool[end - 1] + 1)
			end++;
		rewire(copy + first * PAGE, end - first, PROT_READ, page_in_pool[first]);
	}
	CHECK(mprotect(column, PAGES * PAGE, PROT_READ) == 0);
	return copy;
}

static char *snapshot_by_call(void)
{
	return snapshot(NULL, column, PAGES);
}

static const long written[] = { 0, 100, 1000, 10000, PAGES };

// A result holds the least time for a snapshot after written[i] writes, and the mean time of the writes since the last.
struct result {
	double snapshot, write;
	long mappings;
};

static void measure(char *(*take)(void), struct result *results)
{
	char *copy = NULL;
	for (long i = 0, done = 0; i < COUNT(written); i++) {
		double start = microseconds();
		for (; done < written[i]; done++) // in scattered order
			*(volatile long *)(column + done * 7919 % PAGES * PAGE) = -1;
		results[i].write = i ? (microseconds() - start) / (written[i] - written[i - 1]) : 0;
		CHECK(!copy || holds(copy + (done - 1) * 7919 % PAGES * PAGE, 1, 1 + (done - 1) * 7919 % PAGES));
		for (int run = 0; run < RUNS; run++) {
			if (copy)
				unmap(copy, PAGES);
			start = microseconds();
			copy = take();
			double time = microseconds() - start;
			if (run == 0 || time < results[i].snapshot)
				results[i].snapshot = time;
		}
		results[i].mappings = runs_in_pool;
	}
	unmap(copy, PAGES);
	unmap(column, PAGES);
}

int main(void)
{
	struct result called[COUNT(written)], rewired[COUNT(written)];
	find_call();
	write_file("/proc/sys/vm/max_map_count", "%d", 3 * PAGES);

	fill(column = map(PAGES), PAGES, 1);
	measure(snapshot_by_call, called);

	pool = memfd_create("pool", 0);
	CHECK(fallocate(pool, 0, 0, 2L * PAGES * PAGE) == 0);
	rewire(column = map(PAGES), PAGES, READ_WRITE, 0);
	fill(column, PAGES, 1);
	for (long page = 0; page < PAGES; page++)
		page_in_pool[page] = page;
	CHECK(sigaction(SIGSEGV, &(struct sigaction){ .sa_sigaction = copy_on_write, .sa_flags = SA_SIGINFO }, NULL) == 0);
	measure(snapshot_by_rewiring, rewired);

	puts("Figure 5, EMULATED: a 200 MiB column under QEMU's software emulation. These are not the times of real hardware.\n");
	puts("| pages written | rewired mappings | snapshot: rewiring, ms | vm_snapshot, ms | write: rewiring, µs | vm_snapshot, µs |");
	puts("|---:|---:|---:|---:|---:|---:|");
	for (int i = 0; i < COUNT(written); i++) {
		printf("| %ld | %ld | %.1f | %.1f |", written[i], rewired[i].mappings, rewired[i].snapshot / 1e3, called[i].snapshot / 1e3);
		printf(i ? " %.0f | %.0f |\n" : " | |\n", rewired[i].write, called[i].write);
	}
}
