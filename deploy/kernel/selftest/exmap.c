// The tests of the exmap module.
#include "guest.h"

#include "../exmap/exmap.h"

#include <pthread.h>
#include <stdatomic.h>
#include <sys/ioctl.h>
#include <sys/wait.h>

#define DEVICE "/dev/anker_exmap"
#define REFUSED(call, error) CHECK((long)(call) == -1 && errno == (error))

enum { PAGES = 4096, LISTS = 4 };

static int device;
static char *surface;

static int open_device(void)
{
	int fd = open(DEVICE, O_RDWR);
	CHECK(fd >= 0);
	return fd;
}

static int set_up(int fd, long pool_pages, long lists)
{
	return ioctl(fd, EXMAP_SETUP, &(struct exmap_setup){ pool_pages, lists });
}

static void create(long pool_pages)
{
	CHECK(set_up(device = open_device(), pool_pages, LISTS) == 0);
	CHECK((surface = mmap(NULL, PAGES * PAGE, READ_WRITE, MAP_SHARED, device, 0)) != MAP_FAILED);
}

static void destroy(void)
{
	unmap(surface, PAGES);
	CHECK(close(device) == 0);
}

static char *at(long page)
{
	return surface + page * PAGE;
}

static struct exmap_range range(long first, long pages, uint64_t source)
{
	return (struct exmap_range){ (uint64_t)at(first), pages * PAGE, source };
}

static int batch(unsigned long command, int list, int fd, const struct exmap_range *ranges, long count)
{
	return ioctl(device, command, &(struct exmap_batch){ (uint64_t)ranges, count, list, fd });
}

static int run(unsigned long command, int fd, struct exmap_range one)
{
	return batch(command, EXMAP_OWN_LIST, fd, &one, 1);
}

static struct exmap_usage usage(void)
{
	struct exmap_usage now;
	CHECK(ioctl(device, EXMAP_USAGE, &now) == 0);
	return now;
}

static bool uses(uint64_t surface_pages, uint64_t free_pages)
{
	return usage().surface_pages == surface_pages && usage().free_pages == free_pages;
}

TEST(batches_allocate_and_free_scattered_ranges)
{
	create(512);
	struct exmap_range ranges[] = { range(1, 1, 0), range(100, 300, 0), range(PAGES - 2, 2, 0) };
	CHECK(batch(EXMAP_ALLOC, 0, -1, ranges, 3) == 0 && uses(303, 209) && is_zero(surface, PAGES));
	fill(at(100), 300, 7);
	CHECK(run(EXMAP_ALLOC, -1, range(99, 302, 0)) == 0 && uses(305, 207) && holds(at(100), 300, 7));
	CHECK(batch(EXMAP_FREE, 1, -1, ranges, 3) == 0 && uses(2, 510) && is_zero(surface, PAGES));
	CHECK(batch(EXMAP_ALLOC, 1, -1, ranges, 3) == 0 && is_zero(surface, PAGES)); // used pages come back zeroed
}

TEST(reads_take_no_page_and_writes_take_one)
{
	create(8);
	CHECK(is_zero(surface, PAGES) && uses(0, 8));
	fill(at(5), 2, 9);
	int file = new_file(2, 40);
	CHECK(pread(file, at(10), 2 * PAGE, 0) == 2 * PAGE); // the kernel's writes too
	CHECK(holds(at(5), 2, 9) && holds(at(10), 2, 40) && uses(4, 4));
	CHECK(is_zero(at(12), PAGES - 12) && is_zero(map(1), 1)); // the zero page is unharmed
}

TEST(lists_steal_before_the_kernel_is_asked)
{
	create(400);
	struct exmap_range all = range(0, 400, 0);
	for (int list = 0; list < LISTS; list++) {
		CHECK(batch(EXMAP_ALLOC, list, -1, &all, 1) == 0 && uses(400, 0));
		CHECK(batch(EXMAP_FREE, list, -1, &all, 1) == 0 && uses(0, 400));
	}
	CHECK(run(EXMAP_ALLOC, -1, range(0, 1000, 0)) == 0 && uses(1000, 0));
	CHECK(run(EXMAP_FREE, -1, range(0, PAGES, 0)) == 0 && uses(0, 400));
}

