// SPDX-License-Identifier: GPL-2.0
/*
 * The surface: one mapping, and the pages under it.
 *
 * The stripes say which page is where, and the page tables only cache that. Under a stripe's lock, an entry
 * is empty, maps the stripe's page, or maps the zero page read-only where the stripe has none. So a reader
 * that races with EXMAP_FREE sees its old data or zeros, and takes neither a signal nor memory.
 *
 * The mapping is VM_PFNMAP and is never duplicated, so nothing else can hold a reference to a page.
 * Once its entry is zapped, a page is free to be used again.
 *
 * Lock order: mmap_lock for reading, one stripe, one free list. None is held while a file is read.
 */
#include <linux/bvec.h>
#include <linux/fs.h>
#include <linux/hash.h>
#include <linux/highmem.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>
#include <linux/uio.h>

#include "surface.h"

/* Work is cut into pieces that lie within one aligned chunk. Each costs one lock and at most one TLB shootdown. */
#define CHUNK_PAGES 128UL

struct piece {
	struct surface *surface;
	struct vm_area_struct *vma;
	pgoff_t first;
	unsigned long count;
};

static struct stripe *stripe_of(const struct piece *piece)
{
	return &piece->surface->stripes[hash_long(piece->first / CHUNK_PAGES, STRIPE_BITS)];
}

static unsigned long address_of(const struct piece *piece, pgoff_t index)
{
	return piece->vma->vm_start + (index << PAGE_SHIFT);
}

static void zap(const struct piece *piece)
{
	zap_vma_ptes(piece->vma, address_of(piece, piece->first), piece->count << PAGE_SHIFT);
}

/* Only a fault need care if this fails, since the next access tries again. */
static vm_fault_t map_page(const struct piece *piece, pgoff_t index, struct page *page)
{
	unsigned long address = address_of(piece, index);
	vm_flags_t flags = piece->vma->vm_flags;

	if (!page)
		return vmf_insert_pfn_prot(piece->vma, address, my_zero_pfn(address), vm_get_page_prot(flags & ~VM_WRITE));
	return vmf_insert_pfn_prot(piece->vma, address, page_to_pfn(page), vm_get_page_prot(flags));
}

/* This must not fail, or a move would lose the pages that it has taken out. */
static void store(struct stripe *stripe, pgoff_t index, struct page *page)
{
	list_del(&page->lru);
	set_page_private(page, 0);
	xa_store(&stripe->pages, index, page, GFP_KERNEL_ACCOUNT | __GFP_NOFAIL);
}

/* Gives a piece zeroed pages where it has none. */
static vm_fault_t populate(const struct piece *piece, struct free_list *list)
{
	struct stripe *stripe = stripe_of(piece);
	pgoff_t index, end = piece->first + piece->count;
	vm_fault_t result = 0;
	long missing = 0;
	LIST_HEAD(fresh);

	guard(mutex)(&stripe->lock);
	for (index = piece->first; index < end; index++)
		missing += !xa_load(&stripe->pages, index);
	if (pool_take(&piece->surface->pool, list, missing, &fresh))
		return VM_FAULT_OOM;
	atomic_long_add(missing, &piece->surface->pages);
	zap(piece); /* needs no shootdown unless something was mapped */
	for (index = piece->first; index < end; index++) {
		struct page *page = xa_load(&stripe->pages, index);

		if (!page) {
			page = list_first_entry(&fresh, struct page, lru);
			clear_highpage(page);
			store(stripe, index, page);
		}
		result |= map_page(piece, index, page);
	}
	return result;
}

