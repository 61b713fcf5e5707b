import { chromium } from 'playwright-core';
import { onPath } from './processes';

/** The machine's own Chromium. Playwright already turns off its background traffic and updates. */
export async function launchChromium(args = []) {
  return chromium.launch({ executablePath: await onPath('chromium'), args });
}
