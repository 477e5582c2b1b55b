/* Two threads take two locks in opposite orders. The search must find an invalid end state. */
bool held[2];

active [2] proctype thread() {
  atomic { !held[_pid] -> held[_pid] = true };
  atomic { !held[1 - _pid] -> held[1 - _pid] = true };
  held[1 - _pid] = false;
  held[_pid] = false
}
