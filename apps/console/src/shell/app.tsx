import { useSession } from '../state/session.js';
import { Loading } from '../ui/feedback.js';
import { Shell } from './shell.js';
import { SignIn } from './sign-in.js';

export function App() {
  const { state, signIn, signOut } = useSession();
  if (state.phase === 'open') return <Shell session={state.session} signOut={signOut} />;
  return (
    <main class="gate">{state.phase === 'opening' ? <Loading /> : <SignIn error={state.error} signIn={signIn} />}</main>
  );
}
