import { openFile } from './session.js';

export function pickFile(): void {
  const input = Object.assign(document.createElement('input'), { type: 'file' });
  input.onchange = () => void (input.files?.[0] && openFile(input.files[0]));
  input.click();
}

export function download(file: string, parts: Iterable<string>): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([...parts]));
  link.download = file.replace(/[^\w.-]+/g, '_');
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
