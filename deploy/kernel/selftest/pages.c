// Pages in each state that the kernel can put them in.
#include "guest.h"

#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/swap.h>

#define SWAP_DEVICE "/dev/ram0"

static long own_pages(const char *label)
{
	return number_after("/proc/self/smaps_rollup", label) * 1024 / PAGE;
}

TEST(pages_are_shared_until_written)
{
	char *src = map(4096);
	fill(src, 4096, 1);
	long before = own_pages("Pss_Anon:");
	snapshot(NULL, src, 4096);
	CHECK(labs(own_pages("Pss_Anon:") - before) < 16);
	fill(src, 1024, 2);
	CHECK(labs(own_pages("Pss_Anon:") - before - 1024) < 16);
}

TEST(huge_pages_are_split_and_can_be_collapsed_again)
{
	const int collapse = 25; // MADV_COLLAPSE
	char *src = (char *)(((uintptr_t)map(5 * 512) + HUGE_PAGE) & -HUGE_PAGE);
	CHECK(madvise(src, 4 * HUGE_PAGE, MADV_HUGEPAGE) == 0);
	fill(src, 3 * 512, 1);
	CHECK(is_zero(src + 3 * HUGE_PAGE, 1) && own_pages("AnonHugePages:") == 3 * 512);
	char *copy = snapshot(NULL, src + 100 * PAGE, 1800);
	CHECK(madvise(src, HUGE_PAGE, collapse) == 0 && own_pages("AnonHugePages:") == 512 && holds(src, 3 * 512, 1));
	fill(src, 4 * 512, 9000);
	CHECK(holds(copy, 1436, 101) && is_zero(copy + 1436 * PAGE, 364));
}

// With this many users, a swap slot's count overflows into a continuation page.
TEST(swapped_pages_are_shared)
{
	char *src = map(64), *copies[100];
	fill(src, 64, 1);
	CHECK(madvise(src, 64 * PAGE, MADV_PAGEOUT) == 0);
	long swapped = own_pages("Swap:");
	CHECK(swapped > 0);
	for (int i = 0; i < COUNT(copies); i++)
		copies[i] = snapshot(NULL, src, 64);
	CHECK(own_pages("Swap:") == swapped * (1 + COUNT(copies)));
	fill(src, 32, 100);
	fill(copies[0], 64, 200);
	CHECK(swapoff(SWAP_DEVICE) == 0 && swapon(SWAP_DEVICE, 0) == 0);
	for (int i = 1; i < COUNT(copies); i++)
		CHECK(holds(copies[i], 64, 1));
	CHECK(holds(src, 32, 100) && holds(src + 32 * PAGE, 32, 33) && holds(copies[0], 64, 200));
}

TEST(reclaim_finds_a_page_at_both_addresses)
{
	write_file("/sys/fs/cgroup/cgroup.subtree_control", "+memory");
	CHECK(mkdir("/sys/fs/cgroup/reclaim", 0755) == 0);
	write_file("/sys/fs/cgroup/reclaim/cgroup.procs", "0");
	char *src = map(2048);
	fill(src, 2048, 1);
	char *copy = snapshot(NULL, src + 3 * PAGE, 2045);
	write_file("/sys/fs/cgroup/reclaim/memory.max", "%ld", 1024 * PAGE);
	CHECK(own_pages("Swap:") >= 2 * 1000);
	fill(src, 2048, 5000); // the copies are charged, so they must be swapped as well
	CHECK(holds(copy, 2045, 4) && holds(src, 2048, 5000));
	CHECK(number_after("/sys/fs/cgroup/reclaim/memory.current", "") <= 1024 * PAGE);
}

TEST(merged_pages_are_shared)
{
	char *src = map(64);
	for (int i = 0; i < 64; i++)
		fill(src + i * PAGE, 1, 7);
	CHECK(madvise(src, 64 * PAGE, MADV_MERGEABLE) == 0);
	write_file("/sys/kernel/mm/ksm/run", "1");
	while (number_after("/sys/kernel/mm/ksm/pages_sharing", "") < 63)
		usleep(10000);
	char *copy = snapshot(NULL, src, 64);
	fill(src, 32, 100);
	write_file("/sys/kernel/mm/ksm/run", "2"); // unmerges all
	for (int i = 0; i < 64; i++)
		CHECK(holds(copy + i * PAGE, 1, 7));
	CHECK(holds(src, 32, 100));
}

// A device that has pinned pages must go on seeing the source's writes.
TEST(pinned_pages_stay_with_the_source)
{
	enum { FOR_WRITING = 1 };
	char *src = map(16), *seen = map(8);
	struct {
		uint64_t address, size;
		uint32_t flags;
	} pin = { (uintptr_t)src + 4 * PAGE, 8 * PAGE, FOR_WRITING };
	int device = open("/sys/kernel/debug/gup_test", O_RDWR);
	fill(src, 16, 1);
	CHECK(ioctl(device, _IOW('g', 7, pin), &pin) == 0); // PIN_LONGTERM_TEST_START
	char *copy = snapshot(NULL, src, 16);
	fill(src, 16, 100);
	CHECK(ioctl(device, _IOW('g', 9, uint64_t), &seen) == 0); // PIN_LONGTERM_TEST_READ
	CHECK(holds(seen, 8, 104) && holds(copy, 16, 1));
}

TEST(locks_are_not_inherited)
{
	char *src = map(16);
	fill(src, 16, 1);
	CHECK(mlock(src, 16 * PAGE) == 0);
	char *copy = snapshot(NULL, src, 16);
	fill(src, 16, 100);
	CHECK(number_after("/proc/self/status", "VmLck:") == 64 && holds(copy, 16, 1));
	snapshot(src, copy, 16);
	CHECK(number_after("/proc/self/status", "VmLck:") == 0);
}
