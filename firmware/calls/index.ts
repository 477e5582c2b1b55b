import type { Bindings } from './binding.js';

export const BINDINGS: Bindings = {};
