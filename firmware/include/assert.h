/* As the standard has it, this may be included again with another NDEBUG. */
#undef assert

#ifdef NDEBUG
#define assert(condition) ((void)0)
#else
void procsync_assert(const char *condition);
#define assert(condition) ((condition) ? (void)0 : procsync_assert(#condition))
#endif

#if __STDC_VERSION__ >= 201112L && __STDC_VERSION__ < 202311L && !defined(static_assert)
#define static_assert _Static_assert
#endif
