import { useLayoutEffect, useReducer, useState } from 'preact/hooks';
import type { Time } from '../../base/time.js';
import { keyOf } from '../../streams/finding.js';
import type { Recording } from '../recording/recording.js';
import { placeOfFinding } from './cursor.js';
import { clamp } from './geometry.js';
import { formatPlace, parsePlace, type Place } from './place.js';
import { isFed, type Session } from './session.js';
import { axisOf, sightOn } from './timeline/axis.js';
import type { ViewProps } from './view.js';
import { viewsOf } from './views.js';

type Chosen = Partial<Place>;

/** What an entry of the browser's history has besides its URL, whose event number a save outdates. */
interface Entry {
  readonly time: Time | undefined;
  readonly opened: number;
}

/** Browsers refuse a page that rewrites its URL too often. */
const URL_PERIOD_MS = 300;

/** The place on show, which the URL follows, and the two ways to change it. */
export function useNavigation(
  recording: Recording,
  { isLive = false, opened }: Session,
): Pick<ViewProps, 'place' | 'now' | 'go' | 'jump'> {
  const [, render] = useReducer<number, void>((count) => count + 1, 0);
  const [navigation] = useState(() => new Navigation(recording, opened, render));
  navigation.show(recording, isLive);
  useLayoutEffect(() => navigation.listen(), []);

  const { chosen } = navigation;
  const { lastIndex, times } = recording;
  const opening = isLive ? { at: lastIndex, time: undefined } : openingOf(recording, chosen);
  const { at: wanted = 0, time } = chosen.at === undefined ? opening : chosen;
  const at = recording.skipRestated(clamp(Math.floor(wanted), 0, lastIndex));
  const views = viewsOf(recording);
  const view = (views.find(({ id }) => id === chosen.view) ?? views[0]!).id;
  return {
    place: { ...chosen, time, view, at },
    now: Math.min(Math.max(time ?? 0, times[at]!), times[at + 1] ?? times[at]!),
    go: (change) => navigation.change(change, (change.view ?? view) !== view),
    jump: (change) => navigation.change(change, true),
  };
}

function openingOf(recording: Recording, { finding = 0, occurrence }: Chosen): Chosen {
  return placeOfFinding(recording, finding, occurrence);
}

class Navigation {
  chosen: Chosen;
  private isLive = false;
  private timer: ReturnType<typeof setTimeout> | undefined = undefined;

  constructor(
    private recording: Recording,
    private readonly opened: number,
    private readonly render: () => void,
  ) {
    const chosen = opened > 0 ? {} : this.read();
    // All of a long run would be little but its gaps.
    const { from, to } = placeOfFinding(recording, 0);
    const [start, end] = from === undefined ? recording.keptAround(0) : [from, to];
    const isLong = recording.gaps.starts.some((index) => index > 0);
    const isPlain = chosen.at === undefined && chosen.from === undefined;
    this.chosen = isLong && isPlain ? { axis: 'time', from: start, to: end, ...chosen } : chosen;
  }

  /** Keeps the cursor's time when a new run takes the place of the last. */
  show(recording: Recording, isLive: boolean): void {
    this.isLive = isLive;
    if (recording === this.recording) return;
    const isOnFinding = !isLive && this.recording.findings.length > 0;
    const { at, time } = isOnFinding ? openingOf(this.recording, this.chosen) : ({} as Chosen);
    const chosen = this.chosen.at === undefined ? { ...this.chosen, at, time } : this.chosen;
    this.chosen = carriedOver(chosen, this.recording, recording);
    this.recording = recording;
    this.writeSoon();
  }

  listen(): () => void {
    const read = (): void => {
      this.cancelWrite();
      this.chosen = this.read();
      this.render();
    };
    addEventListener('popstate', read);
    if (this.opened > 0) this.write('pushState');
    return () => (removeEventListener('popstate', read), this.cancelWrite());
  }

  /** Back returns to where a jump began. */
  change(change: Chosen, isJump: boolean): void {
    const moved = 'at' in change ? { time: undefined } : {};
    // At the end of a live run, the cursor goes along with it.
    const follows = this.isLive && change.at! >= this.recording.lastIndex ? { at: undefined } : {};
    const next = { ...this.chosen, ...moved, ...change, ...follows };
    const isNew = isJump && formatPlace(next) !== formatPlace(this.chosen);
    if (isNew && this.timer !== undefined) this.write('replaceState');
    this.chosen = next;
    if (isNew) this.write('pushState');
    else this.writeSoon();
    this.render();
  }

  private read(): Chosen {
    const chosen = parsePlace(location.hash);
    const { time, opened = this.opened } = Object(history.state) as Partial<Entry>;
    if (opened !== this.opened) return { view: chosen.view };
    const { times } = this.recording;
    const { at } = chosen;
    if (time === undefined || at === undefined) return chosen;
    const isSameRun = times[at] === time || (times[at]! < time && time <= times[at + 1]!);
    return isSameRun ? chosen : { ...chosen, at: this.recording.indexAt(time), time };
  }

  private writeSoon(): void {
    this.timer ??= setTimeout(() => this.write('replaceState'), URL_PERIOD_MS);
  }

  private cancelWrite(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  private write(method: 'pushState' | 'replaceState'): void {
    this.cancelWrite();
    // The history of an application's panel is the application's.
    if (isFed()) return;
    const { chosen, recording, opened } = this;
    const entry: Entry = { time: chosen.time ?? recording.times[chosen.at!], opened };
    try {
      history[method](entry, '', formatPlace(chosen));
    } catch {
      // A key that is held down can jump more often than the browser allows.
      this.writeSoon();
    }
  }
}

/** The same moment, window and finding in another run of the model. */
function carriedOver(chosen: Chosen, old: Recording, recording: Recording): Chosen {
  const selected = old.findings[chosen.finding ?? -1];
  const finding = recording.findings.findIndex(
    (each) => selected && keyOf(each) === keyOf(selected),
  );
  const before = axisOf(old, chosen);
  const axis = chosen.from === undefined ? chosen.axis : before.isTime ? 'time' : 'events';
  const carried: Chosen = {
    ...chosen,
    ...(before.isTime ? {} : sightOn(axisOf(recording, { axis }), before, chosen)),
    axis,
    finding: finding < 0 ? undefined : finding,
    occurrence: undefined,
  };
  if (chosen.at === undefined) return carried;
  const at = clamp(Math.floor(chosen.at), 0, old.lastIndex);
  const time = chosen.time ?? old.times[at]!;
  // Within one instant, it stays as many events from the first.
  const offset = old.times[at] === time ? at - old.firstAt(time) : Infinity;
  return {
    ...carried,
    at: Math.min(recording.firstAt(time) + offset, recording.indexAt(time)),
    time,
  };
}
