import type { ComponentChildren } from 'preact';
import { Icon, type IconName } from './icon.js';

interface ButtonProps {
  /** Without it, the button submits its form. */
  onClick?: () => void;
  kind?: 'primary' | 'danger' | 'quiet';
  icon?: IconName;
  /** Says more than the text does, or stands for it. */
  label?: string;
  disabled?: boolean;
  /** Unlike `disabled`, it leaves the keyboard's focus where it is. */
  busy?: boolean;
  children?: ComponentChildren;
}

export function Button({ onClick, kind, icon, label, disabled, busy, children }: ButtonProps) {
  return (
    <button
      type={onClick ? 'button' : 'submit'}
      class={`button ${kind ?? ''}`}
      aria-label={label}
      aria-disabled={busy}
      disabled={disabled}
      onClick={onClick}
    >
      {icon && <Icon name={icon} />}
      {children}
    </button>
  );
}
