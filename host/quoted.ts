/** A word of a command that is printed for the user to paste, as the system's shell takes it. */
export function quoted(word: string, platform: NodeJS.Platform = process.platform): string {
  if (platform !== 'win32') {
    return /^[\w./:-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
  }
  if (/^[\w./:\\-]+$/.test(word)) return word;
  // cmd.exe has no single quotes. A program takes a backslash for an escape only before a quote.
  return `"${word.replace(/(\\*)("|$)/g, '$1$1$2$2')}"`;
}
