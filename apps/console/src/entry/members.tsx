import { isObject } from '#ledger';
import type { FilterName } from '../api/types.js';
import { asText, memberOf, visible } from '../text/strangers.js';
import { Facts, Table } from '../ui/layout.js';
import { Follow } from '../ui/values.js';

/** What redaction leaves behind that can be told by its look: a replacement, a pseudonym or a mask. */
const REDACTION_MARKS = /(\[REDACTED\]|\[ERASED\]|hmac:[0-9a-f]{32}|\*{4,}[^\s"]{0,4})/;

/** Any value, with the marks of redaction set apart. */
export function Value({ value }: { value: unknown }) {
  if (value === '' || value === undefined) return <span class="gone">{value === '' ? 'empty' : 'none'}</span>;
  const isFlat = !isObject(value) && !(Array.isArray(value) && value.some((item) => typeof item === 'object'));
  const pieces = asText(value, isFlat ? undefined : 2).split(REDACTION_MARKS);
  return (
    <bdi class={isFlat ? 'text' : 'text mono'}>
      {pieces.map((piece, index) =>
        index % 2 === 0 ? (
          piece
        ) : (
          <mark key={index} title="Redacted before it was recorded">
            {piece}
          </mark>
        ),
      )}
    </bdi>
  );
}

/** An object's members, of which those in `follow` lead to a search. Anything else is shown as one value. */
export function Members({ of, follow = {} }: { of: unknown; follow?: Record<string, FilterName> }) {
  if (!isObject(of) || Object.keys(of).length === 0) return <Value value={of} />;
  return (
    <Facts
      facts={Object.entries(of).map(([name, value]) => {
        const by = memberOf(follow, name) as FilterName | undefined;
        return [visible(name), by ? <Follow by={by} value={value} /> : <Value value={value} />];
      })}
    />
  );
}

function isChange(value: unknown): value is { from?: unknown; to?: unknown } {
  const names = isObject(value) ? Object.keys(value) : [];
  return names.length > 0 && names.every((name) => name === 'from' || name === 'to');
}

/** A member that is not a plain `{ from, to }` is shown whole, across both columns. */
export function Changes({ changes }: { changes: unknown }) {
  if (!isObject(changes)) return <Value value={changes} />;
  return (
    <Table label="Changes" class="changes" columns={['Field', 'Before', 'After']}>
      {Object.entries(changes).map(([name, change]) => (
        <tr key={name}>
          <th scope="row">{visible(name)}</th>
          {isChange(change) ? (
            <>
              <td class="before">
                <Value value={change.from} />
              </td>
              <td class="after">
                <Value value={change.to} />
              </td>
            </>
          ) : (
            <td colSpan={2}>
              <Value value={change} />
            </td>
          )}
        </tr>
      ))}
    </Table>
  );
}
