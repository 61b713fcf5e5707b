export type { DomainProps } from './api';
export { Autologin } from './autologin';
export type { AutologinGrants } from './grants';
export type { AutologinProps, AutologinTheme } from './props';
export { AutologinStack, type AutologinStackProps } from './stack';
