/* Reading GLib's headers is a third of a build. CI's sanitizer builds do it once, with -Db_pch. */
#include <glib.h>
