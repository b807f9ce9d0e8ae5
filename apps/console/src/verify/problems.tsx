import type { Problem } from '#ledger';
import { useWorkspace } from '../state/workspace.js';
import { clip, visible } from '../text/strangers.js';
import { Table } from '../ui/layout.js';
import { PROBLEM_NAMES } from './verdicts.js';

interface ProblemsProps {
  report: { problems: Problem[]; moreProblems: boolean };
  /** Whether the entries are those of the log that is open. */
  linked?: boolean;
  /** Beyond this many, only the entries' numbers are given. */
  limit?: number;
}

const MAX_SUMMARY_LENGTH = 300;

function entriesOf({ seq, to }: Problem): string {
  if (seq === undefined) return 'All';
  return to === undefined || to === seq ? String(seq) : `${seq} to ${to}`;
}

export function Problems({ report, linked, limit = Infinity }: ProblemsProps) {
  const { entryHref } = useWorkspace();
  const problems = report.problems.toSorted((a, b) => (a.seq ?? 0) - (b.seq ?? 0));
  const rest = problems.slice(limit);
  if (problems.length === 0) return null;
  return (
    <>
      <Table label="Problems" class="problems" columns={['Entries', 'Finding', 'What happened']}>
        {problems.slice(0, limit).map((problem, index) => (
          <tr key={index}>
            <td>
              {linked && problem.seq ? <a href={entryHref(problem.seq)}>{entriesOf(problem)}</a> : entriesOf(problem)}
            </td>
            <th scope="row">{PROBLEM_NAMES[problem.kind]}</th>
            <td>{visible(problem.message)}</td>
          </tr>
        ))}
      </Table>
      {rest.length > 0 && (
        <p>
          And {rest.length} more, in entries {clip(rest.map(entriesOf).join(', '), MAX_SUMMARY_LENGTH)}
        </p>
      )}
      {report.moreProblems && <p>There are more problems than these {problems.length}.</p>}
    </>
  );
}
