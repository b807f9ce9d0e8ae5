import type { ComponentChildren } from 'preact';
import { Button } from '../ui/button.js';

interface RuleListProps<Rule> {
  rules: Rule[];
  blank: Rule;
  readOnly: boolean;
  onChange: (rules: Rule[]) => void;
  /** One rule's fields. `bind` ties a field to a member of that rule. */
  children: (
    bind: (name: keyof Rule) => { value: string; onChange: (value: string) => void },
    rule: Rule,
  ) => ComponentChildren;
}

export function RuleList<Rule extends Record<keyof Rule, string>>(props: RuleListProps<Rule>) {
  const { rules, blank, readOnly, onChange, children } = props;
  return (
    <>
      {rules.length === 0 && <p class="muted">No rules.</p>}
      {rules.map((rule, index) => {
        const bind = (name: keyof Rule) => ({
          value: rule[name],
          onChange: (value: string) => onChange(rules.with(index, { ...rule, [name]: value })),
        });
        return (
          <fieldset key={index} class="rule" aria-label={`Rule ${index + 1}`} disabled={readOnly}>
            <span aria-hidden="true">{index + 1}</span>
            {children(bind, rule)}
            {!readOnly && (
              <Button
                kind="quiet"
                icon="close"
                label={`Remove rule ${index + 1}`}
                onClick={() => onChange(rules.toSpliced(index, 1))}
              />
            )}
          </fieldset>
        );
      })}
      {!readOnly && (
        <div class="row">
          <Button icon="plus" onClick={() => onChange([...rules, blank])}>
            Add rule
          </Button>
        </div>
      )}
    </>
  );
}
