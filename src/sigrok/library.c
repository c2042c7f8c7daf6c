#include "src/sigrok/library.h"

#if SEG_HAVE_LIBSIGROKDECODE

#include <dlfcn.h>
#include <locale.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define SONAME "libsigrokdecode.so.4"

/* There is one Python interpreter in a process, so this state is the process's too. */
static void *handle;
static SegSrd srd;
static GMutex log_lock;
static char *first_error;
static char *first_place;

const SegSrd *
seg_srd(void)
{
    return &srd;
}

/* The innermost `File "...", line N` of a traceback. */
static char *
place_in_traceback(const char *text)
{
    const char *file = g_strrstr(text, "File \"");

    if (file == NULL)
        return NULL;
    file += strlen("File \"");
    const char *quote = strstr(file, "\", line ");
    if (quote == NULL)
        return NULL;
    const char *line = quote + strlen("\", line ");
    return g_strdup_printf("%.*s:%.*s", (int)(quote - file), file, (int)strspn(line, "0123456789"),
                           line);
}

/* An exception is logged as "Type: the library's context: message", then as a traceback. */
static char *
without_context(const char *text)
{
    g_autoptr(GRegex) context =
        g_regex_new(": (Protocol decoder instance \\S+: ?|Calling \\S+ decode\\(\\) failed|"
                    "Failed to load decoder \\S+|import by name failed)(?=:|$)",
                    0, 0, NULL);
    char *line = g_regex_replace_literal(context, text, -1, 0, "", 0, NULL);

    return g_strchomp(g_strdelimit(line != NULL ? line : g_strdup(text), "\n", ' '));
}

static int
on_log(void *user, int level, const char *format, va_list arguments)
{
    if (level > SRD_LOG_ERR)
        return SRD_OK;

    g_autofree char *raw = g_strdup_vprintf(format, arguments);
    g_autofree char *text = g_utf8_make_valid(raw, -1);
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&log_lock);
    if (first_error == NULL)
        first_error = without_context(text);
    else if (first_place == NULL)
        first_place = place_in_traceback(text);
    return SRD_OK;
}

char *
seg_pd_library_take_error(void)
{
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&log_lock);
    g_autofree char *place = g_steal_pointer(&first_place);
    g_autofree char *text = g_steal_pointer(&first_error);

    return place != NULL ? g_strdup_printf("%s (%s)", text, place) : g_steal_pointer(&text);
}

static bool
find_symbol(const char *name, void *function_pointer)
{
    void *symbol = dlsym(handle, name);

    memcpy(function_pointer, (const void *)&symbol, sizeof symbol);
    return symbol != NULL;
}

static void
run_python(const char *statements)
{
    int (*lock)(void) = NULL;
    void (*unlock)(int) = NULL;
    int (*run)(const char *) = NULL;

    if (handle != NULL && find_symbol("PyGILState_Ensure", (void *)&lock) &&
        find_symbol("PyGILState_Release", (void *)&unlock) &&
        find_symbol("PyRun_SimpleString", (void *)&run)) {
        const int state = lock();
        run(statements);
        unlock(state);
    }
}

static bool
load(GError **error)
{
    static const struct {
        const char *name;
        void *pointer;
    } symbols[] = {
#define SYMBOL(name) {#name, (void *)&srd.name},
        SEG_SRD_FUNCTIONS(SYMBOL)};

    /* Python's extension modules look for the interpreter's symbols in the global scope. */
    handle = dlopen(SONAME, RTLD_NOW | RTLD_GLOBAL);
    bool found = handle != NULL;
    for (size_t i = 0; found && i < G_N_ELEMENTS(symbols); i++)
        found = find_symbol(symbols[i].name, symbols[i].pointer);
    if (!found) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED,
                    "sigrok's decoders need libsigrokdecode, which cannot be loaded (%s). On "
                    "Debian, install libsigrokdecode4",
                    dlerror());
        return false;
    }

    const void *send_eof = dlsym(RTLD_DEFAULT, "srd_session_send_eof");
    memcpy((void *)&srd.srd_session_send_eof, (const void *)&send_eof, sizeof send_eof);
    /* Its structures change between releases that share a soname. */
    if (srd.srd_package_version_minor_get() != SRD_PACKAGE_VERSION_MINOR) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED,
                    "segscope was built for libsigrokdecode " SRD_PACKAGE_VERSION_STRING
                    ", but another release is installed. Build segscope again");
        return false;
    }
    return true;
}

/* Python ends the whole process when its home is wrong, so a child tries first. */
static bool
python_home_works(void)
{
    const pid_t child = fork();
    int status = 0;

    if (child == 0) {
        close(STDOUT_FILENO);
        close(STDERR_FILENO);
        alarm(30);
        _exit(srd.srd_init(NULL) == SRD_OK ? 0 : 1);
    }
    return child < 0 || waitpid(child, &status, 0) != child || status == 0;
}

static bool
start_python(GError **error)
{
    const char *home = g_getenv("PYTHONHOME");

    if (home != NULL && !python_home_works()) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED,
                    "the Python that runs sigrok's decoders cannot start with PYTHONHOME=%s. "
                    "Unset PYTHONHOME",
                    home);
        return false;
    }

    g_autofree char *locale = g_strdup(setlocale(LC_CTYPE, NULL));
    srd.srd_log_callback_set(on_log, NULL);
    const int result = srd.srd_init(NULL);
    (void)setlocale(LC_CTYPE, locale);
    if (result != SRD_OK) {
        g_autofree char *cause = seg_pd_library_take_error();
        g_set_error(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED,
                    "libsigrokdecode cannot start (%s). Check that \"sigrok-cli -L\" works",
                    cause != NULL ? cause : "it gives no reason");
        return false;
    }
    run_python("import sys; sys.stdout = sys.stderr");
    return true;
}

static void *
start_once(void *unused)
{
    GError *error = NULL;

    if (!load(&error) || !start_python(&error))
        handle = NULL;
    return error;
}

bool
seg_pd_library_start(GError **error)
{
    static GOnce once = G_ONCE_INIT;
    const GError *failure = g_once(&once, start_once, NULL);

    if (failure != NULL)
        g_propagate_error(error, g_error_copy(failure));
    return failure == NULL;
}

void
seg_pd_library_mute(void)
{
    run_python("import os, sys; sys.stdout = sys.stderr = open(os.devnull, 'w')");
}

#else

bool
seg_pd_library_start(GError **error)
{
    g_set_error(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED,
                "this segscope was built without libsigrokdecode, which runs sigrok's decoders. "
                "Install it (Debian: libsigrokdecode-dev) and build again");
    return false;
}

void
seg_pd_library_mute(void)
{
}

char *
seg_pd_library_take_error(void)
{
    return NULL;
}

#endif
