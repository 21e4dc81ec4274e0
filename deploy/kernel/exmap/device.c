// SPDX-License-Identifier: GPL-2.0
/*
 * /dev/anker_exmap, after the exmap of "Virtual-Memory Assisted Buffer Management" (Leis et al., SIGMOD 2023).
 * This file checks arguments. An open file's private_data is its surface, which is set once.
 */
#include <linux/file.h>
#include <linux/fs.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/nospec.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "surface.h"

static struct surface *surface_of(struct file *file)
{
	return smp_load_acquire(&file->private_data);
}

static int set_up(struct file *file, const void __user *argument)
{
	struct exmap_setup setup;
	struct surface *surface;

	if (copy_from_user(&setup, argument, sizeof(setup)))
		return -EFAULT;
	if (!setup.lists || setup.lists > EXMAP_MAX_LISTS || setup.pool_pages > totalram_pages())
		return -EINVAL;
	surface = surface_create(setup.pool_pages, setup.lists);
	if (!surface)
		return -ENOMEM;
	if (cmpxchg(&file->private_data, NULL, surface)) {
		surface_destroy(surface);
		return -EBUSY;
	}
	return 0;
}

static int report_usage(struct surface *surface, void __user *argument)
{
	struct exmap_usage usage = { atomic_long_read(&surface->pages), atomic_long_read(&surface->pool.free_pages) };

	return copy_to_user(argument, &usage, sizeof(usage)) ? -EFAULT : 0;
}

static int check_range(const struct request *request, const struct exmap_range *range)
{
	if (!range->length || !PAGE_ALIGNED(range->address | range->length))
		return -EINVAL;
	if (!surface_holds(request->surface, range->address, range->length))
		return -EFAULT;
	switch (request->command) {
	case EXMAP_READ:
		return range->source > LLONG_MAX - range->length ? -EINVAL : 0;
	case EXMAP_MOVE:
		if (!PAGE_ALIGNED(range->source) || abs_diff(range->source, range->address) < range->length)
			return -EINVAL;
		return surface_holds(request->surface, range->source, range->length) ? 0 : -EFAULT;
	}
	return range->source ? -EINVAL : 0;
}

/* Every range is checked before the first is changed. */
static int apply_ranges(const struct request *request, const struct exmap_batch *batch)
{
	struct exmap_range *ranges = memdup_array_user(u64_to_user_ptr(batch->ranges), batch->count, sizeof(*ranges));
	int error = 0;

	if (IS_ERR(ranges))
		return PTR_ERR(ranges);
	for (int i = 0; i < batch->count && !error; i++)
		error = check_range(request, &ranges[i]);
	for (int i = 0; i < batch->count && !error; i++)
		error = surface_apply(request, ranges[i]);
	kfree(ranges);
	return error;
}

static int run_batch(struct surface *surface, unsigned int command, const void __user *argument)
{
	struct file *file __free(fput) = NULL;
	struct request request = { surface, pool_own_list(&surface->pool), command };
	struct exmap_batch batch;

	if (copy_from_user(&batch, argument, sizeof(batch)))
		return -EFAULT;
	if (!batch.count || batch.count > EXMAP_MAX_RANGES)
		return -EINVAL;
	if (batch.list != EXMAP_OWN_LIST) {
		if ((u32)batch.list >= surface->pool.list_count)
			return -EINVAL;
		request.list = &surface->pool.lists[array_index_nospec(batch.list, surface->pool.list_count)];
	}
	if (command == EXMAP_READ) {
		request.file = file = fget(batch.fd);
		if (!file || !(file->f_mode & FMODE_READ))
			return -EBADF;
		if (!S_ISREG(file_inode(file)->i_mode) && !S_ISBLK(file_inode(file)->i_mode))
			return -EINVAL;
	}
	return apply_ranges(&request, &batch);
}

static long exmap_ioctl(struct file *file, unsigned int command, unsigned long argument)
{
	struct surface *surface = surface_of(file);
	void __user *pointer = (void __user *)argument;

	switch (command) {
	case EXMAP_SETUP:
		return set_up(file, pointer);
	case EXMAP_USAGE:
		return surface ? report_usage(surface, pointer) : -ENXIO;
	case EXMAP_ALLOC:
	case EXMAP_FREE:
	case EXMAP_READ:
	case EXMAP_MOVE:
		return surface ? run_batch(surface, command, pointer) : -ENXIO;
	}
	return -ENOTTY;
}

static int exmap_open(struct inode *inode, struct file *file)
{
	file->private_data = NULL; /* it was the miscdevice */
	return 0;
}

static int exmap_mmap(struct file *file, struct vm_area_struct *vma)
{
	struct surface *surface = surface_of(file);

	return surface ? surface_map(surface, vma) : -ENXIO;
}

static int exmap_release(struct inode *inode, struct file *file)
{
	if (file->private_data)
		surface_destroy(file->private_data);
	return 0;
}

static const struct file_operations exmap_operations = {
	.owner = THIS_MODULE,
	.open = exmap_open,
	.unlocked_ioctl = exmap_ioctl,
	.mmap = exmap_mmap,
	.release = exmap_release,
};

static struct miscdevice exmap_device = {
	.minor = MISC_DYNAMIC_MINOR,
	.name = "anker_exmap",
	.fops = &exmap_operations,
	/* Its pages cannot be swapped, so an administrator decides who may have them. */
	.mode = 0600,
};
module_misc_device(exmap_device);

MODULE_DESCRIPTION("Batched allocate, free and read on a mapped surface, over a private page pool");
MODULE_LICENSE("GPL");
