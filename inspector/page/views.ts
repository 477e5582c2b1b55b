import type { Recording } from '../recording/recording.js';
import { Statecharts } from './charts/statecharts.js';
import { Findings } from './findings.js';
import { Objects } from './objects/objects.js';
import { Output } from './output.js';
import { Sequence } from './sequence.js';
import { Spans } from './spans.js';
import { Statistics } from './statistics.js';
import { Timeline } from './timeline/timeline.js';
import type { View } from './view.js';

const VIEWS: readonly View[] = [
  { id: 'timeline', title: 'Timeline', icon: 'timeline', Body: Timeline },
  {
    id: 'statecharts',
    title: 'Statecharts',
    icon: 'chart',
    Body: Statecharts,
    isWide: true,
    isOfMoment: true,
  },
  { id: 'objects', title: 'Objects', icon: 'table', Body: Objects, isOfMoment: true },
  { id: 'sequence', title: 'Sequence', icon: 'sequence', Body: Sequence },
  { id: 'findings', title: 'Findings', icon: 'warning', Body: Findings, isWide: true },
  { id: 'statistics', title: 'Statistics', icon: 'bars', Body: Statistics, isWide: true },
  { id: 'spans', title: 'Spans', icon: 'gauge', Body: Spans, isWide: true },
];

const OUTPUT: View = { id: 'output', title: 'Output', icon: 'output', Body: Output };

/** An application with no processor has no threads to put on a timeline or to time. */
const APPLICATION_VIEWS = VIEWS.slice(1, 5);

export function viewsOf(recording: Recording | undefined): readonly View[] {
  if (recording?.threads.running.size === 0) return APPLICATION_VIEWS;
  return !recording || recording.hasPrinted ? [...VIEWS, OUTPUT] : VIEWS;
}
