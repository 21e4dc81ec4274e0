// Bad ranges, limits, and failures halfway.
#include "guest.h"

#include <linux/userfaultfd.h>
#include <sys/auxv.h>
#include <sys/ioctl.h>
#include <sys/resource.h>
#include <sys/syscall.h>

#define STATUS "/proc/self/status"
#define SYS_MSEAL 462

static long committed(void)
{
	return number_after("/proc/meminfo", "Committed_AS:");
}

// refuses tells whether the call fails with that errno and leaves the mappings and their accounts as they were.
static bool refuses(int wanted, void *dst, void *src, size_t length)
{
	static char maps[1 << 20];
	strcpy(maps, read_file("/proc/self/maps"));
	long size = number_after(STATUS, "VmSize:"), charged = committed();
	return vm_snapshot(dst, src, length) == MAP_FAILED && errno == wanted && !strcmp(maps, read_file("/proc/self/maps")) &&
	       size == number_after(STATUS, "VmSize:") && charged == committed();
}

TEST(bad_ranges_change_nothing)
{
	char *src = map(8), *dst = map(8), *holed = map(8), *kernel = (char *)(-16 * PAGE);
	fill(src, 8, 1);
	fill(dst, 8, 100);
	unmap(holed + 4 * PAGE, 1);
	CHECK(refuses(EINVAL, dst, src + 1, PAGE));
	CHECK(refuses(EINVAL, dst + 1, src, PAGE));
	CHECK(refuses(EINVAL, dst, src, PAGE + 1));
	CHECK(refuses(EINVAL, dst, src, 0));
	CHECK(refuses(EINVAL, NULL, src, -PAGE));
	CHECK(refuses(EINVAL, dst, kernel, PAGE));
	CHECK(refuses(EINVAL, kernel, src, PAGE));
	CHECK(refuses(EINVAL, src, src, PAGE));
	CHECK(refuses(EINVAL, src + 3 * PAGE, src, 4 * PAGE));
	CHECK(refuses(EINVAL, src, src + 3 * PAGE, 4 * PAGE));
	CHECK(refuses(EFAULT, NULL, NULL, PAGE));
	for (int first = 0; first <= 4; first++) { // the hole at the end, in the middle and at the start
		CHECK(refuses(EFAULT, dst, holed + first * PAGE, (first ? 4 : 5) * PAGE));
		CHECK(refuses(EFAULT, holed + first * PAGE, src, (first ? 4 : 5) * PAGE));
	}
	CHECK(holds(src, 8, 1) && holds(dst, 8, 100));
}

TEST(unsupported_mappings_change_nothing)
{
	char *src = map(2), *odd = src + PAGE, *dst = map(2);
	fill(dst, 2, 100);
	const int advice[] = { MADV_DONTFORK, MADV_WIPEONFORK };
	for (int i = 0; i < COUNT(advice); i++) {
		map_at(odd, 1, READ_WRITE, MAP_PRIVATE, -1);
		CHECK(madvise(odd, PAGE, advice[i]) == 0 && refuses(EOPNOTSUPP, dst, src, 2 * PAGE));
	}
	map_at(odd, 1, READ_WRITE, MAP_PRIVATE | MAP_GROWSDOWN, -1);
	CHECK(refuses(EOPNOTSUPP, dst, src, 2 * PAGE));

	map_at(odd, 1, READ_WRITE, MAP_PRIVATE, -1);
	int handler = syscall(SYS_userfaultfd, 0);
	struct uffdio_api api = { .api = UFFD_API };
	struct uffdio_register watch = { .range = { (uintptr_t)odd, PAGE }, .mode = UFFDIO_REGISTER_MODE_MISSING };
	CHECK(ioctl(handler, UFFDIO_API, &api) == 0 && ioctl(handler, UFFDIO_REGISTER, &watch) == 0);
	CHECK(refuses(EOPNOTSUPP, dst, src, 2 * PAGE));

	char *huge = mmap(NULL, HUGE_PAGE, READ_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_HUGETLB | MAP_NORESERVE, -1, 0);
	CHECK(huge != MAP_FAILED && refuses(EOPNOTSUPP, NULL, huge, HUGE_PAGE));
	CHECK(refuses(EOPNOTSUPP, dst, (void *)getauxval(AT_SYSINFO_EHDR), PAGE));
	CHECK(holds(dst, 2, 100));
}

TEST(seals_hold)
{
	char *plain = map(2), *sealed = map(2);
	fill(sealed, 2, 1);
	CHECK(syscall(SYS_MSEAL, sealed + PAGE, PAGE, 0) == 0);
	CHECK(refuses(EPERM, sealed, plain, 2 * PAGE) && refuses(EPERM, NULL, sealed, 2 * PAGE) && holds(sealed, 2, 1));
}

