// Square frames, with a byte of grey for each pixel. Each filter works in place.

/** A bright disc, which grows from frame to frame. */
export function draw(pixels: Uint8Array, side: number, frame: number): void {
  const radius = side * (0.2 + 0.002 * (frame % 100));
  for (let y = 0; y < side; y++) {
    for (let x = 0; x < side; x++) {
      pixels[y * side + x] = (x - side / 2) ** 2 + (y - side / 2) ** 2 < radius ** 2 ? 220 : 20;
    }
  }
}

export function blur(pixels: Uint8Array, side: number): void {
  combineWithNeighbours(pixels, side, (own, right, below) => (2 * own + right + below) >> 2);
}

export function findEdges(pixels: Uint8Array, side: number): void {
  combineWithNeighbours(pixels, side, (own, right, below) =>
    Math.min(255, Math.abs(own - right) + Math.abs(own - below)),
  );
}

/** The neighbours come later in the buffer, so they have not been overwritten yet. */
function combineWithNeighbours(
  pixels: Uint8Array,
  side: number,
  combine: (own: number, right: number, below: number) => number,
): void {
  for (let at = 0; at < side * side; at++) {
    const own = pixels[at]!;
    pixels[at] = combine(own, pixels[at + 1] ?? own, pixels[at + side] ?? own);
  }
}
