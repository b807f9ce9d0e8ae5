import type { FilterName } from '../api/types.js';
import { FILTER_LABELS, OUTCOMES, SEVERITIES } from '../api/vocabulary.js';
import type { Fields } from '../state/use-fields.js';
import { optionsOf, SelectField, TextField, TimeField } from './fields.js';

const WORDS: Partial<Record<FilterName, string[]>> = { outcome: OUTCOMES, severity: SEVERITIES };
const PLACEHOLDERS: Partial<Record<FilterName, string>> = {
  q: 'In any value',
  action: 'Exact, or auth.*',
  actor: 'Id',
  target: 'Id',
};

export function FilterFields({ names, fields }: { names: FilterName[]; fields: Fields<FilterName> }) {
  const fieldFor = (name: FilterName) => {
    const field = { label: FILTER_LABELS[name], ...fields.bind(name) };
    const words = WORDS[name];
    if (words) return <SelectField key={name} {...field} options={optionsOf(words, 'Any')} />;
    if (name === 'from' || name === 'to') return <TimeField key={name} {...field} />;
    return <TextField key={name} {...field} placeholder={PLACEHOLDERS[name]} />;
  };
  return <>{names.map(fieldFor)}</>;
}
