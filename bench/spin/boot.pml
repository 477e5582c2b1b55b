/* Ipc_start under ProcSync_ALL for three cores, of which core 0 owns region 0. Only the marks are modelled. */
#define N 3
#define MARK(writer, reader) marks[(writer) * N + (reader)]
mtype = { clear, start, finish };
mtype marks[N * N] = clear;

active [N] proctype core() {
  byte other;
  if
  :: _pid == 0 -> d_step { for (other : 0 .. N * N - 1) { marks[other] = clear } }
  :: else
  fi;
  for (other : 0 .. N - 1) {
    if
    :: other > _pid ->
      MARK(_pid, other) = start;
      MARK(other, _pid) == start;
      MARK(_pid, other) = finish;
      MARK(other, _pid) == finish
    :: other < _pid ->
      MARK(other, _pid) == start;
      MARK(_pid, other) = start;
      MARK(other, _pid) == finish;
      MARK(_pid, other) = finish
    :: else
    fi
  }
}
