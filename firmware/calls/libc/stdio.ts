import type { Binding, Bindings } from '../binding.js';
import { textAt, textOf } from '../format.js';
import { print, printersOf } from '../printing.js';

const { putchar, ...printers } = printersOf('c');

/** No file can be opened, so a stream is the output, or else a null pointer, which this reports. */
const toStream =
  (printer: Binding): Binding =>
  (program, stream, ...args) => {
    if (stream === 0) program.memory.bytes(stream, 1);
    return printer(program, ...args);
  };

const putText = toStream(function* (program, address) {
  return print(program, yield* textAt(program, address));
});
const putBytes = toStream(function* (program, address, size, count) {
  print(program, textOf(yield* program.read(address, size * count)));
  return count;
});
const putByte = toStream(putchar);

export const STDIO_CALLS: Bindings = {
  ...printers,
  putchar,
  fprintf: toStream(printers.printf),
  vfprintf: toStream(printers.vprintf),
  fputs: (program, address, stream) => putText(program, stream, address),
  fputc: (program, byte, stream) => putByte(program, stream, byte),
  putc: (program, byte, stream) => putByte(program, stream, byte),
  fwrite: (program, address, size, count, stream) =>
    putBytes(program, stream, address, size, count),
  *puts(program, address) {
    return print(program, `${yield* textAt(program, address)}\n`);
  },
  // Nothing is held back.
  fflush: () => 0,
  setvbuf: () => 0,
  setbuf: () => {},
};
