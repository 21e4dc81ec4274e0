// Ranges over each kind and arrangement of mappings.
#include "guest.h"

#include <sys/wait.h>

static bool is_readable(char *address)
{
	return write(memfd_create("probe", 0), address, 1) == 1;
}

static bool is_writable(char *address)
{
	return read(open("/dev/zero", O_RDONLY), address + 8, 1) == 1;
}

__attribute__((constructor)) static void require_call(void)
{
	find_call();
}

TEST(writes_to_either_side_stay_private)
{
	char *src = map(1500);
	fill(src, 1500, 1);
	char *copy = snapshot(NULL, src, 1500);
	fill(src, 1000, 5000);
	fill(copy + 500 * PAGE, 1000, 9000);
	CHECK(holds(src, 1000, 5000) && holds(src + 1000 * PAGE, 500, 1001));
	CHECK(holds(copy, 500, 1) && holds(copy + 500 * PAGE, 1000, 9000));
}

TEST(the_kernel_writes_privately_too)
{
	char *src = map(4);
	fill(src, 4, 1);
	char *copy = snapshot(NULL, src, 4);
	CHECK(pread(new_file(4, 100), src, 4 * PAGE, 0) == 4 * PAGE);
	CHECK(holds(src, 4, 100) && holds(copy, 4, 1));
}

TEST(untouched_pages_stay_zero)
{
	char *src = map(3000);
	char *empty = snapshot(NULL, src, 3000);
	CHECK(is_zero(src, 10)); // maps the zero page
	fill(src + 2999 * PAGE, 1, 7);
	char *sparse = snapshot(NULL, src, 3000);
	fill(src, 3000, 1);
	CHECK(is_zero(empty, 3000) && is_zero(sparse, 2999) && holds(sparse + 2999 * PAGE, 1, 7));
	fill(empty, 3000, 4000);
	fill(sparse, 3000, 8000);
	CHECK(holds(src, 3000, 1) && holds(empty, 3000, 4000));
}

