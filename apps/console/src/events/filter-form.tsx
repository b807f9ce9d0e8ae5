import { useLayoutEffect, useState } from 'preact/hooks';
import type { FilterName, FilterValues } from '../api/types.js';
import { FILTER_LABELS, filterIn, OUTCOMES, SEVERITIES } from '../api/vocabulary.js';
import { useFields } from '../state/use-fields.js';
import { Button } from '../ui/button.js';
import { Form, optionsOf, SelectField, TextField, TimeField } from '../ui/fields.js';

const FURTHER: FilterName[] = ['outcome', 'severity', 'service', 'tag', 'requestId', 'traceId'];

export function FilterForm({ filter, onSearch }: { filter: FilterValues; onSearch: (filter: FilterValues) => void }) {
  const { values, setValues, bind } = useFields<FilterName>(filter);
  const [isExpanded, setExpanded] = useState(false);
  useLayoutEffect(() => setValues(filter), [JSON.stringify(filter)]);

  const field = (name: FilterName) => ({ label: FILTER_LABELS[name], ...bind(name) });
  const usesFurther = FURTHER.some((name) => filter[name]);
  const clear = () => {
    setValues({});
    onSearch({});
  };
  return (
    <Form class="card filters" onSubmit={() => onSearch(filterIn(values))}>
      <div class="fields">
        <TextField {...field('q')} placeholder="In any value" />
        <TextField {...field('action')} placeholder="Exact, or auth.*" />
        <TextField {...field('actor')} placeholder="Id" />
        <TextField {...field('target')} placeholder="Id" />
        <TimeField {...field('from')} />
        <TimeField {...field('to')} />
        {(isExpanded || usesFurther) && (
          <>
            <SelectField {...field('outcome')} options={optionsOf(OUTCOMES, 'Any')} />
            <SelectField {...field('severity')} options={optionsOf(SEVERITIES, 'Any')} />
            <TextField {...field('service')} />
            <TextField {...field('tag')} />
            <TextField {...field('requestId')} />
            <TextField {...field('traceId')} />
          </>
        )}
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