/* Swaps a piece's pages for those on a list. A listed page's private word is its place in the piece. */
static void exchange(const struct piece *piece, struct list_head *pages)
{
	struct stripe *stripe = stripe_of(piece);
	struct page *page, *next;
	unsigned long index;
	long gained = 0;
	LIST_HEAD(old);

	guard(mutex)(&stripe->lock);
	zap(piece);
	xa_for_each_range(&stripe->pages, index, page, piece->first, piece->first + piece->count - 1) {
		xa_erase(&stripe->pages, index);
		set_page_private(page, index - piece->first);
		list_add_tail(&page->lru, &old);
		gained--;
	}
	list_for_each_entry_safe(page, next, pages, lru) {
		index = piece->first + page_private(page);
		store(stripe, index, page);
		map_page(piece, index, page);
		gained++;
	}
	list_splice(&old, pages);
	atomic_long_add(gained, &piece->surface->pages);
}

static vm_fault_t surface_fault(struct vm_fault *vmf)
{
	struct piece piece = { vmf->vma->vm_private_data, vmf->vma, vmf->pgoff, 1 };
	struct stripe *stripe = stripe_of(&piece);
	vm_fault_t result;

	if (vmf->flags & FAULT_FLAG_WRITE) {
		result = populate(&piece, pool_own_list(&piece.surface->pool));
	} else {
		guard(mutex)(&stripe->lock);
		result = map_page(&piece, piece.first, xa_load(&stripe->pages, piece.first));
	}
	return result;
}

static int refuse_split(struct vm_area_struct *vma, unsigned long address)
{
	return -EINVAL;
}

static int refuse_protection(struct vm_area_struct *vma, unsigned long start, unsigned long end, unsigned long flags)
{
	return -EACCES;
}

static const struct vm_operations_struct surface_operations = {
	.fault = surface_fault,
	/* This never returns 0, which would make the zero page writable. */
	.pfn_mkwrite = surface_fault,
	.may_split = refuse_split,
	.mprotect = refuse_protection,
};

/* Fails unless the caller's mapping of the surface holds the range. The piece is valid until mmap_lock is dropped. */
static bool find(struct piece *piece, struct surface *surface, u64 address, u64 length)
{
	struct vm_area_struct *vma = vma_lookup(current->mm, address);

	if (!vma || vma->vm_ops != &surface_operations || vma->vm_private_data != surface || length > vma->vm_end - address)
		return false;
	*piece = (struct piece){ surface, vma, (address - vma->vm_start) >> PAGE_SHIFT, length >> PAGE_SHIFT };
	return true;
}

bool surface_holds(struct surface *surface, u64 address, u64 length)
{
	struct piece piece;
	bool found;

	mmap_read_lock(current->mm);
	found = find(&piece, surface, address, length);
	mmap_read_unlock(current->mm);
	return found;
}

static unsigned long pages_in_first_chunk(const struct piece *piece)
{
	return min(piece->count, CHUNK_PAGES - piece->first % CHUNK_PAGES);
}

/* Works on the start of a range, and returns how many pages that was. The caller holds mmap_lock. */
static long change_piece(const struct request *request, const struct exmap_range *range, struct list_head *pages)
{
	struct piece piece, source;
	LIST_HEAD(replaced);

	if (!find(&piece, request->surface, range->address, range->length))
		return -EFAULT;
	piece.count = pages_in_first_chunk(&piece);
	switch (request->command) {
	case EXMAP_ALLOC:
		return populate(&piece, request->list) & VM_FAULT_ERROR ? -ENOMEM : piece.count;
	case EXMAP_MOVE:
		if (!find(&source, request->surface, range->source, piece.count << PAGE_SHIFT))
			return -EFAULT;
		piece.count = source.count = pages_in_first_chunk(&source);
		exchange(&source, &replaced);
		break;
	case EXMAP_READ:
		for (unsigned long i = 0; i < piece.count; i++) {
			set_page_private(list_first_entry(pages, struct page, lru), i);
			list_move_tail(pages->next, &replaced);
		}
		break;
	}
	exchange(&piece, &replaced);
	pool_give(&request->surface->pool, request->list, &replaced);
	return piece.count;
}

