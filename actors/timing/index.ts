export type { Usage } from '../../streams/timing/gauge.js';
export type { SpanStatistics } from '../../streams/timing/spans.js';
export type { KernelCosts } from '../kernel/costs.js';
export type { Length } from '../kernel/lengths.js';
export type { Span, SpanOptions } from './span.js';
