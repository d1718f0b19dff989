/*
 * Simulates the worst that a power cut could do to the state directory. Only the names that it had
 * at its last sync remain, and a file that was never synced itself comes back empty.
 */
#ifndef TESTS_SYSTEM_STATE_POWER_CUT_H
#define TESTS_SYSTEM_STATE_POWER_CUT_H

void power_cut_note_file_sync(int fd);
void power_cut_note_directory_sync(void);

/* Puts the state directory into that condition. No daemon may be running. */
void power_cut_apply(void);

#endif
