#include <xdc/std.h>
#include <xdc/runtime/Log.h>
#include <xdc/runtime/System.h>
#include <ti/sysbios/BIOS.h>
#include <ti/sysbios/heaps/HeapMem.h>
#include <ti/sysbios/heaps/HeapMultiBuf.h>
#include <ti/sysbios/knl/Task.h>
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include "../scenario.h"

static void viaList(const char *format, ...)
{
    char line[64];
    va_list args;
    va_start(args, format);
    vsnprintf(line, sizeof line, format, args);
    va_end(args);
    puts(line);
}

static void formats(void)
{
    char cut[4], letters[2] = { 'a', 'b' };
    printf("[%5d|%-5d|%05d|%+d|%.3d|%u]\n", 42, 42, -42, 42, 7, -1);
    printf("[%x|%#X|%#06x|%o|%hhd|%hu|%ld|%lld|%llx]\n", 255, 255, 255, 8, 200, -1, -5L, -5000000000LL, -1LL);
    printf("[%f|%.2f|%8.1f|%e|%g|%g|%g|%G]\n", 1.5, -3.14159, 2.26, 12345.678, 100.0, 0.0001, 1e6, 1.5e-7);
    printf("[%c|%3s|%-3s|%.2s|%*d|%-*d|%%|%y]\n", 'x', "a", "a", letters, 3, 1, 3, 1);
    printf("%d %s\n", snprintf(cut, sizeof cut, "%s", "abcdef"), cut);
    viaList("%d %.1f %c %lld %s", 1, 2.5, 'c', 1LL << 40, "end");
    fprintf(stderr, "to %s", "stderr");
    fputs(", é", stdout);
    putchar('\n');
    System_printf("[%f|%f|%p|%s|%$S|%$F]\n", 3.14159, -0.5, 0x1234, NULL, "%d and %d", 1, 2, "a/b.c", 9);
    Log_info2("%s %f", "float", floatToArg(2.5f));
    Log_print1(Diags_USER1, "one line %d\n", 1);
    Log_error0("bad");
}

static void errors(void)
{
    Error_Block eb;
    Error_init(&eb);
    printf("before %d\n", Error_check(&eb));
    Error_raise(&eb, Error_E_generic, "code %d", 3);
    printf("after %d %d\n", Error_check(&eb), Error_getData(&eb)->arg[1]);
    printf("ignored %d\n", Memory_alloc(NULL, 1 << 24, 0, Error_IGNORE) == NULL);
    Memory_alloc(NULL, 1 << 25, 0, NULL);
    puts("not reached");
}

static void heaps(void)
{
    static char buffer[256] __attribute__((aligned(8)));
    HeapMem_Params mem;
    HeapBuf_Params buckets[2];
    HeapMultiBuf_Params multi;
    HeapBuf_ExtendedStats counts;
    Memory_Stats stats;
    HeapMem_Handle heap;
    HeapBuf_Handle pool;
    HeapMultiBuf_Handle pools;
    char *block;
    HeapMem_Params_init(&mem);
    mem.buf = buffer;
    mem.size = sizeof buffer;
    heap = HeapMem_create(&mem, NULL);
    block = Memory_valloc(HeapMem_Handle_upCast(heap), 100, 0, 'x', NULL);
    HeapMem_getStats(heap, &stats);
    printf("in its buffer %d %c, %u of %u free\n", block == buffer, buffer[99], stats.totalFreeSize, stats.totalSize);
    HeapMem_free(heap, block, 100);
    HeapMem_delete(&heap);
    HeapBuf_Params_init(&buckets[0]);
    buckets[0].blockSize = buckets[0].align = 32;
    buckets[0].numBlocks = 1;
    pool = HeapBuf_create(&buckets[0], NULL);
    block = HeapBuf_alloc(pool, 4, 0, NULL);
    block[31] = 1;
    HeapBuf_free(pool, block, 4);
    HeapBuf_getExtendedStats(pool, &counts);
    printf("aligned %d, at most %d, now %d\n", (UArg)block % 32 == 0, counts.maxAllocatedBlocks, counts.numAllocatedBlocks);
    buckets[1] = buckets[0];
    buckets[1].blockSize = 128;
    HeapMultiBuf_Params_init(&multi);
    multi.numBufs = 2;
    multi.bufParams = buckets;
    pools = HeapMultiBuf_create(&multi, NULL);
    block = HeapMultiBuf_alloc(pools, 100, 0, NULL);
    HeapMultiBuf_getStats(pools, &stats);
    printf("%u of %u free\n", stats.totalFreeSize, stats.totalSize);
    HeapMultiBuf_free(pools, block, 100);
}

static void allocations(void)
{
    char *text = strdup("kept"), *large = calloc(100, 1000);
    text = realloc(text, 50);
    printf("%s %d %d %d\n", text, large[99999], malloc(0) == NULL, calloc(1 << 20, 1 << 20) == NULL);
    free(text);
    free(large);
    free(NULL);
}

static void clocks(void)
{
    time_t start = time(NULL), end;
    Task_sleep(2500);
    time(&end);
    printf("%d s, %d ms\n", (int)(end - start), (int)(clock() / (CLOCKS_PER_SEC / 1000)));
}

static void first(void) { puts("first"); }
static void second(Int status) { printf("second %d\n", status); }
static void allocateInSwi(void) { malloc(4); }

int main(void)
{
    char *block;
    SCENARIO(formats) formats();
    SCENARIO(errors) errors();
    SCENARIO(heaps) heaps();
    SCENARIO(allocations) allocations();
    SCENARIO(clocks) Task_create((Task_FuncPtr)clocks, NULL, NULL);
    SCENARIO(freeTwice) block = malloc(4), free(block), free(block);
    SCENARIO(freeForeign) free(&block);
    SCENARIO(freeWrongSize) Memory_free(NULL, Memory_alloc(NULL, 64, 0, NULL), 8);
    SCENARIO(useAfterFree) block = Memory_alloc(NULL, 8, 0, NULL), Memory_free(NULL, block, 8), *block = 1;
    SCENARIO(allocateInSwi) Swi_post(Swi_create((Swi_FuncPtr)allocateInSwi, NULL, NULL));
    SCENARIO(nullStream) fprintf(fopen("log.txt", "w"), "lost");
    SCENARIO(assert) assert(1 + 1 == 3);
    SCENARIO(Assert) Assert_isTrue(2 < 1, NULL);
    SCENARIO(System_abort) System_abort("no sensor\n");
    SCENARIO(abort) abort();
    SCENARIO(exit) atexit(first), System_atexit(second), exit(3);
    SCENARIO(return) return Task_create((Task_FuncPtr)first, NULL, NULL) == NULL;
    BIOS_start();
    return 0;
}
