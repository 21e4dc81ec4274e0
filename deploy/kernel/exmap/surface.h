/* SPDX-License-Identifier: GPL-2.0 */
#ifndef ANKER_EXMAP_SURFACE_H
#define ANKER_EXMAP_SURFACE_H

#include <linux/mm.h>
#include <linux/mutex.h>
#include <linux/xarray.h>

#include "exmap.h"
#include "pool.h"

#define STRIPE_BITS 6

/* The pages of every chunk that hashes here, by their offset in the surface. */
struct stripe {
	struct mutex lock;
	struct xarray pages;
} ____cacheline_aligned_in_smp;

struct surface {
	struct pool pool;
	atomic_t was_mapped;
	atomic_long_t pages;
	struct stripe stripes[1 << STRIPE_BITS];
};

/* A batch whose arguments have been checked. */
struct request {
	struct surface *surface;
	struct free_list *list;
	unsigned int command;
	struct file *file;
};

struct surface *surface_create(long pool_pages, unsigned int lists);
void surface_destroy(struct surface *surface);
int surface_map(struct surface *surface, struct vm_area_struct *vma);
bool surface_holds(struct surface *surface, u64 address, u64 length);
int surface_apply(const struct request *request, struct exmap_range range);

#endif
