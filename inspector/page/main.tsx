/** @jsxImportSource preact */
import { render } from 'preact';
import { App } from './app.js';
import { start } from './session.js';

void start();
render(<App />, document.getElementById('app')!);
