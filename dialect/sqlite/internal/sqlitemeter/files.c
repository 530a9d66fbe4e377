// SQLite does not limit its temporary files. This file system is the default
// one, except that such a file asks Go before it grows.

#include <stdlib.h>

#include "_cgo_export.h"

enum { SQLITE_OPEN_DELETEONCLOSE = 8, SQLITE_FULL = 13, STEP = 256 << 10 };
sqlite3_vfs *sqlite3_vfs_find(const char *);
int sqlite3_vfs_register(sqlite3_vfs *, int);

// A temp follows the system's own part of a file, whose methods point to it.
typedef struct {
	sqlite3_io_methods methods;
	const sqlite3_io_methods *system;
	uintptr_t handle;
	int64_t granted;
} temp;

static int temp_write(sqlite3_file *file, const void *data, int size, long long offset) {
	temp *t = (temp *)file->methods;
	if (offset + size > t->granted) {
		if (!sqlitemeterGrow(t->handle, offset + size + STEP)) return SQLITE_FULL;
		t->granted = offset + size + STEP;
	}
	return t->system->write(file, data, size, offset);
}

static int temp_close(sqlite3_file *file) {
	temp *t = (temp *)file->methods;
	sqlitemeterClose(t->handle);
	return t->system->close(file);
}

static int metered_open(sqlite3_vfs *vfs, const char *name, sqlite3_file *file, int flags, int *granted) {
	meter *m = (meter *)vfs;
	int status = m->system->open(m->system, name, file, flags, granted);
	if (status != 0) return status;
	int nameless = flags & SQLITE_OPEN_DELETEONCLOSE;
	uintptr_t handle = sqlitemeterOpen(m->handle, nameless ? NULL : (char *)name);
	if (handle) {
		temp *t = (temp *)((char *)file + m->system->file_size);
		*t = (temp){*file->methods, file->methods, handle, 0};
		// At this version a sort's file is not mapped, which would take memory of its size.
		if (nameless) t->methods.version = 1;
		t->methods.write = temp_write;
		t->methods.close = temp_close;
		file->methods = &t->methods;
	}
	return 0;
}

// meter_new registers a file system under a name.
meter *meter_new(const char *name, uintptr_t handle, int copies) {
	meter *m = calloc(1, sizeof(meter));
	if (!m) return NULL;
	m->handle = handle;
	m->copies = copies;
	m->system = sqlite3_vfs_find(NULL);
	m->vfs = *m->system;
	m->vfs.name = name;
	m->vfs.file_size += sizeof(temp);
	m->vfs.open = metered_open;
	sqlite3_vfs_register(&m->vfs, 0);
	return m;
}
