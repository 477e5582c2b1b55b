import type { HandshakeAdapter } from 'procsync/testing';

export type Flaw =
  'doesNotWait' | 'doesNotCount' | 'detachesInAnyOrder' | 'forgetsToWake' | 'ignoresTheOwner';

/** The marks in a table, and a promise where TI's code spins. */
export function handshakeWith(flaw?: Flaw) {
  return ({ processors }): HandshakeAdapter => {
    const square = (value) =>
      Array.from({ length: processors }, () => Array(processors).fill(value));
    const [marks, counts, spinners] = [square('clear'), square(0), square(undefined)];
    const mark = (self, remote, value) => {
      marks[self][remote] = value;
      if (value !== 'start' && flaw !== 'forgetsToWake') spinners[remote][self]?.();
    };
    return {
      async attach(self, remote) {
        if (counts[self][remote] > 0) {
          if (flaw !== 'doesNotCount') counts[self][remote]++;
          return 'S_ALREADYSETUP';
        }
        if (self > 0 && remote > 0 && counts[self][0] === 0 && flaw !== 'ignoresTheOwner')
          return 'E_FAIL';
        const theirs = marks[remote][self];
        if (self > remote && theirs !== 'start' && marks[self][remote] !== 'start')
          return 'E_NOTREADY';
        mark(self, remote, 'start');
        if (theirs !== (self < remote ? 'start' : 'finish')) return 'E_NOTREADY';
        mark(self, remote, 'finish');
        if (self < remote && flaw !== 'doesNotWait') {
          await new Promise((resolve) => (spinners[self][remote] = resolve));
        }
        counts[self][remote] = 1;
        return 'S_SUCCESS';
      },
      detach(self, remote) {
        if (counts[self][remote] === 0) return 'S_SUCCESS';
        if (counts[self][remote] > 1) return (counts[self][remote]--, 'S_BUSY');
        if (remote === 0 && counts[self].filter(Boolean).length > 1) return 'E_FAIL';
        const theirs = marks[remote][self];
        const isTooEarly = theirs === 'start' || (self < remote && theirs !== 'detach');
        if (isTooEarly && flaw !== 'detachesInAnyOrder') return 'E_NOTREADY';
        mark(self, remote, 'detach');
        counts[self][remote] = 0;
        return 'S_SUCCESS';
      },
    };
  };
}
