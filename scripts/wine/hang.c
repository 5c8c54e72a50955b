/* An adapter that never answers. For ten minutes it adds to a file, so that the trial can see whether it still runs. */
#include <stdio.h>
#include <windows.h>

int main(void) {
    /* It ignores Ctrl-C, so that only the harness can end it. */
    SetConsoleCtrlHandler(NULL, TRUE);
    FILE *heartbeat = fopen("heartbeat", "w");
    if (!heartbeat) return 1;
    for (int beat = 0; beat < 6000; beat++) {
        fputc('.', heartbeat);
        fflush(heartbeat);
        Sleep(100);
    }
    return fclose(heartbeat);
}
