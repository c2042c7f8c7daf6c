#include "src/sigrok/leaks.h"

#if defined(__SANITIZE_ADDRESS__)
#define WATCHED 1
#elif defined(__has_feature)
#define WATCHED __has_feature(address_sanitizer)
#else
#define WATCHED 0
#endif

#if WATCHED
#include <sanitizer/lsan_interface.h>

/* Python's objects are reached through mapped arenas, where the sanitizer does not look. */
__attribute__((visibility("default"))) const char *
__lsan_default_suppressions(void)
{
    return "leak:libpython3\n";
}
#endif

void
seg_pd_excuse_leaks(bool excused)
{
#if WATCHED
    if (excused)
        __lsan_disable();
    else
        __lsan_enable();
#endif
}
