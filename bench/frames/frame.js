// What each way of sending does with a frame.

/** The receiver's share of the work: it looks at both ends of a frame. */
export function inspectFrame(bytes, number) {
  if (bytes[0] !== (number & 0xff) || bytes.at(-1) !== (number & 0xff)) {
    throw new Error(`Frame ${number} arrived damaged or out of order.`);
  }
}

export function stamp(bytes, number) {
  bytes[0] = bytes[bytes.length - 1] = number;
  return bytes;
}