TEST(files_are_read_into_scattered_ranges)
{
	create(64);
	int file = new_file(400, 1000);
	fill(at(70), 10, 1);
	CHECK(is_zero(at(80), 10));
	struct exmap_range ranges[] = { range(70, 300, 100 * PAGE), range(3, 1, 0) };
	CHECK(batch(EXMAP_READ, 2, file, ranges, 2) == 0 && usage().surface_pages == 301);
	CHECK(holds(at(70), 300, 1100) && holds(at(3), 1, 1000));
	REFUSED(run(EXMAP_READ, file, range(70, 2, 399 * PAGE)), ENODATA);
	CHECK(holds(at(70), 300, 1100) && usage().surface_pages == 301);

	int disk = open("/dev/ram0", O_RDWR | O_DIRECT);
	char *contents = map(200);
	fill(contents, 200, 5000);
	CHECK(pwrite(disk, contents, 200 * PAGE, 0) == 200 * PAGE);
	CHECK(run(EXMAP_READ, disk, range(1000, 199, PAGE)) == 0 && holds(at(1000), 199, 5001));
}

TEST(moves_keep_pages_and_holes)
{
	create(0);
	fill(at(10), 200, 1);
	fill(at(300), 10, 500);
	fill(at(1077), 300, 9000);
	CHECK(run(EXMAP_MOVE, -1, range(1077, 300, (uint64_t)at(10))) == 0 && uses(210, 0));
	CHECK(holds(at(1077), 200, 1) && is_zero(at(1277), 90) && holds(at(1367), 10, 500) && is_zero(surface, 1077));
}

TEST(bad_batches_change_nothing)
{
	create(0);
	int file = new_file(4, 0), ends[2];
	char *other = map(1);
	uint64_t start = (uint64_t)surface;
	fill(surface, 4, 1);
	struct {
		unsigned long command;
		struct exmap_range range;
		int error;
	} cases[] = {
		{ EXMAP_FREE, { start + 1, PAGE, 0 }, EINVAL },
		{ EXMAP_FREE, { start, PAGE - 1, 0 }, EINVAL },
		{ EXMAP_FREE, range(0, 0, 0), EINVAL },
		{ EXMAP_FREE, range(0, 1, 1), EINVAL },
		{ EXMAP_FREE, range(-1, 2, 0), EFAULT },
		{ EXMAP_FREE, range(1, PAGES, 0), EFAULT },
		{ EXMAP_FREE, { start + PAGE, -PAGE, 0 }, EFAULT },
		{ EXMAP_FREE, { (uint64_t)other, PAGE, 0 }, EFAULT },
		{ EXMAP_ALLOC, { -PAGE, PAGE, 0 }, EFAULT },
		{ EXMAP_ALLOC, { 0, PAGE, 0 }, EFAULT },
		{ EXMAP_READ, range(0, 1, -PAGE), EINVAL },
		{ EXMAP_READ, range(0, 1, INT64_MAX), EINVAL },
		{ EXMAP_MOVE, range(0, 2, start + PAGE), EINVAL },
		{ EXMAP_MOVE, range(1, 2, start), EINVAL },
		{ EXMAP_MOVE, range(9, 1, start + 1), EINVAL },
		{ EXMAP_MOVE, range(0, 2, (uint64_t)at(PAGES - 1)), EFAULT },
	};
	for (long i = 0; i < COUNT(cases); i++) {
		// A good range comes first, which the command would visibly change.
		unsigned long command = cases[i].command;
		struct exmap_range ranges[] = { range(3, 2, command == EXMAP_MOVE ? (uint64_t)at(20) : 0), cases[i].range };
		REFUSED(batch(command, 0, file, ranges, 2), cases[i].error);
	}
	struct exmap_range first = range(0, 1, 0);
	REFUSED(batch(EXMAP_FREE, LISTS, -1, &first, 1), EINVAL);
	REFUSED(batch(EXMAP_FREE, -2, -1, &first, 1), EINVAL);
	REFUSED(batch(EXMAP_FREE, 0, -1, &first, 0), EINVAL);
	REFUSED(batch(EXMAP_FREE, 0, -1, &first, EXMAP_MAX_RANGES + 1), EINVAL);
	REFUSED(batch(EXMAP_FREE, 0, -1, NULL, 1), EFAULT);
	REFUSED(ioctl(device, EXMAP_FREE, NULL), EFAULT);
	REFUSED(ioctl(device, EXMAP_USAGE, NULL), EFAULT);
	REFUSED(ioctl(device, _IO(0xEA, 99), NULL), ENOTTY);
	CHECK(pipe(ends) == 0);
	REFUSED(run(EXMAP_READ, -1, first), EBADF);
	REFUSED(run(EXMAP_READ, ends[1], first), EBADF);
	REFUSED(run(EXMAP_READ, ends[0], first), EINVAL);
	REFUSED(run(EXMAP_READ, device, first), EINVAL);

	int owner = device;
	char *owned = surface;
	create(0); // one surface cannot reach into another
	surface = owned;
	REFUSED(run(EXMAP_FREE, -1, first), EFAULT);
	device = owner;
	CHECK(holds(surface, 4, 1) && uses(4, 0));
}

