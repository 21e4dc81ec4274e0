#include "guest.h"

#include <stdarg.h>

#define MARKER "/sys/kernel/mm/vm_snapshot/syscall"

static long call_number = -1;

void fail(const char *file, int line, const char *condition)
{
	printf("%s:%d: %s is false (errno: %s)\n", file, line, condition, strerror(errno));
	exit(1);
}

void find_call(void)
{
	if (access(MARKER, R_OK) != 0) {
		puts("this kernel lacks the vm_snapshot system call: there is no " MARKER);
		exit(1);
	}
	call_number = number_after(MARKER, "");
}

char *vm_snapshot(void *dst, void *src, size_t length)
{
	return (char *)syscall(call_number, dst, src, length);
}

char *snapshot(void *dst, void *src, long pages)
{
	char *copy = vm_snapshot(dst, src, pages * PAGE);
	CHECK(copy != MAP_FAILED && (!dst || copy == dst));
	return copy;
}

char *map(long pages)
{
	char *outer = mmap(NULL, (pages + 2) * PAGE, READ_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	CHECK(outer != MAP_FAILED);
	unmap(outer, 1);
	unmap(outer + (pages + 1) * PAGE, 1);
	return outer + PAGE;
}

void map_at(char *address, long pages, int protection, int flags, int fd)
{
	flags |= MAP_FIXED | (fd < 0 ? MAP_ANONYMOUS : 0);
	CHECK(mmap(address, pages * PAGE, protection, flags, fd, 0) == address);
}

void unmap(void *address, long pages)
{
	CHECK(munmap(address, pages * PAGE) == 0);
}

void fill(char *address, long pages, long seed)
{
	for (long i = 0; i < pages; i++) {
		volatile long *words = (long *)(address + i * PAGE);
		words[0] = words[PAGE / 8 - 1] = seed + i;
	}
}

bool holds(const char *address, long pages, long seed)
{
	for (long i = 0; i < pages; i++) {
		const volatile long *words = (const long *)(address + i * PAGE);
		if (words[0] != seed + i || words[PAGE / 8 - 1] != seed + i)
			return false;
	}
	return true;
}

bool is_zero(const char *address, long pages)
{
	for (long i = 0; i < pages; i++)
		if (!holds(address + i * PAGE, 1, 0))
			return false;
	return true;
}

int new_file(long pages, long seed)
{
	int fd = memfd_create("test", 0);
	char *contents = map(pages);
	fill(contents, pages, seed);
	CHECK(write(fd, contents, pages * PAGE) == pages * PAGE);
	unmap(contents, pages);
	return fd;
}

const char *read_file(const char *path)
{
	static char text[1 << 20];
	long length = 0, n;
	int fd = open(path, O_RDONLY);
	CHECK(fd >= 0);
	while ((n = read(fd, text + length, sizeof text - 1 - length)) > 0)
		length += n;
	CHECK(n == 0 && close(fd) == 0);
	text[length] = 0;
	return text;
}

void write_file(const char *path, const char *format, ...)
{
	char text[64];
	va_list arguments;
	va_start(arguments, format);
	int length = vsnprintf(text, sizeof text, format, arguments);
	va_end(arguments);
	int fd = open(path, O_WRONLY);
	CHECK(fd >= 0 && write(fd, text, length) == length && close(fd) == 0);
}

long number_after(const char *path, const char *label)
{
	const char *found = strstr(read_file(path), label);
	CHECK(found);
	return atol(found + strlen(label));
}

long count_mappings(void)
{
	const char *maps = read_file("/proc/self/maps");
	long lines = strstr(maps, "[vsyscall]") ? -1 : 0; // listed, but not a mapping
	for (; *maps; maps++)
		lines += *maps == '\n';
	return lines;
}
