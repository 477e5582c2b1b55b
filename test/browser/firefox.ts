import type { Browser } from 'playwright-core';
// Playwright 1.66 opens no page without a BiDi command that Firefox ESR lacks.
import { firefox } from 'playwright-core-firefox';
import { findProgram } from './chromium.js';

/**
 * Starts the Firefox that `FIREFOX` names, or the one on `PATH`. It resolves no host name. A stock
 * Firefox speaks only WebDriver BiDi, which Playwright has as a channel.
 */
export async function launchFirefox(): Promise<Browser> {
  const browser: unknown = await firefox.launch({
    channel: 'moz-firefox',
    executablePath: process.env.FIREFOX ?? findProgram('Firefox', ['firefox-esr', 'firefox']),
    firefoxUserPrefs: {
      'network.dns.disabled': true,
      'network.proxy.type': 0,
      'network.trr.mode': 5,
      'network.captive-portal-service.enabled': false,
      'network.connectivity-service.enabled': false,
    },
  });
  return browser as Browser;
}
