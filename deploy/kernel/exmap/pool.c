// SPDX-License-Identifier: GPL-2.0
/* The private page pool. No two of its locks are ever held at once. */
#include <linux/mm.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>

#include "pool.h"

/* A thief takes this many more than it needs, so that single faults seldom have to steal. */
#define STEAL_AHEAD 32

static long take_from_kernel(long count, struct list_head *pages, gfp_t flags)
{
	long taken;

	for (taken = 0; taken < count && !fatal_signal_pending(current); taken++) {
		struct page *page = alloc_page(GFP_KERNEL_ACCOUNT | __GFP_ZERO | flags);

		if (!page)
			break;
		list_add(&page->lru, pages);
		cond_resched();
	}
	return taken;
}

static void give_to_kernel(struct list_head *pages)
{
	struct page *page, *next;

	list_for_each_entry_safe(page, next, pages, lru) {
		list_del(&page->lru);
		set_page_private(page, 0);
		__free_page(page);
		cond_resched();
	}
}

static long move_some(struct list_head *from, long most, struct list_head *to)
{
	long moved;

	for (moved = 0; moved < most && !list_empty(from); moved++)
		list_move(from->next, to);
	return moved;
}

static long pop(struct free_list *list, long most, struct list_head *pages)
{
	guard(spinlock)(&list->lock);
	return move_some(&list->pages, most, pages);
}

static void push(struct free_list *list, struct list_head *pages)
{
	guard(spinlock)(&list->lock);
	list_splice_init(pages, &list->pages);
}

static long steal(struct pool *pool, struct free_list *own, long count, struct list_head *pages)
{
	unsigned int first = READ_ONCE(own->victim);
	LIST_HEAD(loot);
	long stolen = 0;

	for (unsigned int i = 0; i < pool->list_count && stolen < count; i++) {
		unsigned int victim = (first + i) % pool->list_count;

		stolen += pop(&pool->lists[victim], count - stolen + STEAL_AHEAD, &loot);
		if (stolen >= count)
			WRITE_ONCE(own->victim, victim);
	}
	stolen = move_some(&loot, count, pages);
	push(own, &loot);
	return stolen;
}

/* Fills an empty list, or fails and leaves it empty. The kernel makes up what the pool lacks. */
int pool_take(struct pool *pool, struct free_list *own, long count, struct list_head *pages)
{
	long taken = pop(own, count, pages);

	if (taken < count && atomic_long_read(&pool->free_pages) > taken)
		taken += steal(pool, own, count - taken, pages);
	atomic_long_sub(taken, &pool->free_pages);
	if (taken + take_from_kernel(count - taken, pages, 0) == count)
		return 0;
	pool_give(pool, own, pages);
	return -ENOMEM;
}

/* Empties a list of pages that no page table or TLB refers to. */
void pool_give(struct pool *pool, struct free_list *own, struct list_head *pages)
{
	long count = list_count_nodes(pages), free = atomic_long_read(&pool->free_pages), kept;
	LIST_HEAD(surplus);

	if (!count)
		return;
	do {
		kept = min(count, pool->capacity - free);
	} while (!atomic_long_try_cmpxchg(&pool->free_pages, &free, free + kept));
	move_some(pages, count - kept, &surplus);
	push(own, pages);
	give_to_kernel(&surplus);
}

struct free_list *pool_own_list(struct pool *pool)
{
	return &pool->lists[current->pid % pool->list_count];
}

/* After a failure too, the caller must call pool_destroy. */
int pool_init(struct pool *pool, long capacity, unsigned int list_count)
{
	pool->lists = kcalloc(list_count, sizeof(*pool->lists), GFP_KERNEL_ACCOUNT);
	if (!pool->lists)
		return -ENOMEM;
	pool->capacity = capacity;
	atomic_long_set(&pool->free_pages, capacity);
	while (pool->list_count < list_count) {
		long share = (capacity + pool->list_count) / list_count;
		struct free_list *list = &pool->lists[pool->list_count++];

		spin_lock_init(&list->lock);
		INIT_LIST_HEAD(&list->pages);
		/* A pool that is too large fails, instead of calling the OOM killer. */
		if (take_from_kernel(share, &list->pages, __GFP_RETRY_MAYFAIL | __GFP_NOWARN) < share)
			return -ENOMEM;
	}
	return 0;
}

void pool_destroy(struct pool *pool)
{
	for (unsigned int i = 0; i < pool->list_count; i++)
		give_to_kernel(&pool->lists[i].pages);
	kfree(pool->lists);
}