/* pages is empty, except that a read has one for each page of the range, in order. */
static int change(const struct request *request, struct exmap_range range, struct list_head *pages)
{
	while (range.length) {
		long done;

		if (fatal_signal_pending(current) || mmap_read_lock_killable(current->mm))
			return -EINTR;
		done = change_piece(request, &range, pages);
		mmap_read_unlock(current->mm);
		if (done < 0)
			return done;
		range.address += done << PAGE_SHIFT;
		range.source += done << PAGE_SHIFT;
		range.length -= done << PAGE_SHIFT;
		cond_resched();
	}
	return 0;
}

static int read_pages(struct file *file, loff_t offset, struct list_head *pages, unsigned long count)
{
	struct bio_vec *vector __free(kfree) = kmalloc_array(count, sizeof(*vector), GFP_KERNEL);
	struct iov_iter iterator;
	struct page *page;
	unsigned long i = 0;

	if (!vector)
		return -ENOMEM;
	list_for_each_entry(page, pages, lru)
		bvec_set_page(&vector[i++], page, PAGE_SIZE, 0);
	iov_iter_bvec(&iterator, ITER_DEST, vector, count, count << PAGE_SHIFT);
	while (iov_iter_count(&iterator)) {
		ssize_t read = vfs_iter_read(file, &iterator, &offset, 0);

		if (read <= 0)
			return read ?: -ENODATA;
	}
	return 0;
}

/* Pages are filled before they are on the surface, so they need no zeroing. */
static int read_range(const struct request *request, struct exmap_range range)
{
	struct pool *pool = &request->surface->pool;
	int error = 0;

	for (u64 done = 0; done < range.length && !error; done += CHUNK_PAGES << PAGE_SHIFT) {
		unsigned long count = min_t(u64, (range.length - done) >> PAGE_SHIFT, CHUNK_PAGES);
		struct exmap_range part = { range.address + done, count << PAGE_SHIFT };
		LIST_HEAD(pages);

		error = pool_take(pool, request->list, count, &pages);
		error = error ?: read_pages(request->file, range.source + done, &pages, count);
		error = error ?: change(request, part, &pages);
		pool_give(pool, request->list, &pages);
	}
	return error;
}

int surface_apply(const struct request *request, struct exmap_range range)
{
	return request->command == EXMAP_READ ? read_range(request, range) : change(request, range, NULL);
}

int surface_map(struct surface *surface, struct vm_area_struct *vma)
{
	if (vma->vm_pgoff || (vma->vm_flags & (VM_SHARED | VM_ACCESS_FLAGS)) != (VM_SHARED | VM_READ | VM_WRITE))
		return -EINVAL;
	if (atomic_xchg(&surface->was_mapped, 1))
		return -EBUSY;
	vm_flags_set(vma, VM_PFNMAP | VM_IO | VM_DONTCOPY | VM_DONTEXPAND | VM_DONTDUMP);
	vma->vm_ops = &surface_operations;
	vma->vm_private_data = surface;
	return 0;
}

struct surface *surface_create(long pool_pages, unsigned int lists)
{
	struct surface *surface = kzalloc(sizeof(*surface), GFP_KERNEL_ACCOUNT);

	if (!surface)
		return NULL;
	for (int i = 0; i < ARRAY_SIZE(surface->stripes); i++) {
		mutex_init(&surface->stripes[i].lock);
		xa_init_flags(&surface->stripes[i].pages, XA_FLAGS_ACCOUNT);
	}
	if (pool_init(&surface->pool, pool_pages, lists)) {
		surface_destroy(surface);
		return NULL;
	}
	return surface;
}

/* The mapping holds the file open, so it is gone by now. */
void surface_destroy(struct surface *surface)
{
	for (int i = 0; i < ARRAY_SIZE(surface->stripes); i++) {
		unsigned long index;
		struct page *page;

		xa_for_each(&surface->stripes[i].pages, index, page) {
			__free_page(page);
			cond_resched();
		}
		xa_destroy(&surface->stripes[i].pages);
	}
	pool_destroy(&surface->pool);
	kfree(surface);
}
