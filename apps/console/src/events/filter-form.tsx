import { useLayoutEffect, useState } from 'preact/hooks';
import type { FilterName, FilterValues } from '../api/types.js';
import { typedFilter } from '../api/vocabulary.js';
import { useFields } from '../state/use-fields.js';
import { Button } from '../ui/button.js';
import { Form } from '../ui/fields.js';
import { FilterFields } from '../ui/filter-fields.js';

const USUAL: FilterName[] = ['q', 'action', 'actor', 'target', 'from', 'to'];
const FURTHER: FilterName[] = ['outcome', 'severity', 'service', 'tag', 'requestId', 'traceId'];

export function FilterForm({ filter, onSearch }: { filter: FilterValues; onSearch: (filter: FilterValues) => void }) {
  const fields = useFields<FilterName>(filter);
  const { values, setValues } = fields;
  const [isExpanded, setExpanded] = useState(false);
  useLayoutEffect(() => setValues(filter), [JSON.stringify(filter)]);

  const usesFurther = FURTHER.some((name) => filter[name]);
  const clear = () => {
    setValues({});
    onSearch({});
  };
  return (
    <Form class="card filters" onSubmit={() => onSearch(typedFilter(values))}>
      <div class="fields">
        <FilterFields names={isExpanded || usesFurther ? [...USUAL, ...FURTHER] : USUAL} fields={fields} />
      </div>
      <div class="row">
        <Button kind="primary">Search</Button>
        {!usesFurther && (
          <Button onClick={() => setExpanded(!isExpanded)}>{isExpanded ? 'Fewer filters' : 'More filters'}</Button>
        )}
        {Object.keys(filter).length > 0 && (
          <Button kind="quiet" onClick={clear}>
            Clear
          </Button>
        )}
        <span class="spacer" />
        <Button kind="quiet" onClick={() => onSearch({ action: 'tallystick.*' })}>
          Show the service's own records
        </Button>
      </div>
    </Form>
  );
}
