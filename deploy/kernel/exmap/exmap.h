/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/* The interface of /dev/anker_exmap. Open it, call EXMAP_SETUP, and map it once: shared, readable and writable. */
#ifndef ANKER_EXMAP_H
#define ANKER_EXMAP_H

#include <linux/ioctl.h>
#include <linux/types.h>

#define EXMAP_MAX_LISTS 256
#define EXMAP_MAX_RANGES 512
/* In place of a list's number: the list that the caller's thread ID selects. Page faults use that too. */
#define EXMAP_OWN_LIST (-1)

struct exmap_setup {
	/* The pool starts with this many free pages and never keeps more. */
	__u64 pool_pages;
	__u64 lists;
};

/* Whole pages of the surface. */
struct exmap_range {
	__u64 address;
	__u64 length;
	/* The file's offset for EXMAP_READ, the address to take from for EXMAP_MOVE, and else 0. */
	__u64 source;
};

struct exmap_batch {
	__u64 ranges; /* the address of an array */
	__u64 count;
	__s32 list;
	__s32 fd; /* for EXMAP_READ */
};

struct exmap_usage {
	__u64 surface_pages;
	__u64 free_pages;
};

#define EXMAP_SETUP _IOW(0xEA, 0, struct exmap_setup)
#define EXMAP_USAGE _IOR(0xEA, 1, struct exmap_usage)
/* Puts zeroed pages wherever the ranges have none. */
#define EXMAP_ALLOC _IOW(0xEA, 2, struct exmap_batch)
/* Returns the ranges' pages to the pool. */
#define EXMAP_FREE _IOW(0xEA, 3, struct exmap_batch)
/* Replaces the ranges' pages with ones that hold a part of a file. No page is seen half read. */
#define EXMAP_READ _IOW(0xEA, 4, struct exmap_batch)
/* Replaces the ranges' pages with those of their sources, which are left without any. */
#define EXMAP_MOVE _IOW(0xEA, 5, struct exmap_batch)

#endif