TEST(a_surface_is_set_up_and_mapped_once)
{
	device = open_device();
	REFUSED(mmap(NULL, PAGE, READ_WRITE, MAP_SHARED, device, 0), ENXIO);
	REFUSED(run(EXMAP_FREE, -1, range(0, 1, 0)), ENXIO);
	REFUSED(ioctl(device, EXMAP_SETUP, NULL), EFAULT);
	REFUSED(set_up(device, 1, 0), EINVAL);
	REFUSED(set_up(device, 1, EXMAP_MAX_LISTS + 1), EINVAL);
	REFUSED(set_up(device, -1, 1), EINVAL);
	CHECK(set_up(device, 7, EXMAP_MAX_LISTS) == 0 && uses(0, 7));
	REFUSED(set_up(device, 1, 1), EBUSY);
	REFUSED(mmap(NULL, PAGE, READ_WRITE, MAP_PRIVATE, device, 0), EINVAL);
	REFUSED(mmap(NULL, PAGE, PROT_READ, MAP_SHARED, device, 0), EINVAL);
	REFUSED(mmap(NULL, PAGE, READ_WRITE, MAP_SHARED, device, PAGE), EINVAL);
	CHECK(mmap(NULL, PAGE, READ_WRITE, MAP_SHARED, device, 0) != MAP_FAILED);
	REFUSED(mmap(NULL, PAGE, READ_WRITE, MAP_SHARED, device, 0), EBUSY);
}

TEST(the_mapping_stays_whole_and_single)
{
	create(0);
	fill(surface, 4, 1);
	REFUSED(munmap(at(1), PAGE), EINVAL);
	REFUSED(mprotect(surface, PAGES * PAGE, PROT_READ), EACCES);
	REFUSED(madvise(surface, PAGES * PAGE, MADV_DOFORK), EINVAL);
	CHECK(mremap(surface, 0, PAGE, MREMAP_MAYMOVE) == MAP_FAILED);
	int status;
	if (fork() == 0) {
		REFUSED(run(EXMAP_FREE, -1, range(0, 1, 0)), EFAULT);
		exit(0);
	}
	CHECK(wait(&status) > 0 && status == 0);
	surface = mremap(surface, PAGES * PAGE, PAGES * PAGE, MREMAP_MAYMOVE | MREMAP_FIXED, map(PAGES));
	CHECK(surface != MAP_FAILED && run(EXMAP_FREE, -1, range(3, 1, 0)) == 0 && is_zero(at(3), 1));
	CHECK(close(device) == 0 && holds(surface, 3, 1)); // the mapping keeps it alive
	fill(at(9), 1, 1);
}

TEST(pages_are_charged_and_all_given_back)
{
	const char *charge = "/sys/fs/cgroup/exmap/memory.current";
	const long slack = 256 * PAGE; // the kernel charges ahead
	write_file("/sys/fs/cgroup/exmap/cgroup.procs", "%d", getpid());
	long before = number_after(charge, "");
	for (int round = 0; round < 4; round++) {
		create(1024);
		CHECK(run(EXMAP_ALLOC, -1, range(0, PAGES, 0)) == 0 && number_after(charge, "") > before + PAGES * PAGE - slack);
		CHECK(run(EXMAP_FREE, -1, range(0, PAGES / 2, 0)) == 0 && number_after(charge, "") < before + (PAGES / 2 + 1024) * PAGE + slack);
		destroy();
	}
	CHECK(number_after(charge, "") < before + slack);
}

TEST(each_allocation_may_fail)
{
	int fail_nth = open("/proc/thread-self/fail-nth", O_RDWR), file = new_file(8, 100), failures = 0;
	for (long nth = 1, unused = 0; !unused; nth++) {
		char text[24] = "";
		CHECK(write(fail_nth, text, sprintf(text, "%ld", nth)) > 0);
		device = open(DEVICE, O_RDWR);
		bool mapped = set_up(device, 3, 2) == 0 && (surface = mmap(NULL, PAGES * PAGE, READ_WRITE, MAP_SHARED, device, 0)) != MAP_FAILED;
		bool allocated = mapped && run(EXMAP_ALLOC, -1, range(0, 8, 0)) == 0;
		bool filled = allocated && run(EXMAP_READ, file, range(600, 8, 0)) == 0;
		bool moved = filled && run(EXMAP_MOVE, -1, range(2000, 8, (uint64_t)at(600))) == 0;
		CHECK(pread(fail_nth, text, sizeof text - 1, 0) > 0 && write(fail_nth, "0", 1) == 1);
		unused = atol(text);
		failures += !moved;
		if (mapped) {
			CHECK(filled ? holds(at(moved ? 2000 : 600), 8, 100) : is_zero(at(600), 8));
			CHECK(run(EXMAP_FREE, -1, range(0, PAGES, 0)) == 0 && uses(0, 3));
			unmap(surface, PAGES);
		}
		close(device);
	}
	CHECK(failures >= 20);
}

