/*
 * What a power cut would leave of the state directory, at worst: the names as they were at its last
 * sync, and nothing in a file that was not synced itself.
 */
#ifndef TESTS_SYSTEM_STATE_PLATTER_H
#define TESTS_SYSTEM_STATE_PLATTER_H

void platter_note_file_sync(int fd);
void platter_note_directory_sync(void);

/* Puts the directory back to that. No daemon may be running. */
void platter_cut_power(void);

#endif
