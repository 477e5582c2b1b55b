import type { Observable } from 'rxjs';
import { ModelError } from '../../base/errors.js';
import { parseIp, parseMac } from '../../streams/net/address.js';
import type { DebugLine, RouteMessage } from '../../streams/net/route-message.js';
import type { Core } from '../kernel/core.js';
import { checkBody, startBody } from '../runtime/body.js';
import { scoped, type Call } from '../runtime/call.js';
import { Handle } from '../runtime/handle.js';
import { checkOptions, flag, oneOf } from '../runtime/options.js';
import { requireBuilder } from '../runtime/refusals.js';
import type { Thread } from '../runtime/call.js';
import { declareInterface, type Interface, type InterfaceOptions } from './interface.js';
import type { RouteHook } from './route-control.js';
import {
  isReportedBy,
  Route,
  rowOf,
  specOf,
  type RouteOptions,
  type RouteRow,
} from './route-handle.js';
import type { LookupOptions } from './router.js';
import { stackSettings, type NdkOptions } from './settings.js';
import { declareSocket, type Socket, type SocketOptions } from './socket.js';
import { Stack, type NdkData } from './stack.js';

/** A processor's NDK stack. It starts at each boot, and its calls are for tasks and `main`. */
export class Ndk extends Handle<NdkData> {
  readonly #stack: Stack;

  /** @internal */
  constructor(stack: Stack) {
    super(stack);
    this.#stack = stack;
  }

  /** Every route control message. It completes with the run. */
  get routeControl$(): Observable<RouteMessage> {
    return this.#stack.control.messages.asObservable();
  }

  /** With the `debug` option: a line in TI's format for each message. */
  get debug$(): Observable<DebugLine> {
    return this.#stack.control.log.asObservable();
  }

  /** Declares a connection to a segment. */
  interface(name: string, options: InterfaceOptions): Interface {
    return declareInterface(this.#stack, name, options);
  }

  /** Declares a UDP socket. */
  socket(name: string, options: SocketOptions = {}): Socket {
    return declareSocket(this.#stack, name, options);
  }

  /** `RTCAddHook`: fills the lowest free slot. False if all five are taken. */
  addHook(hook: RouteHook): Call<boolean> {
    checkBody(hook, 'addHook');
    return this.#call('addHook', [], ({ control }) => control.exchange(undefined, hook));
  }

  /** `RTCRemoveHook`: frees the first slot that has this hook. False if none has. */
  removeHook(hook: RouteHook): Call<boolean> {
    checkBody(hook, 'removeHook');
    return this.#call('removeHook', [], ({ control }) => control.exchange(hook, undefined));
  }

  /**
   * `RtCreate`. Where the NDK refuses the route, it gives `undefined`, and a finding says why.
   *
   * @example
   * yield* ndk.addRoute({ dest: '10.0.0.0', mask: '255.0.0.0', gateway: '192.168.1.1' });
   */
  addRoute(options: RouteOptions): Call<Route | undefined> {
    const spec = specOf(this.#stack, options);
    const isReported = isReportedBy(options);
    return this.#call('addRoute', [options], ({ router }) => {
      const route = router.create(spec, isReported);
      return route && new Route(route);
    });
  }

  /** `RtFind`: the longest prefix that matches, up or down. Release it when you are done. */
  findRoute(ip: string, options: LookupOptions = {}): Call<Route | undefined> {
    const address = parseIp(ip, 'the address to look up');
    const {
      report = false,
      clone = false,
      only,
    } = checkOptions(options, ['report', 'clone', 'only'], 'findRoute');
    const lookup = {
      report: flag(report, 'report'),
      clone: flag(clone, 'clone'),
      only: only === undefined ? only : oneOf(only, ['HOST', 'PROXY', 'PROXYPUB'], 'only'),
    };
    return this.#call('findRoute', [ip], ({ router }) => {
      const route = router.find(address, lookup);
      return route && new Route(route);
    });
  }

  /** The route table as it is now, by destination and then by mask. */
  getRoutes(): Call<RouteRow[]> {
    return this.#call('getRoutes', [], ({ router }, thread) => {
      thread.impact = 'reads';
      return router.table.list().map(rowOf);
    });
  }

  /** `RtWalkBegin` to `RtWalkEnd`: runs `body` on the table. No sweep happens until it returns. */
  walkRoutes<Result>(body: (routes: RouteRow[]) => Call<Result>): Call<Result> {
    checkBody(body, 'walkRoutes');
    const begin = (): Call<RouteRow[]> =>
      this.#call('walkBegin', [], (stack) => {
        stack.beginWalk();
        return stack.router.table.list().map(rowOf);
      });
    const end = (): Call => this.#call('walkEnd', [], (stack) => stack.endWalk());
    return scoped(this.#stack, 'walkRoutes', function* () {
      const routes = yield* begin();
      try {
        return yield* startBody(() => body(routes), 'walkRoutes');
      } finally {
        yield* end();
      }
    });
  }

  /** `LLIAddStaticEntry`. Where the NDK refuses, it gives false, and a finding says why. */
  addStaticEntry(ip: string, mac: string): Call<boolean> {
    const address = parseIp(ip, 'the address of a static entry');
    const checked = parseMac(mac, 'the MAC of a static entry');
    return this.#call('addStaticEntry', [ip, mac], ({ router }) =>
      router.addStatic(address, checked),
    );
  }

  /** `LLIRemoveStaticEntry`, which removes a dynamic host route too. False if there is none. */
  removeStaticEntry(ip: string): Call<boolean> {
    const address = parseIp(ip, 'the address of a static entry');
    return this.#call('removeStaticEntry', [ip], ({ router }) => router.removeStatic(address));
  }

  /** Acts as when memory runs out: stops every ARP timer, and frees the packets that wait. */
  lowResources(): Call {
    return this.#call('lowResources', [], (stack) => stack.lowResources());
  }

  #call<Result>(
    name: string,
    args: readonly unknown[],
    perform: (stack: Stack, thread: Thread) => Result,
  ): Call<Result> {
    const stack = this.#stack;
    return stack.call(stack, name, args, (thread) => thread.reply(perform(stack, thread)));
  }
}

export function declareNdk(core: Core, options: NdkOptions): Ndk {
  requireBuilder(core.runtime, `${core.id}.ndk`);
  if (core.power.all(Stack).length > 0) {
    throw new ModelError(
      `${core.id} has a stack already.`,
      "Declare it once, and give it an interface for each segment: ndk.interface('eth1', …).",
    );
  }
  const settings = stackSettings(options, `the stack of ${core.id}`);
  return new Ndk(core.runtime.add(new Stack(core.originOf('ndk', 'stack', options), settings)));
}
