/* Peterson's lock, as in examples/check/peterson.ts. */
bool wants[2], inside[2];
byte turn;

active [2] proctype core() {
  wants[_pid] = true;
  turn = 1 - _pid;
  do
  :: !wants[1 - _pid] -> break
  :: else -> if :: turn != 1 - _pid -> break :: else fi
  od;
  inside[_pid] = true;
  assert(!inside[1 - _pid]);
  inside[_pid] = false;
  wants[_pid] = false
}