enum { THREADS = 4, ROUNDS = 400, SHARE = 50 };

static int shared_file;
static atomic_bool done;

static void in_threads(void *(*work)(void *), void *(*beside)(void *))
{
	pthread_t threads[THREADS + 1];
	for (long i = 0; i <= THREADS; i++)
		CHECK(pthread_create(&threads[i], NULL, i < THREADS ? work : beside, (void *)i) == 0);
	for (long i = 0; i <= THREADS; i++) {
		done = i == THREADS;
		CHECK(pthread_join(threads[i], NULL) == 0);
	}
}

// Each thread owns a share of the pages, which has a lock in common with its neighbours'.
static void *cycle_own_pages(void *thread)
{
	long first = (long)thread * SHARE, spare = first + THREADS * SHARE;
	for (long round = 0; round < ROUNDS; round++) {
		struct exmap_range own = range(first, SHARE, round % 3 ? 0 : first * PAGE);
		if (round % 3 == 0)
			CHECK(batch(EXMAP_READ, round % LISTS, shared_file, &own, 1) == 0);
		if (round % 3 == 1)
			CHECK(batch(EXMAP_ALLOC, round % LISTS, -1, &own, 1) == 0 && is_zero(at(first), SHARE));
		if (round % 3)
			fill(at(first), SHARE, first + 1);
		CHECK(run(EXMAP_MOVE, -1, range(spare, SHARE, (uint64_t)at(first))) == 0);
		CHECK(holds(at(spare), SHARE, first + 1) && is_zero(at(first), SHARE));
		CHECK(run(EXMAP_FREE, -1, range(spare, SHARE, 0)) == 0 && is_zero(at(spare), SHARE));
	}
	return NULL;
}

// Another page's mark would mean that a page was reused while it could still be read here.
static void *read_optimistically(void *unused)
{
	for (long page = 0; !done; page = (page + 37) % (2 * THREADS * SHARE)) {
		long mark = *(volatile long *)at(page);
		CHECK(mark == 0 || mark == page % (THREADS * SHARE) + 1);
	}
	return unused;
}

TEST(readers_see_their_page_or_zeros)
{
	create(64);
	shared_file = new_file(THREADS * SHARE, 1);
	in_threads(cycle_own_pages, read_optimistically);
	CHECK(uses(0, 64));
}

// The threads' first writes to each page race with each other, with reads and with allocation.
static void *write_own_words(void *thread)
{
	for (long page = 0; page < PAGES; page++)
		((volatile long *)at(page))[(long)thread] += page + 1;
	return NULL;
}

static void *allocate_everywhere(void *unused)
{
	for (long page = 0; !done; page = (page + 97) % (PAGES - 3))
		CHECK(run(EXMAP_ALLOC, -1, range(page, 3, 0)) == 0);
	return unused;
}

TEST(racing_faults_lose_no_write)
{
	create(64);
	in_threads(write_own_words, allocate_everywhere);
	for (long page = 0; page < PAGES; page++)
		for (long thread = 0; thread < THREADS; thread++)
			CHECK(((long *)at(page))[thread] == page + 1);
	CHECK(uses(PAGES, 0));
}

static void *run_until_unmapped(void *thread)
{
	const unsigned long commands[] = { EXMAP_ALLOC, EXMAP_FREE, EXMAP_READ, EXMAP_MOVE };
	unsigned long command = commands[(long)thread];
	while (run(command, shared_file, range(60, 200, command == EXMAP_MOVE ? (uint64_t)at(300) : 0)) == 0)
		;
	CHECK(errno == EFAULT);
	return NULL;
}

static void *unmap_soon(void *unused)
{
	usleep(50000);
	map_at(surface, PAGES, PROT_NONE, MAP_PRIVATE, -1);
	return unused;
}

TEST(commands_race_with_each_other_and_with_unmapping)
{
	shared_file = new_file(200, 1);
	for (int round = 0; round < 20; round++) {
		create(64);
		in_threads(run_until_unmapped, unmap_soon);
		CHECK(usage().surface_pages <= 200);
		destroy();
	}
}
