import type { Format } from './format.js';
import { kernel } from './kernel.js';
import { route } from './route.js';

export const formats: Format[] = [kernel, route];
