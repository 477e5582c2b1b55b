import { workerData } from 'node:worker_threads';
import { serveSystem } from 'procsync/workers';
import { crowd } from './crowd.js';
import * as models from './models.js';

serveSystem({ ...models, crowd }[workerData.model](workerData.params));
