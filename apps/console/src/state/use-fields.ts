import { useState } from 'preact/hooks';

export type Fields<Name extends string> = ReturnType<typeof useFields<Name>>;

/** The text of a form. `bind` gives a field its value and its way to change it. */
export function useFields<Name extends string>(initial: Partial<Record<Name, string>>) {
  const [values, setValues] = useState(initial);
  const text = (name: Name) => values[name] ?? '';
  const bind = (name: Name) => ({
    value: text(name),
    onChange: (value: string) => setValues((last) => ({ ...last, [name]: value })),
  });
  return { values, setValues, text, bind };
}
