// Snapshots while other threads write, and while the kernel moves the pages.
#include "guest.h"

#include <pthread.h>
#include <stdatomic.h>

enum { PAGES = 1031, WRITERS = 2, ROUNDS = 30 };

static char *src;
static atomic_bool done;
static atomic_long passes;

// cell is the word that a writer sets in a step of each pass. The order leaps about the range.
static volatile long *cell(char *base, long writer, long step)
{
	return (long *)(base + step * (397 + writer) % PAGES * PAGE) + writer;
}

static void *write_passes(void *writer)
{
	for (long pass = 1; !done; pass++, passes++) {
		for (long step = 0; step < PAGES; step++) {
			CHECK(*cell(src, (long)writer, step) == pass - 1); // no write was lost
			*cell(src, (long)writer, step) = pass;
		}
	}
	return NULL;
}

// instant checks that a copy shows each writer at one step of one pass, and returns the sum of its cells.
static long instant(char *copy)
{
	long sum = 0;
	for (long writer = 0; writer < WRITERS; writer++) {
		long first = *cell(copy, writer, 0), previous = first;
		for (long step = 0; step < PAGES; step++) {
			long pass = *cell(copy, writer, step);
			CHECK(pass <= previous && pass >= first - 1);
			sum += previous = pass;
		}
	}
	return sum;
}

static void *take_snapshots(void *)
{
	char *copy = NULL;
	for (long round = 0, last = 0; round < ROUNDS; round++) {
		copy = snapshot(copy, src, PAGES);
		long sum = instant(copy);
		CHECK(sum >= last);
		// Every other snapshot meets writers in the midst of their faults; the rest meet them at full speed.
		for (long until = passes + 2 * WRITERS; round % 2 && passes < until;)
			usleep(1000);
		CHECK(instant(copy) == sum);
		last = sum;
		if (round % 3 == 0) {
			unmap(copy, PAGES);
			copy = NULL;
		}
	}
	return NULL;
}

// race runs the writers and two threads of snapshots, beside a thread that disturbs them.
static void race(void *(*disturb)(void *))
{
	pthread_t threads[WRITERS + 1], second;
	src = map(PAGES);
	CHECK(madvise(src + 300 * PAGE, 300 * PAGE, MADV_RANDOM) == 0); // makes three mappings
	for (long i = 0; i < COUNT(threads); i++)
		CHECK(pthread_create(&threads[i], NULL, i < WRITERS ? write_passes : disturb, (void *)i) == 0);
	CHECK(pthread_create(&second, NULL, take_snapshots, NULL) == 0);
	take_snapshots(NULL);
	CHECK(pthread_join(second, NULL) == 0);
	done = true;
	for (long i = 0; i < COUNT(threads); i++)
		CHECK(pthread_join(threads[i], NULL) == 0);
}

static void *rest(void *)
{
	return NULL;
}

static void *swap_out(void *)
{
	for (; !done; usleep(50000))
		CHECK(madvise(src + random() % (PAGES - 64) * PAGE, 64 * PAGE, MADV_PAGEOUT) == 0);
	return NULL;
}

static void *migrate(void *)
{
	for (; !done; usleep(50000))
		write_file("/proc/sys/vm/compact_memory", "1");
	return NULL;
}

static void race_with_event(void *(*disturb)(void *), const char *counter)
{
	long before = number_after("/proc/vmstat", counter);
	race(disturb);
	CHECK(number_after("/proc/vmstat", counter) > before);
}

TEST(a_snapshot_is_one_instant_while_threads_write)
{
	race(rest);
}

TEST(a_snapshot_is_one_instant_while_pages_are_swapped)
{
	race_with_event(swap_out, "pswpout");
}

TEST(a_snapshot_is_one_instant_while_pages_migrate)
{
	race_with_event(migrate, "pgmigrate_success");
}