TEST(a_vast_sparse_range_needs_few_page_tables)
{
	const long pages = 16L << 20;
	char *src = mmap(NULL, pages * PAGE, READ_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
	CHECK(src != MAP_FAILED);
	fill(src + pages / 2 * PAGE, 1, 7);
	long before = number_after("/proc/self/status", "VmPTE:");
	char *copy = snapshot(NULL, src, pages);
	CHECK(number_after("/proc/self/status", "VmPTE:") - before <= 32);
	CHECK(holds(copy + pages / 2 * PAGE, 1, 7));
}

TEST(a_part_of_a_mapping_leaves_it_whole)
{
	char *src = map(100);
	fill(src, 100, 1);
	long before = count_mappings();
	char *copy = snapshot(NULL, src + 10 * PAGE, 20);
	CHECK(count_mappings() == before + 1);
	fill(src, 100, 500);
	CHECK(holds(copy, 20, 11));
}

TEST(each_mapping_in_a_range_keeps_its_kind)
{
	char *src = map(14);
	int fd = new_file(2, 100);
	fill(src, 6, 1);
	CHECK(mprotect(src + 2 * PAGE, 2 * PAGE, PROT_READ) == 0 && mprotect(src + 4 * PAGE, 2 * PAGE, PROT_NONE) == 0);
	map_at(src + 6 * PAGE, 2, READ_WRITE, MAP_SHARED, -1);
	map_at(src + 8 * PAGE, 2, READ_WRITE, MAP_SHARED, fd);
	fill(src + 10 * PAGE, 4, 200);

	char *copy = snapshot(NULL, src + PAGE, 12) - PAGE; // so that offsets agree
	CHECK(holds(copy + PAGE, 3, 2) && is_writable(copy + PAGE) && !is_writable(copy + 2 * PAGE) && !is_readable(copy + 4 * PAGE));
	CHECK(mprotect(copy + 2 * PAGE, 4 * PAGE, READ_WRITE) == 0 && holds(copy + PAGE, 5, 2));
	fill(copy + 2 * PAGE, 4, 300);
	CHECK(mprotect(src, 6 * PAGE, PROT_READ) == 0 && holds(src, 6, 1));
	CHECK(holds(copy + 8 * PAGE, 2, 100));
	fill(src + 6 * PAGE, 8, 400);
	CHECK(holds(copy + 6 * PAGE, 4, 400) && holds(copy + 10 * PAGE, 3, 200));
}

TEST(a_private_file_mapping_keeps_its_own_changes)
{
	char *src = map(8);
	int fd = new_file(8, 100);
	map_at(src, 8, READ_WRITE, MAP_PRIVATE, fd);
	CHECK(holds(src, 4, 100));
	fill(src + 2 * PAGE, 2, 7);
	char *copy = snapshot(NULL, src + PAGE, 7);
	fill(src, 8, 500);
	unmap(src, 8);
	CHECK(holds(copy, 1, 101) && holds(copy + PAGE, 2, 7) && holds(copy + 3 * PAGE, 4, 104));
	CHECK(ftruncate(fd, 4 * PAGE) == 0 && !is_readable(copy + 3 * PAGE));
}

TEST(dst_is_replaced_and_its_neighbours_are_not)
{
	char *src = map(600), *area = map(1200);
	fill(src, 300, 1);
	for (long offset = 1; offset < 600; offset += 73) {
		fill(area, 1200, 5000);
		snapshot(area + offset * PAGE, src, 600);
		CHECK(holds(area, offset, 5000) && holds(area + (offset + 600) * PAGE, 600 - offset, 5600 + offset));
		CHECK(holds(area + offset * PAGE, 300, 1) && is_zero(area + (offset + 300) * PAGE, 300));
	}
}

TEST(dst_may_border_on_src_in_one_mapping)
{
	char *area = map(12);
	fill(area, 12, 1);
	snapshot(area, area + 4 * PAGE, 4);
	snapshot(area + 8 * PAGE, area + 4 * PAGE, 4);
	fill(area + 4 * PAGE, 4, 100);
	CHECK(holds(area, 4, 5) && holds(area + 8 * PAGE, 4, 5));
}

TEST(snapshots_outlive_their_sources)
{
	char *src = map(8);
	fill(src, 8, 1);
	for (int generation = 0; generation < 500; generation++) {
		char *copy = snapshot(NULL, src, 8);
		fill(src, 4, 100);
		unmap(src, 8);
		src = copy;
	}
	CHECK(holds(src, 8, 1));
}

TEST(a_child_inherits_both_sides)
{
	int status;
	char *src = map(64);
	fill(src, 64, 1);
	char *copy = snapshot(NULL, src, 64);
	if (fork() == 0) {
		fill(src, 64, 100);
		CHECK(holds(copy, 64, 1) && holds(snapshot(copy, src, 64), 64, 100));
		exit(0);
	}
	CHECK(wait(&status) > 0 && status == 0 && holds(src, 64, 1) && holds(copy, 64, 1));
}

// The model holds each page's mark, or 0 for a page of zeros.
TEST(random_operations_follow_a_model)
{
	enum { PAGES = 1500 };
	static long model[PAGES];
	char *area = map(PAGES);
	for (long step = 1; step <= 1500; step++) {
		long pages = 1 + random() % (step % 8 ? 40 : 700), from = random() % (PAGES - pages), to = random() % (PAGES - pages);
		char *target = area + to * PAGE;
		bool apart = labs(from - to) >= pages;
		switch (random() % 8) {
		case 0:
		case 1:
			fill(target, pages, step * PAGES);
			for (long i = 0; i < pages; i++)
				model[to + i] = step * PAGES + i;
			break;
		case 2:
			CHECK(madvise(target, pages * PAGE, MADV_DONTNEED) == 0);
			memset(model + to, 0, pages * sizeof *model);
			break;
		case 3:
			CHECK(madvise(target, pages * PAGE, MADV_PAGEOUT) == 0);
			break;
		case 4: // a page at a time, since mremap moves no more than one mapping
			for (long i = 0; apart && i < pages && i < 4; i++) {
				CHECK(mremap(area + (from + i) * PAGE, PAGE, PAGE, MREMAP_MAYMOVE | MREMAP_FIXED, target + i * PAGE) != MAP_FAILED);
				map_at(area + (from + i) * PAGE, 1, READ_WRITE, MAP_PRIVATE, -1);
				model[to + i] = model[from + i];
				model[from + i] = 0;
			}
			break;
		default:
			CHECK(vm_snapshot(target, area + from * PAGE, pages * PAGE) == (apart ? target : MAP_FAILED));
			if (apart)
				memcpy(model + to, model + from, pages * sizeof *model);
		}
		for (long i = 0; step % 50 == 0 && i < PAGES; i++)
			CHECK(holds(area + i * PAGE, 1, model[i]));
	}
}
