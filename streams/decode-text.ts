/** A file's text however it was saved: UTF-8 or UTF-16, with or without a BOM, or Windows-1252. */
export function decodeText(source: string | Uint8Array): string {
  if (typeof source === 'string') return source.replace(/^\uFEFF/, '');
  const [first, second] = source;
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) {
    return new TextDecoder('utf-16le').decode(source);
  }
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) {
    return new TextDecoder('utf-16be').decode(source);
  }
  try {
    // Streaming forgives a last character that a cut split in two.
    return new TextDecoder('utf-8', { fatal: true }).decode(source, { stream: true });
  } catch {
    return new TextDecoder('windows-1252').decode(source);
  }
}
