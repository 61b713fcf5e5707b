import type { Deployment } from './deployment';
import { readFileOf, readObject } from './readers';
import type { Settings, SettingsInput } from './settings';

/** A list may be in both places, since an entry that is known only at deployment cannot be in a file. */
export function settingsInputOf({ settings, settingsFile }: Deployment): SettingsInput {
  if (settingsFile === undefined) return settings;
  const filed = readObject('settings', readFileOf('settings', settingsFile).toString());
  const merged = Object.entries(settings).map(([name, value]) => {
    const more = filed[name];
    return [name, Array.isArray(value) && Array.isArray(more) ? [...more, ...value] : value];
  });
  return { ...filed, ...Object.fromEntries(merged) };
}

/** For the command line, which has none of the functions' files. The logo is named, and cannot be read there. */
export function portableSettings(deployment: Deployment, settings: Settings): SettingsInput {
  return { ...settingsInputOf(deployment), texts: settings.texts() };
}
