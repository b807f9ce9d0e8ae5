import { useEffect, useState } from 'preact/hooks';
import { useAction } from '../state/use-action.js';
import { Button } from '../ui/button.js';
import { Failure } from '../ui/feedback.js';
import { Form, TextField } from '../ui/fields.js';
import { Brand } from './brand.js';

export function SignIn({ error, signIn }: { error: unknown; signIn: (token: string) => Promise<void> }) {
  const [token, setToken] = useState('');
  const action = useAction();
  useEffect(() => {
    document.title = 'Sign in · Tallystick';
  }, []);
  return (
    <>
      <Brand />
      <Form class="card" onSubmit={() => action.run(() => signIn(token.trim().replace(/^Bearer +|^\S*#token=/i, '')))}>
        <header class="heading">
          <div>
            <h1>Sign in</h1>
            <p>Search your audit log, and prove that it is intact.</p>
          </div>
        </header>
        <TextField
          label="Key or token"
          hint="An auditor or admin key, a viewer token, or the operator token. It is kept until you close this tab."
          secret
          required
          value={token}
          onChange={setToken}
        />
        <Failure error={error} />
        <Button kind="primary" busy={action.busy}>
          Sign in
        </Button>
      </Form>
    </>
  );
}
