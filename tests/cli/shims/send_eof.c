/* Preloaded, this stands for the function that libsigrokdecode gained after release 0.5.3. */
#include <stdio.h>

int srd_session_send_eof(void *session);

int
srd_session_send_eof(void *session)
{
    return fputs(session != NULL ? "the decoders hear of the end\n" : "", stderr) < 0;
}
