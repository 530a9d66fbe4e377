// SQLite limits only the memory of a whole process. This allocator charges each
// block to the meter whose statement runs on the thread, if there is one.

#include <stddef.h>

#include "meter.h"

typedef struct {
	void *(*malloc)(int);
	void (*free)(void *);
	void *(*realloc)(void *, int);
	int (*size)(void *);
	void *others[4];
} sqlite3_mem_methods;

enum { SQLITE_CONFIG_MALLOC = 4, SQLITE_CONFIG_GETMALLOC = 5 };
int sqlite3_config(int, ...);
void sqlite3_interrupt(sqlite3 *);

// A header comes before each block, and keeps its alignment.
typedef union { meter *owner; int64_t alignment; } header;

static sqlite3_mem_methods inner;
static __thread meter *current;

// The threads of a sort free blocks too.
static int64_t charge(meter *m, int64_t bytes) { return __atomic_add_fetch(&m->used, bytes, __ATOMIC_RELAXED); }

static int metered_size(void *block) { return block ? inner.size((header *)block - 1) - sizeof(header) : 0; }

static void *metered_realloc(void *block, int size) {
	header *old = block ? (header *)block - 1 : NULL;
	meter *m = current, *owner = old ? old->owner : NULL;
	int64_t before = owner ? inner.size(old) : 0;
	if (m && charge(m, 0) - before + m->copies * size > m->ceiling) {
		// An aggregate would report the failure only after the last row of its group.
		m->tripped = 1;
		sqlite3_interrupt(m->db);
		return NULL;
	}
	header *h = old ? inner.realloc(old, size + sizeof(header)) : inner.malloc(size + sizeof(header));
	if (!h) return NULL;
	if (owner) charge(owner, -before);
	if ((h->owner = m)) charge(m, inner.size(h));
	return h + 1;
}

static void *metered_malloc(int size) { return metered_realloc(NULL, size); }

static void metered_free(void *block) {
	header *h = (header *)block - 1;
	if (h->owner) charge(h->owner, -inner.size(h));
	inner.free(h);
}

// SQLite takes an allocator only before its first use, so this precedes all Go code.
__attribute__((constructor)) static void install(void) {
	sqlite3_config(SQLITE_CONFIG_GETMALLOC, &inner);
	sqlite3_mem_methods metered = inner;
	metered.malloc = metered_malloc;
	metered.free = metered_free;
	metered.realloc = metered_realloc;
	metered.size = metered_size;
	sqlite3_config(SQLITE_CONFIG_MALLOC, &metered);
}

void meter_enter(meter *m, int64_t ceiling) {
	current = m;
	m->ceiling = ceiling;
	m->tripped = 0;
}

// meter_leave reports whether a block was refused.
int meter_leave(meter *m) {
	current = NULL;
	return m->tripped;
}
