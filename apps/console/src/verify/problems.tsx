import type { Problem } from '#ledger';
import { useWorkspace } from '../state/workspace.js';
import { visible } from '../text/strangers.js';
import { Table } from '../ui/layout.js';
import { PROBLEM_NAMES } from './verdicts.js';

interface ProblemsProps {
  report: { problems: Problem[]; moreProblems: boolean };
  /** Whether the entries are those of the log that is open. */
  linked?: boolean;
  limit?: number;
}

export function Problems({ report: { problems, moreProblems }, linked, limit = Infinity }: ProblemsProps) {
  const { entryHref } = useWorkspace();
  const entriesOf = ({ seq, to }: Problem) => {
    if (seq === undefined) return 'All';
    const text = to === undefined || to === seq ? String(seq) : `${seq} to ${to}`;
    return linked ? <a href={entryHref(seq)}>{text}</a> : text;
  };
  if (problems.length === 0) return null;
  return (
    <>
      <Table label="Problems" class="problems" columns={['Entries', 'Finding', 'What happened']}>
        {problems.slice(0, limit).map((problem, index) => (
          <tr key={index}>
            <td>{entriesOf(problem)}</td>
            <th scope="row">{PROBLEM_NAMES[problem.kind]}</th>
            <td>{visible(problem.message)}</td>
          </tr>
        ))}
      </Table>
      {(moreProblems || problems.length > limit) && (
        <p>
          These are the first {Math.min(limit, problems.length)} of {moreProblems && 'more than '}
          {problems.length} problems.
        </p>
      )}
    </>
  );
}
