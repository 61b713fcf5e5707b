import type { Duration } from 'aws-cdk-lib';
import { SETTING_NAMES, type SETTINGS } from '../core/settings/declarations';
import type { Texts } from '../core/settings/texts';
import { type Converter, RESOURCE_SETTINGS } from './resource-settings';

export interface AutologinTheme {
  /** The path of a PNG, JPEG, GIF, WebP or SVG file. */
  readonly logo?: string;
  /** Such as `#0a66c2`. */
  readonly color?: string;
  /** A page, or a `mailto:` address. */
  readonly supportUrl?: string;
}

export interface PropOfKind {
  readonly text: string;
  readonly list: readonly string[];
  readonly flag: boolean;
  readonly number: number;
  readonly duration: Duration;
  readonly durationOrOff: Duration | false;
  readonly texts: Texts | string;
  readonly theme: AutologinTheme;
}

type PropsOf<Declared> = {
  readonly [Name in keyof Declared]?: Declared[Name] extends { kind: infer Kind extends keyof PropOfKind }
    ? PropOfKind[Kind]
    : Declared[Name] extends { context: Partial<Record<string, Converter<infer Prop>>> }
      ? Prop
      : never;
};

export interface AutologinProps extends PropsOf<typeof SETTINGS>, PropsOf<typeof RESOURCE_SETTINGS> {}

export const PROP_NAMES: readonly string[] = [...SETTING_NAMES, ...Object.keys(RESOURCE_SETTINGS)];
