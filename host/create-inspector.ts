import {
  inspectApplication,
  type CreateInspectorOptions,
  type Display,
  type Inspector,
} from '../inspector/application/inspector.js';
import { InspectorServer } from './inspector-server.js';

/**
 * Shows an XState application's machines, and the primitives of procsync's that it uses, with no
 * network. In a browser it is a panel of the page, and under Node it is served on loopback.
 *
 * @example
 * createActor(machine, { inspect: createInspector() }).start();
 */
export function createInspector(options: CreateInspectorOptions = {}): Inspector {
  return inspectApplication(options, serve);
}

function serve({ port }: CreateInspectorOptions): Display {
  const server = new InspectorServer();
  const url = server.listen(port);
  const announced = url.then(
    (address) => console.error(`The inspector is at ${address}`),
    // The application goes on without it.
    (error: Error) => console.error(`There is no inspector. ${error.message}`),
  );
  return {
    url,
    send: (message) => server.send(message),
    close: () => announced.then(() => server.close()),
  };
}
