// What the programs that run inside the test kernel share.
#pragma once

#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define PAGE 4096L
#define HUGE_PAGE (512 * PAGE)
#define READ_WRITE (PROT_READ | PROT_WRITE)
#define COUNT(array) (long)(sizeof(array) / sizeof *(array))

#define CHECK(condition) ((condition) ? (void)0 : fail(__FILE__, __LINE__, #condition))
_Noreturn void fail(const char *file, int line, const char *condition);

// find_call reads the call's number from sysfs, and exits on a kernel that publishes none.
void find_call(void);
// vm_snapshot returns MAP_FAILED and sets errno on failure.
char *vm_snapshot(void *dst, void *src, size_t length);
// snapshot is a vm_snapshot that must succeed.
char *snapshot(void *dst, void *src, long pages);

// map returns private, untouched pages between two holes, so that it merges with no neighbour.
char *map(long pages);
// map_at replaces pages with a new mapping. A descriptor of -1 means anonymous memory.
void map_at(char *address, long pages, int protection, int flags, int fd);
void unmap(void *address, long pages);

// fill marks both ends of each page with seed plus its index. holds checks for those marks.
void fill(char *address, long pages, long seed);
bool holds(const char *address, long pages, long seed);
bool is_zero(const char *address, long pages);
// new_file returns a main-memory file of filled pages.
int new_file(long pages, long seed);

// read_file returns a buffer that the next call overwrites. It allocates nothing, so it changes no mapping.
const char *read_file(const char *path);
void write_file(const char *path, const char *format, ...);
// number_after returns the number that follows a label in one of the kernel's reports.
long number_after(const char *path, const char *label);
long count_mappings(void);

// TEST defines and registers a test. Each runs in a process of its own.
#define TEST(name) \
	static void name(void); \
	__attribute__((constructor)) static void register_##name(void) { add_test(#name, name); } \
	static void name(void)
void add_test(const char *name, void (*run)(void));
