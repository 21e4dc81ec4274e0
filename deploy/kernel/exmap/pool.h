/* SPDX-License-Identifier: GPL-2.0 */
#ifndef ANKER_EXMAP_POOL_H
#define ANKER_EXMAP_POOL_H

#include <linux/atomic.h>
#include <linux/list.h>
#include <linux/spinlock.h>

struct free_list {
	spinlock_t lock;
	struct list_head pages;
	/* The list that last had pages to spare for this one. Only a hint. */
	unsigned int victim;
} ____cacheline_aligned_in_smp;

/* A pool's pages are zeroed once, when they come from the kernel. After that they hold only its owner's data. */
struct pool {
	long capacity;
	/* Counts a page from before it is on a list until after it has left. */
	atomic_long_t free_pages;
	unsigned int list_count;
	struct free_list *lists;
};

/* Pages are passed around on lists, through page->lru. */
int pool_init(struct pool *pool, long capacity, unsigned int list_count);
void pool_destroy(struct pool *pool);
struct free_list *pool_own_list(struct pool *pool);
int pool_take(struct pool *pool, struct free_list *own, long count, struct list_head *pages);
void pool_give(struct pool *pool, struct free_list *own, struct list_head *pages);

#endif
