/** A value in the browser's storage. Where a setting forbids storage, it is simply not remembered. */
export function storedValue(area: 'localStorage' | 'sessionStorage', name: string) {
  const key = `tallystick.1.${name}`;
  const attempt = <T>(use: (storage: Storage) => T): T | undefined => {
    try {
      return use(window[area]);
    } catch {
      return undefined;
    }
  };
  return {
    get: () => attempt((storage) => storage.getItem(key)) ?? undefined,
    set(value: string | undefined): void {
      attempt((storage) => (value === undefined ? storage.removeItem(key) : storage.setItem(key, value)));
    },
  };
}
