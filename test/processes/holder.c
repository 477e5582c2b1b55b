/* holder KEY [create]: takes semaphore 0 of a key, and gives it back on a line of input. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/sem.h>

int main(int argc, char **argv) {
  struct sembuf take = {0, -1, SEM_UNDO}, give = {0, 1, SEM_UNDO};
  int creates = argc > 2;
  int id = semget(atoi(argv[1]), 1, creates ? IPC_CREAT | IPC_EXCL | 0600 : 0);
  if (id < 0 || (creates && semctl(id, 0, SETVAL, 1) < 0)) return 1;
  setvbuf(stdout, NULL, _IOLBF, 0);
  puts("asking");
  if (semop(id, &take, 1) < 0) return 1;
  puts("holding");
  getchar();
  return semop(id, &give, 1) < 0;
}