TEST(accounts_follow_as_for_mmap)
{
	const char *labels[] = { "VmSize:", "VmData:" };
	char *src = map(1024);
	fill(src, 1024, 1);
	long before[] = { number_after(STATUS, labels[0]), number_after(STATUS, labels[1]) }, charged = committed();
	char *copy = NULL;
	for (int round = 0; round < 3; round++) {
		long growth = round < 2 ? 4096 : 0;
		if (growth)
			copy = snapshot(copy, src, 1024);
		else
			unmap(copy, 1024);
		for (int i = 0; i < COUNT(labels); i++)
			CHECK(number_after(STATUS, labels[i]) == before[i] + growth);
		CHECK(committed() == charged + growth);
	}
}

static void leave_room(int resource, const char *label, long pages)
{
	struct rlimit limit = { number_after(STATUS, label) * 1024 + pages * PAGE, RLIM_INFINITY };
	CHECK(setrlimit(resource, &limit) == 0);
}

TEST(the_limit_on_address_space_holds)
{
	char *src = map(64);
	leave_room(RLIMIT_AS, "VmSize:", 63);
	CHECK(refuses(ENOMEM, NULL, src, 64 * PAGE));
	char *copy = snapshot(NULL, src, 63);
	CHECK(mprotect(copy, 63 * PAGE, PROT_NONE) == 0);
	snapshot(copy, src, 63); // recycling takes no more
}

TEST(the_limit_on_data_holds)
{
	char *src = map(64), *dst = map(64);
	CHECK(mprotect(dst, 64 * PAGE, PROT_READ) == 0);
	leave_room(RLIMIT_DATA, "VmData:", 63);
	CHECK(refuses(ENOMEM, NULL, src, 64 * PAGE) && refuses(ENOMEM, dst, src, 64 * PAGE));
	snapshot(snapshot(dst, src, 63), src, 63);
}

TEST(the_commit_limit_holds)
{
	write_file("/proc/sys/vm/overcommit_memory", "2");
	long pages = (number_after("/proc/meminfo", "CommitLimit:") - committed()) / 4 * 2 / 5;
	char *src = map(pages), *copy = snapshot(NULL, src, pages);
	bool held = refuses(ENOMEM, NULL, src, pages * PAGE), recycled = vm_snapshot(copy, src, pages * PAGE) == copy;
	write_file("/proc/sys/vm/overcommit_memory", "0");
	CHECK(held && recycled);
}

TEST(the_limit_on_mappings_holds)
{
	const char *setting = "/proc/sys/vm/max_map_count";
	char *src = map(8), *dst = map(10);
	for (int i = 0; i < 8; i += 2)
		CHECK(mprotect(src + i * PAGE, PAGE, PROT_READ) == 0);
	long usual = number_after(setting, "");
	write_file(setting, "%ld", count_mappings() + 7);
	bool held = refuses(ENOMEM, NULL, src, 8 * PAGE) && refuses(ENOMEM, dst + PAGE, src, 7 * PAGE);
	bool fitted = vm_snapshot(dst + PAGE, src, 6 * PAGE) != MAP_FAILED && vm_snapshot(dst + PAGE, src, 6 * PAGE) != MAP_FAILED;
	write_file(setting, "%ld", usual);
	CHECK(held && fitted);
}

// Fails the call's first allocation, then its second, and so on until it makes no more.
TEST(any_allocation_may_fail)
{
	enum { PAGES = 1100 };
	char *src = map(PAGES), *area = map(PAGES + 2), *dst = area + PAGE;
	map_at(src + 600 * PAGE, 10, READ_WRITE, MAP_PRIVATE, new_file(10, 0));
	int fail_nth = open("/proc/thread-self/fail-nth", O_RDWR), halfway = 0;
	for (long nth = 1;; nth++) {
		char left[24] = "";
		map_at(area, PAGES + 2, READ_WRITE, MAP_PRIVATE, -1);
		fill(dst, 4, 5000);
		fill(src, PAGES, nth);
		long size = number_after(STATUS, "VmSize:"), charged = committed();
		CHECK(write(fail_nth, left, sprintf(left, "%ld", nth)) > 0);
		int error = vm_snapshot(dst, src, PAGES * PAGE) == dst ? 0 : errno;
		CHECK(pread(fail_nth, left, sizeof left - 1, 0) > 0 && write(fail_nth, "0", 1) == 1);

		long lost = error == EAGAIN ? PAGES * 4 : 0;
		CHECK(number_after(STATUS, "VmSize:") == size - lost && committed() == charged - lost && holds(src, PAGES, nth));
		CHECK(error == EAGAIN || (error == ENOMEM ? holds(dst, 4, 5000) : !error && holds(dst, PAGES, nth)));
		halfway += error == EAGAIN;
		if (atol(left) > 0)
			break;
	}
	CHECK(halfway >= 10);
}
