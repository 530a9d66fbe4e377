#pragma once

#include <stdint.h>

// The driver links SQLite but keeps its header to itself. These are the parts of
// SQLite's stable interface that we use; void * stands for what we only copy.
typedef struct sqlite3 sqlite3;
typedef struct sqlite3_file sqlite3_file;
typedef struct sqlite3_vfs sqlite3_vfs;

typedef struct {
	int version;
	int (*close)(sqlite3_file *);
	void *read;
	int (*write)(sqlite3_file *, const void *, int, long long);
	void *others[15];
} sqlite3_io_methods;

struct sqlite3_file { const sqlite3_io_methods *methods; };

struct sqlite3_vfs {
	int version, file_size, max_path;
	sqlite3_vfs *next;
	const char *name;
	void *data;
	int (*open)(sqlite3_vfs *, const char *, sqlite3_file *, int, int *);
	void *others[15];
};

// A meter serves one connection at a time. It is never freed, since blocks that
// it has counted may outlive the connection.
typedef struct {
	// The file system comes first, so that its methods can find the meter.
	sqlite3_vfs vfs;
	sqlite3_vfs *system;
	uintptr_t handle;
	sqlite3 *db;
	// A block is refused unless so many copies of it fit below the ceiling.
	int64_t used, ceiling, copies;
	int tripped;
} meter;

meter *meter_new(const char *name, uintptr_t handle, int copies);
void meter_enter(meter *m, int64_t ceiling);
int meter_leave(meter *m);
