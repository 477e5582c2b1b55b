import type { Observable } from 'rxjs';
import { ModelError } from '../../base/errors.js';
import { parseIp, parseMac } from '../../streams/net/address.js';
import type { DebugLine, RouteMessage } from '../../streams/net/route-message.js';
import type { Core } from '../kernel/core.js';
import { checkBody, startBody } from '../runtime/body.js';
import { scoped, type Call, type Thread } from '../runtime/call.js';
import { Handle } from '../runtime/handle.js';
import { requireBuilder } from '../runtime/refusals.js';
import { declareInterface, type Interface, type InterfaceOptions } from './interface.js';
import type { StackRef, StackTypes } from './refs.js';
import { hookRefOf, spawnRouteControl, type RouteHook } from './route-control.js';
import {
  isReportedBy,
  replyWithReference,
  rowOf,
  specOf,
  type Route,
  type RouteOptions,
  type RouteRow,
} from './route-handle.js';
import { routes, tableOf } from './router.js';
import { lookupOf, stackSettings, type FindRouteOptions, type NdkOptions } from './settings.js';
import { declareSocket, type Socket, type SocketOptions } from './socket.js';
import { stackCall } from './stack-call.js';
import { stack } from './stack.js';
import { timers } from './timers.js';
import type { NdkData } from './views.js';

/** A processor's NDK stack. It starts at each boot, and its calls are for tasks and `main`. */
export class Ndk extends Handle<NdkData> {
  /** @internal */
  declare readonly refType: StackRef;

  /** Every route control message. It completes with the run. */
  get routeControl$(): Observable<RouteMessage> {
    return this.ref.settings.control.settings.messages.asObservable();
  }

  /** With the `debug` option: a line in TI's format for each message. */
  get debug$(): Observable<DebugLine> {
    return this.ref.settings.control.settings.log.asObservable();
  }

  /** Declares a connection to an Ethernet. */
  interface(name: string, options: InterfaceOptions): Interface {
    return declareInterface(this.ref, name, options);
  }

  /** Declares a UDP socket. */
  socket(name: string, options: SocketOptions = {}): Socket {
    return declareSocket(this.ref, name, options);
  }

  /** `RTCAddHook`: fills the lowest free slot. False if all five are taken. */
  addHook(hook: RouteHook): Call<boolean> {
    return this.#changeHooks('addHook', hook);
  }

  /** `RTCRemoveHook`: frees the first slot that has this hook. False if none has. */
  removeHook(hook: RouteHook): Call<boolean> {
    return this.#changeHooks('removeHook', hook);
  }

  /**
   * `RtCreate`. Where the NDK refuses the route, it gives `undefined`, and a finding says why.
   *
   * @example
   * yield* ndk.addRoute({ dest: '10.0.0.0', mask: '255.0.0.0', gateway: '192.168.1.1' });
   */
  addRoute(options: RouteOptions): Call<Route | undefined> {
    const spec = specOf(this.ref, options);
    const isReported = isReportedBy(options);
    return this.#request({ type: 'addRoute', spec, isReported }, [options], replyWithReference);
  }

  /** `RtFind`: the longest prefix that matches, up or down. Release it when you are done. */
  findRoute(ip: string, options: FindRouteOptions = {}): Call<Route | undefined> {
    const address = parseIp(ip, 'the address to look up');
    const event = { type: 'findRoute', ip: address, options: lookupOf(options) } as const;
    return this.#request(event, [ip], replyWithReference);
  }

  /** The route table as it is now, by destination and then by mask. */
  getRoutes(): Call<RouteRow[]> {
    return stackCall(this.ref, 'getRoutes', [], (thread) => {
      thread.impact = 'reads';
      this.#replyWithTable(thread);
    });
  }

  /** `RtWalkBegin` to `RtWalkEnd`: runs `body` on the table. No sweep happens until it returns. */
  walkRoutes<Result>(body: (routes: RouteRow[]) => Call<Result>): Call<Result> {
    checkBody(body, 'walkRoutes');
    const begin = (): Call<RouteRow[]> =>
      this.#request({ type: 'walkBegin' }, [], (thread) => this.#replyWithTable(thread));
    const end = (): Call => this.#request({ type: 'walkEnd' }, []);
    return scoped(this.ref, 'walkRoutes', function* () {
      const rows = yield* begin();
      try {
        return yield* startBody(() => body(rows), 'walkRoutes');
      } finally {
        yield* end();
      }
    });
  }

  /** `LLIAddStaticEntry`. Where the NDK refuses, it gives false, and a finding says why. */
  addStaticEntry(ip: string, mac: string): Call<boolean> {
    const address = parseIp(ip, 'the address of a static entry');
    const checked = parseMac(mac, 'the MAC of a static entry');
    return this.#request({ type: 'addStaticEntry', ip: address, mac: checked }, [ip, mac]);
  }

  /** `LLIRemoveStaticEntry`, which removes a dynamic host route too. False if there is none. */
  removeStaticEntry(ip: string): Call<boolean> {
    const address = parseIp(ip, 'the address of a static entry');
    return this.#request({ type: 'removeStaticEntry', ip: address }, [ip]);
  }

  /** Acts as when memory runs out: stops every ARP timer, and frees the packets that wait. */
  lowResources(): Call {
    return this.#request({ type: 'lowResources' }, []);
  }

  /** A call that is named as its event is. */
  #request<Result>(
    event: StackTypes['event'],
    args: readonly unknown[],
    finish?: (thread: Thread) => void,
  ): Call<Result> {
    return stackCall(this.ref, event.type, args, (thread) => {
      thread.send(this.ref, event);
      finish?.(thread);
    });
  }

  #changeHooks(type: 'addHook' | 'removeHook', given: RouteHook): Call<boolean> {
    const event = { type, hook: hookRefOf(checkBody(given, type)) };
    return stackCall(this.ref, type, [], (thread) => thread.send(this.ref.settings.control, event));
  }

  #replyWithTable(thread: Thread): void {
    thread.reply(tableOf(this.ref).list().map(rowOf));
  }
}

export function declareNdk(core: Core, options: NdkOptions): Ndk {
  const { runtime } = core;
  requireBuilder(runtime, `${core.id}.ndk`);
  if ([...core.power.record.objects.keys()].some(({ kind }) => kind === 'ndk')) {
    throw new ModelError(
      `${core.id} has a stack already.`,
      "Declare it once, and give it an interface for each Ethernet: ndk.interface('eth1', …).",
    );
  }
  const settings = stackSettings(options, `the stack of ${core.id}`);
  const origin = core.originOf('ndk', 'stack', options);
  const stackId = origin.id;
  const parts = {
    control: spawnRouteControl(core, stackId, settings.debug),
    routes: runtime.spawn(routes, core.originOf('ndk.(routes)'), undefined),
    timers: runtime.spawn(timers, core.originOf('ndk.(timers)'), { runtime, stackId }),
  };
  return new Ndk(runtime.create(stack, origin, { core, ...settings, ...parts }));
}
