import { chromium } from 'playwright-core';
import { output } from './processes';

/** The machine's own Chromium. Playwright already turns off its background traffic and updates. */
export async function launchChromium(args = []) {
  const executablePath = (await output('sh', ['-c', 'command -v chromium'])).trim();
  return chromium.launch({ executablePath, args });
}
