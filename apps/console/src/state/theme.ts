import { storedValue } from './storage.js';

export const THEMES = { system: 'System', light: 'Light', dark: 'Dark' };

const stored = storedValue('localStorage', 'theme');

export const storedTheme = () => stored.get() ?? 'system';

export function applyTheme(theme: string): void {
  document.documentElement.dataset.theme = theme;
  stored.set(theme === 'system' ? undefined : theme);
}
