/** Reads one of the page's compressed elements, a piece of text at a time. */
export async function unpack(id: string, take: (text: string) => void): Promise<void> {
  const binary = atob(document.getElementById(id)!.textContent!);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < binary.length; i++) bytes[i] = binary.charCodeAt(i);
  const reader = new Blob([bytes])
    .stream()
    .pipeThrough(new DecompressionStream('gzip'))
    .pipeThrough(new TextDecoderStream())
    .getReader();
  for (let part = await reader.read(); !part.done; part = await reader.read()) take(part.value);
}
