#ifndef PROCSYNC_MEM_H
#define PROCSYNC_MEM_H

#include <sys.h>

#define MEM_ILLEGAL ((Ptr)0)

typedef size_t MEM_sizep;

typedef struct MEM_Stat {
    MEM_sizep size;
    MEM_sizep used;
    size_t length;
} MEM_Stat;

Ptr MEM_alloc(Int segid, size_t size, size_t align);
Bool MEM_free(Int segid, Ptr block, size_t size);
Void procsync_MEM_stat(Int segid, size_t *size, size_t *free, size_t *largest);

#define MEM_calloc(segid, size, align) MEM_valloc(segid, size, align, 0)

PROCSYNC_INLINE Ptr MEM_valloc(Int segid, size_t size, size_t align, Char value)
{
    Ptr block = MEM_alloc(segid, size, align);
    if (block) __builtin_memset(block, value, size);
    return block;
}

PROCSYNC_INLINE Bool MEM_stat(Int segid, MEM_Stat *stat)
{
    size_t left;
    procsync_MEM_stat(segid, &stat->size, &left, &stat->length);
    stat->used = stat->size - left;
    return TRUE;
}

#endif
