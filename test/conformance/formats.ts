import type { Format } from './format.js';
import { kernel } from './kernel.js';

export const formats: Format[] = [kernel];
