import { useState } from 'preact/hooks';
import type { FilterName } from '../api/types.js';
import { FILTER_NAMES } from '../api/vocabulary.js';
import type { Fields } from '../state/use-fields.js';
import { FilterFields } from '../ui/filter-fields.js';

const USUAL: FilterName[] = ['action', 'outcome'];
const FURTHER = FILTER_NAMES.filter((name) => !USUAL.includes(name));

/** Which entries a stream sends, or an alert counts. */
export function MatchFields({ fields }: { fields: Fields<FilterName> }) {
  const [beginsOpen] = useState(FURTHER.some((name) => fields.values[name]));
  return (
    <>
      <div class="columns">
        <FilterFields names={USUAL} fields={fields} />
      </div>
      <details open={beginsOpen}>
        <summary>More filters</summary>
        <div class="columns">
          <FilterFields names={FURTHER} fields={fields} />
        </div>
      </details>
    </>
  );
}
